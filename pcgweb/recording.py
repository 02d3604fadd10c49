"""The values that every layer shares: sound bound to its rate, chest positions, cycle states."""

import re
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from functools import cached_property
from numbers import Real
from typing import Self

import numpy as np
import soxr
from numpy.typing import ArrayLike, NDArray
from pydantic import BaseModel, ConfigDict

from pcgweb.errors import PcgError
from pcgweb.language import english, tr, translatable

Samples = NDArray[np.float32]

MIN_RATE_HZ = 500
MAX_RATE_HZ = 192_000
# Sampled more slowly, a recording lacks the band of the faint, high murmurs.
FULL_BAND_RATE_HZ = 1000
# The screening, the figures and the search for copies all start from the sound at this rate.
ANALYSIS_RATE_HZ = 2000
SPEECH_CODEC_WARNING = english(
    "The file was compressed for speech, which drops low and faint sounds: too narrow to rule out a "
    "murmur. Record as WAV or M4A if you can."
)


class Value(BaseModel):
    """A frozen, validated value that round-trips through JSON."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class Position(StrEnum):
    """The four auscultation positions, in the order of an exam.

    Examples:
        >>> [position.value for position in pcgweb.Position]
        ['aortic', 'pulmonic', 'tricuspid', 'mitral']
    """

    AORTIC = "aortic"
    PULMONIC = "pulmonic"
    TRICUSPID = "tricuspid"
    MITRAL = "mitral"

    @property
    def names(self) -> tuple[str, ...]:
        """Every accepted name, in lower case."""
        return (self.value, *_OTHER_NAMES[self])

    @property
    def words(self) -> str:
        """Its name within a sentence, in the current language."""
        return tr(_WORDS[self], context="position")

    @classmethod
    def parse(cls, name: str) -> "Position":
        """The position with this name or abbreviation, in any letter case.

        Args:
            name: Such as "mitral", "MV", "apex", "Aor", "Pulmonary area" or "left lower sternal border".

        Returns:
            The position.

        Raises:
            PcgError: With the code bad_position.

        Examples:
            >>> Position.parse("Aortic area (RUSB)").value
            'aortic'
        """
        text = " ".join(re.findall(r"[^\W_]+", str(name).lower()))
        text = re.sub(r"(upper|lower) (left|right)", r"\2 \1", text)
        text = re.sub(r"(left|right) (upper|lower) sternal \w+", lambda at: f"{at[1][0]}{at[2][0]}sb", text)
        words = set(text.split()) - _FILLERS
        for position in cls:
            if words and (words <= set(position.names) or words == {position.value[0]}):
                return position
        raise PcgError(
            "bad_position",
            english(
                "position must be aortic (RUSB, AV), pulmonic (LUSB, PV), tricuspid (LLSB, TV) or mitral "
                "(apex, MV), not {name!r}.",
                name=name,
            ),
        )


_WORDS = {
    Position.AORTIC: translatable("aortic", context="position"),
    Position.PULMONIC: translatable("pulmonic", context="position"),
    Position.TRICUSPID: translatable("tricuspid", context="position"),
    Position.MITRAL: translatable("mitral", context="position"),
}
_OTHER_NAMES = {
    Position.AORTIC: ("rusb", "av", "aor", "aorta"),
    Position.PULMONIC: ("lusb", "pv", "pul", "pulm", "pulmonary", "pulmonal"),
    Position.TRICUSPID: ("llsb", "tv", "tri", "tric"),
    Position.MITRAL: ("apex", "mv", "mit", "apical"),
}
_FILLERS = {
    "area",
    "auscultation",
    "cardiac",
    "focus",
    "point",
    "position",
    "region",
    "site",
    "spot",
    "valve",
}


class State(StrEnum):
    """The four parts of a heartbeat, in order."""

    S1 = "s1"
    SYSTOLE = "systole"
    S2 = "s2"
    DIASTOLE = "diastole"


class Stretch(Value):
    """A span of time, counted from the start of the recording."""

    start_s: float
    end_s: float


class Segment(Stretch):
    state: State


@dataclass(frozen=True, eq=False, init=False)
class Recording:
    """One channel of sound, bound to its sample rate.

    Args:
        samples: Of shape (n,). Floats are at full scale at 1, and integers of up to 32 bits are taken as PCM.
        rate_hz: From 500 to 192,000.
        warnings: Sentences on what was mended in reading it.
        recorded: When it was made, if that is known. Without a time zone, it is the recorder's local time.

    Raises:
        PcgError: With the code bad_rate or bad_samples.

    Examples:
        >>> pcgweb.Recording(np.zeros(8000), rate_hz=4000).duration_s
        2.0
    """

    samples: Samples
    rate_hz: int
    warnings: tuple[str, ...]
    recorded: datetime | None

    def __init__(
        self,
        samples: ArrayLike,
        rate_hz: float,
        warnings: tuple[str, ...] = (),
        *,
        recorded: datetime | None = None,
    ) -> None:
        check_rate(rate_hz)
        object.__setattr__(self, "samples", _as_samples(samples))
        object.__setattr__(self, "rate_hz", round(float(rate_hz)))
        object.__setattr__(self, "warnings", tuple(warnings))
        object.__setattr__(self, "recorded", recorded)

    @property
    def duration_s(self) -> float:
        return len(self.samples) / self.rate_hz

    @property
    def narrow_band(self) -> bool:
        """Whether its rate or its codec leaves too little of a heart's sound to rule out a murmur."""
        return self.rate_hz < FULL_BAND_RATE_HZ or SPEECH_CODEC_WARNING in self.warnings

    def resampled(self, rate_hz: int) -> Self:
        """The same sound at another rate.

        Args:
            rate_hz: From 500 to 192,000. Sound above half of it is filtered out.

        Returns:
            A recording with the same warnings and time; this very one if it has that rate already.

        Raises:
            PcgError: With the code bad_rate.

        Examples:
            >>> pcgweb.Recording(np.zeros(8000), rate_hz=4000).resampled(2000).samples.shape
            (4000,)
        """
        if rate_hz == self.rate_hz:
            return self
        check_rate(rate_hz)
        return self._at_analysis_rate if rate_hz == ANALYSIS_RATE_HZ else self._resampled(rate_hz)

    @cached_property
    def _at_analysis_rate(self) -> Self:
        return self._resampled(ANALYSIS_RATE_HZ)

    def _resampled(self, rate_hz: int) -> Self:
        samples = self.samples
        if samples.size:
            # The resampler pads with zeros, so an offset would ring at both ends like a thump.
            offset = samples.mean(dtype=np.float64).astype(np.float32)
            samples = soxr.resample(samples - offset, self.rate_hz, rate_hz) + offset
        return type(self)(samples, rate_hz, self.warnings, recorded=self.recorded)


