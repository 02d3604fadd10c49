"""FFmpeg's codecs and filters as distortions: others' work, and so unlike the device simulator's own."""

from collections.abc import Iterable, Mapping
from fractions import Fraction

import av
import numpy as np
import soxr
from scipy import signal

from pcgweb.screening.features import RATE_HZ
from pcgweb.training.augmentation.waveforms import Wave, beat_level

_SPEECH_RATE_HZ = 8000
# The heart sounds' peak while in FFmpeg, whose thresholds count from full scale.
_LEVEL = 0.3
_LONGEST_DELAY = RATE_HZ // 4


def through_codec(wave: Wave, codec: str, bit_rate: int, options: Mapping[str, str] | None = None) -> Wave:
    """The wave encoded at `bit_rate` bit/s and decoded again."""
    encoder, decoder = av.CodecContext.create(codec, "w"), av.CodecContext.create(_decoder_of(codec), "r")
    assert isinstance(encoder, av.AudioCodecContext)
    assert isinstance(decoder, av.AudioCodecContext)
    encoder.format = (encoder.codec.audio_formats or [av.AudioFormat("fltp")])[0]
    encoder.options = dict(options or {})
    for each in (encoder, decoder):
        each.sample_rate, each.layout, each.bit_rate = _SPEECH_RATE_HZ, "mono", bit_rate
    packets = [*encoder.encode(_frame(wave)), *encoder.encode(None)]
    decoder.extradata = encoder.extradata
    return _in_step(wave, (frame for packet in packets for frame in decoder.decode(packet)))


def through_filter(wave: Wave, name: str, settings: str) -> Wave:
    """The wave through one of FFmpeg's audio filters."""
    graph = av.filter.Graph()
    source = graph.add_abuffer(
        sample_rate=_SPEECH_RATE_HZ, format="fltp", layout="mono", time_base=Fraction(1, _SPEECH_RATE_HZ)
    )
    graph.link_nodes(source, graph.add(name, settings), graph.add("abuffersink")).configure()
    graph.push(_frame(wave))
    graph.push(None)
    frames = []
    try:
        while isinstance(frame := graph.pull(), av.AudioFrame):
            frames.append(frame)
    except EOFError:
        pass
    return _in_step(wave, frames)


def _decoder_of(codec: str) -> str:
    return "mp3" if codec == "libmp3lame" else codec


def _frame(wave: Wave) -> av.AudioFrame:
    scaled = np.pad(wave * (_LEVEL / beat_level(wave)), (0, _LONGEST_DELAY)).astype(np.float32)
    samples = soxr.resample(scaled, RATE_HZ, _SPEECH_RATE_HZ).clip(-1, 1)
    frame = av.AudioFrame.from_ndarray(samples[None], format="fltp", layout="mono")
    frame.sample_rate, frame.pts = _SPEECH_RATE_HZ, 0
    return frame


def _in_step(wave: Wave, frames: Iterable[av.AudioFrame]) -> Wave:
    """The frames' sound at the wave's rate, level and length, less the delay that FFmpeg added."""
    received = list(frames)
    samples = np.concatenate([frame.to_ndarray()[0] for frame in received])
    full_scale = 2**15 if samples.dtype == np.int16 else 1
    changed = soxr.resample(samples.astype(np.float32) / full_scale, received[0].sample_rate, RATE_HZ)
    changed = np.pad(changed, (0, 2 * _LONGEST_DELAY))[: len(wave) + _LONGEST_DELAY]
    delay = int(signal.correlate(np.abs(changed), np.abs(wave), "valid", "fft").argmax())
    return np.asarray(changed[delay : delay + len(wave)] * (beat_level(wave) / _LEVEL), np.float32)
