"""A recording as attachments that a FHIR server takes."""

import io
from dataclasses import dataclass

import numpy as np
import soundfile

from pcgweb.exam import stored_audio
from pcgweb.recording import Recording

# FHIR limits a string to 1 MB, and base64 makes four characters of three bytes.
_MAX_BYTES = 740_000
_RATE_HZ = 4000
# At 16 bits this fits even if FLAC saves nothing.
_PART_SAMPLES = 360_000


@dataclass(frozen=True)
class Attachment:
    """`note` tells how it differs from the recording, if it does."""

    extension: str
    content: bytes
    duration_s: float
    note: str | None = None


def attachments(recording: Recording) -> list[Attachment]:
    """Every sample exactly if that fits; else the band of heart sounds, in as many parts as it takes."""
    extension, content = stored_audio.pack(recording)
    if len(content) <= _MAX_BYTES:
        return [Attachment(extension, content, round(recording.duration_s, 3))]
    smaller = recording.resampled(min(recording.rate_hz, _RATE_HZ))
    samples, rate_hz = smaller.samples - smaller.samples.mean(), smaller.rate_hz
    samples *= 0.9 / max(float(np.abs(samples).max()), 1e-12)
    parts = []
    for start in range(0, len(samples), _PART_SAMPLES):
        part, file = samples[start : start + _PART_SAMPLES], io.BytesIO()
        soundfile.write(file, part, rate_hz, "PCM_16", format="FLAC")
        note = (
            f"To stay under 1 MB, the sound is given at {rate_hz} Hz and 16 bits, with its peak normalised."
        )
        if len(part) < len(samples):
            note += f" This part starts {start / rate_hz:.3f} s into the recording."
        parts.append(Attachment("flac", file.getvalue(), round(len(part) / rate_hz, 3), note))
    return parts