def check_rate(rate_hz: float, name: str = "rate_hz") -> None:
    """Refuses a sample rate that was given under this name, if no recording can have it."""
    if not isinstance(rate_hz, Real | np.number) or not MIN_RATE_HZ <= rate_hz <= MAX_RATE_HZ:
        raise PcgError(
            "bad_rate",
            english(
                "{name} must be from {min_rate_hz} to {max_rate_hz} Hz, not {rate_hz!r}.",
                name=name,
                min_rate_hz=MIN_RATE_HZ,
                max_rate_hz=MAX_RATE_HZ,
                rate_hz=rate_hz,
            ),
        )


def _as_samples(samples: ArrayLike) -> Samples:
    array = np.asarray(samples)
    if array.dtype.kind not in "fiu":
        raise PcgError("bad_samples", english("samples must be real numbers, not {kind}.", kind=array.dtype))
    if array.ndim == 2 and 1 in array.shape:
        array = array.ravel()
    if array.ndim != 1:
        raise PcgError(
            "bad_samples",
            english("samples must be one channel, of shape (n,), not of shape {shape}.", shape=array.shape),
        )
    with np.errstate(over="ignore"):
        result = array.astype(np.float32)
    if array.dtype.kind in "iu" and array.dtype.itemsize <= 4:
        # PCM, as WAV readers hand it over.
        full_scale = np.float32(2.0 ** (8 * array.dtype.itemsize - 1))
        result = result / full_scale - np.float32(array.dtype.kind == "u")
    if not np.isfinite(result).all():
        raise PcgError("bad_samples", english("samples must be finite, but some are NaN or infinite."))
    result.flags.writeable = False
    return result
