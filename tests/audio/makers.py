"""Audio files in the forms that recorders write, made from the simulator."""

import io
from functools import cache

import av
import numpy as np
import pytest
import scipy.io
import soundfile

from pcgweb import PcgError, load
from pcgweb.recording import Recording
from pcgweb.simulator import simulate


@cache
def heart(rate_hz=8000, duration_s=6, seed=1, murmur=None):
    return simulate(seed=seed, duration_s=duration_s, rate_hz=rate_hz, murmur=murmur).recording.samples


def pcm(samples, rate_hz=8000, format="WAV", subtype=None, **options):
    file = io.BytesIO()
    soundfile.write(file, samples, rate_hz, subtype, format=format, **options)
    return file.getvalue()


class Pipe(io.RawIOBase):
    """Cannot seek, so a muxer leaves the length out; reads come in small pieces."""

    def __init__(self, content=b""):
        self.buffer = io.BytesIO(content)

    def writable(self):
        return True

    def write(self, data):
        return self.buffer.write(data)

    def read(self, size=-1):
        return self.buffer.read(min(size, 1000))


def muxed(samples, rate_hz, muxer, codec, *, live=False, video=False, options=None, tags=None):
    """`samples` is [frame] or [frame, channel], or None for no sound track."""
    file = Pipe() if live else io.BytesIO()
    with av.open(file, "w", muxer, container_options=options or {}) as container:
        container.metadata.update(tags or {})
        pictures = container.add_stream("mpeg4", rate=5, width=32, height=32) if video else None
        if samples is not None:
            planes = np.ascontiguousarray(np.atleast_2d(samples.T), np.float32)
            layout = {1: "mono", 2: "stereo", 6: "5.1", 8: "7.1"}[len(planes)]
            stream = container.add_stream(codec, rate=rate_hz, layout=layout)
            if codec.startswith("wma"):
                stream.codec_context.bit_rate = 64_000
            frame = av.AudioFrame.from_ndarray(planes.T.reshape(1, -1).copy(), format="flt", layout=layout)
            frame.sample_rate, frame.pts = rate_hz, 0
            container.mux([*stream.encode(frame), *stream.encode(None)])
        for _ in range(50 if pictures else 0):
            picture = av.VideoFrame.from_ndarray(np.zeros((32, 32, 3), np.uint8), format="rgb24")
            container.mux(pictures.encode(picture))
    return (file.buffer if live else file).getvalue()


def patched(data, marker, offset, value, size=4, order="little"):
    """The file with another number at `offset` from the first `marker`."""
    at = data.index(marker) + offset
    return data[:at] + value.to_bytes(size, order) + data[at + size :]


def likeness(recording, samples, rate_hz=8000):
    """The correlation with `samples` at no lag, so that a shift in time shows too."""
    ours, theirs = (each.resampled(2000).samples for each in (recording, Recording(samples, rate_hz)))
    count = min(len(ours), len(theirs))
    return np.corrcoef(ours[:count], theirs[:count])[0, 1]


def refusal(source, **options):
    with pytest.raises(PcgError) as raised:
        load(source, **options)
    return raised.value


def mat(variables, **options):
    file = io.BytesIO()
    scipy.io.savemat(file, variables, **options)
    return file.getvalue()


def npy(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()
