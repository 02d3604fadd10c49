"""The audio inside an exam file, which gives back every sample exactly."""

import io

import numpy as np
import soundfile

from pcgweb.audio.encode import encode
from pcgweb.exam.archive import Archive, refusal
from pcgweb.exam.schema import StoredAudio
from pcgweb.language import english
from pcgweb.recording import Recording, Samples

_FULL_SCALE = 2**23
_HEADER_BYTES = 1 << 16


def pack(recording: Recording) -> tuple[str, bytes]:
    """The extension and content: FLAC if 24 bits hold the samples, as they do for PCM, else float WAV."""
    steps = recording.samples * np.float32(_FULL_SCALE)
    if steps.size and steps.min() >= -_FULL_SCALE and steps.max() < _FULL_SCALE and not (steps % 1).any():
        file = io.BytesIO()
        soundfile.write(file, steps.astype(np.int32) << 8, recording.rate_hz, "PCM_24", format="FLAC")
        return "flac", file.getvalue()
    return "wav", encode(recording, "wav-float")


def unpack(archive: Archive, audio: StoredAudio) -> Samples:
    data = archive.read(audio.path, 4 * audio.samples + _HEADER_BYTES)
    if data.startswith((b"fLaC", b"RIFF")):
        try:
            with soundfile.SoundFile(io.BytesIO(data)) as file:
                if (file.channels, file.samplerate, file.frames) == (1, audio.rate_hz, audio.samples):
                    samples: Samples = file.read(audio.samples, dtype="float32")
                    if len(samples) == audio.samples and np.isfinite(samples).all():
                        return samples
        except soundfile.SoundFileError:
            pass
    raise refusal(
        english(
            "This exam file is damaged: {name} is not the sound that the exam describes.", name=audio.path
        )
    )
