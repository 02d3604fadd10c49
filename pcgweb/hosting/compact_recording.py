"""Sound is most of what a visitor costs in memory, and most sound comes as 16-bit samples."""

from typing import Self

import numpy as np
from numpy.typing import NDArray

from pcgweb.recording import Recording, Samples

_STEP = np.float32(2**-15)


class CompactRecording(Recording):
    """Holds its samples as 16-bit integers where that loses nothing, and makes floats of them when asked."""

    _held: Samples | NDArray[np.int16]

    @classmethod
    def of(cls, recording: Recording) -> Self:
        return cls(recording.samples, recording.rate_hz, recording.warnings, recorded=recording.recorded)

    @property
    def samples(self) -> Samples:
        samples = np.asarray(self._held * _STEP if self._held.dtype == np.int16 else self._held, np.float32)
        samples.flags.writeable = False
        return samples

    @samples.setter
    def samples(self, samples: Samples) -> None:
        pcm = (samples.clip(-1, 1 - _STEP) / _STEP).astype(np.int16)
        object.__setattr__(self, "_held", pcm if np.array_equal(pcm * _STEP, samples) else samples)

    @property
    def duration_s(self) -> float:
        return len(self._held) / self.rate_hz
