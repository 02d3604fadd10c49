"""A take as text, small enough that four fit the 5 MB which a browser keeps for a tab."""

import base64
import io
import math
from datetime import datetime

import numpy as np
import soundfile
from pydantic import Field

from pcgweb.analysis import Analysis
from pcgweb.audio.limits import MAX_DURATION_S
from pcgweb.exam.exam import Take
from pcgweb.hosting.compact_recording import CompactRecording
from pcgweb.recording import Value

# The recorder's own rates pass unchanged, and 2 kHz still holds all that is analysed.
_MAX_RATE_HZ = 12_000
_RATE_HZ = 8_000
_LONG_S, _LONG_RATE_HZ = 60, 2_000


class _SerializedTake(Value):
    """The samples are `flac` times two to the `exponent`: exact for 16-bit sound, and fine at any level."""

    flac: str
    exponent: int = Field(ge=-100, le=100)
    analysis: Analysis
    file: str | None
    recorded: datetime | None = None


def serialize(take: Take) -> str:
    recording = take.recording
    if recording.duration_s > _LONG_S:
        recording = recording.resampled(min(recording.rate_hz, _LONG_RATE_HZ))
    elif recording.rate_hz > _MAX_RATE_HZ:
        recording = recording.resampled(_RATE_HZ)
    samples = recording.samples
    peak = max(float(samples.max(initial=0)) / 32767, float(samples.min(initial=0)) / -32768)
    exponent = min(max(math.ceil(math.log2(peak)), -100), 100) if peak else 0
    pcm = np.rint(samples * np.float32(2.0**-exponent)).clip(-32768, 32767).astype(np.int16)
    buffer = io.BytesIO()
    soundfile.write(buffer, pcm, recording.rate_hz, format="FLAC")
    flac = base64.b64encode(buffer.getvalue()).decode()
    return _SerializedTake(
        flac=flac, exponent=exponent, analysis=take.analysis, file=take.file, recorded=take.recorded
    ).model_dump_json()


def deserialize(text: str) -> Take | None:
    """None for a text that is damaged, or that a release with another layout wrote."""
    try:
        stored = _SerializedTake.model_validate_json(text)
        with soundfile.SoundFile(io.BytesIO(base64.b64decode(stored.flac))) as flac:
            if (
                flac.format != "FLAC"
                or flac.channels != 1
                or flac.frames > _LONG_RATE_HZ * (MAX_DURATION_S + 1)
            ):
                return None
            samples = flac.read(dtype="int16") * 2.0**stored.exponent
            recording = CompactRecording(samples, flac.samplerate, stored.analysis.warnings)
            return Take(recording, stored.analysis, stored.file, stored.recorded)
    except (ValueError, soundfile.SoundFileError):
        return None
