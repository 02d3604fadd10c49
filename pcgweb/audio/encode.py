"""A Recording as the bytes of an audio file."""

import io
from dataclasses import dataclass

import numpy as np
import soundfile

from pcgweb.errors import PcgError
from pcgweb.language import english
from pcgweb.recording import Recording


@dataclass(frozen=True)
class _Lossy:
    muxer: str
    codec: str
    rates_hz: tuple[int, ...]


_MPEG_RATES_HZ = (8000, 11_025, 12_000, 16_000, 22_050, 24_000, 32_000, 44_100, 48_000)
_PCM = {"wav": ("WAV", "PCM_16"), "wav-float": ("WAV", "FLOAT"), "flac": ("FLAC", "PCM_24")}
_LOSSY = {
    "mp3": _Lossy("mp3", "libmp3lame", _MPEG_RATES_HZ),
    "m4a": _Lossy("ipod", "aac", _MPEG_RATES_HZ),
    "aac": _Lossy("adts", "aac", _MPEG_RATES_HZ),
    "opus": _Lossy("ogg", "libopus", (48_000,)),
    "webm": _Lossy("webm", "libopus", (48_000,)),
}
FORMATS = (*_PCM, *_LOSSY)


def encode(recording: Recording, format: str, *, bit_rate: int | None = None) -> bytes:
    """A mono file. Only "wav-float" keeps every sample exactly; "wav" has 16 bits and "flac" 24.

    A lossy format takes the nearest rate that its codec has, upward where it can, and `bit_rate` in bit/s.
    """
    if format not in FORMATS:
        raise PcgError(
            "bad_format",
            english(
                "format must be one of {choices}, not {format!r}.", choices=", ".join(FORMATS), format=format
            ),
        )
    file = io.BytesIO()
    if format in _PCM:
        kind, subtype = _PCM[format]
        soundfile.write(file, recording.samples, recording.rate_hz, subtype, format=kind)
    else:
        _write_lossy(file, recording, _LOSSY[format], bit_rate)
    return file.getvalue()


def _write_lossy(file: io.BytesIO, recording: Recording, lossy: _Lossy, bit_rate: int | None) -> None:
    import av

    if not recording.samples.size:
        raise PcgError("empty", english("This recording has no sound to encode."))
    rate_hz = next((rate for rate in lossy.rates_hz if rate >= recording.rate_hz), lossy.rates_hz[-1])
    samples = np.clip(recording.resampled(rate_hz).samples, -1, 1)
    frame = av.AudioFrame.from_ndarray(samples[None], format="fltp", layout="mono")
    frame.sample_rate, frame.pts = rate_hz, 0
    with av.open(file, "w", lossy.muxer) as container:
        stream = container.add_stream(lossy.codec, rate=rate_hz, layout="mono")
        assert isinstance(stream, av.AudioStream)
        stream.codec_context.bit_rate = bit_rate or min(64_000, 4 * rate_hz)
        container.mux([*stream.encode(frame), *stream.encode(None)])
