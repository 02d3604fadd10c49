"""Samples that come as plain numbers: which of a file's series is the heart sound, and at what scale."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pcgweb.audio.blocks import BLOCK_FRAMES, Block, Blocks
from pcgweb.audio.limits import check_duration, check_layout
from pcgweb.errors import PcgError
from pcgweb.language import english

Numbers = NDArray[Any]

# Fewer numbers than this are a setting or a list, not sound.
FEWEST_SAMPLES = 100

# From the surest sign of a heart sound to the least sure.
_HEART_NAMES = (
    r"^pcg$",
    r"\b(pcg|phono\w*|heart ?sounds?|steth\w*)\b",
    r"\b(heart|sound|audio|mic|microphone)\b",
)
_OTHER_NAMES = (
    r"\b(ecg|ekg|eeg|emg|ppg|pleth|resp\w*|abp|spo|temp\w*|lead|mlii|ii|iii|avr|avl|avf|hr|bpm|heart rate|"
    r"labels?|class|states?|annotations?|markers?|events?|triggers?|flags?|status|notes?|comments?|subject|id)\b"
)
_STEREO_NAMES = ({"left", "right"}, {"l", "r"})
_RATE_NAMES = (
    r"\b(f ?s|sr|sps|fsamp\w*|srate|sfreq|(sampl\w*|samp|frame) ?(rate|freq\w*))\b|^(rate|freq\w*)( k?hz)?$"
)
_PCM_FULL_SCALES = (2**7, 2**15, 2**23, 2**31)
# Floats within these peaks are taken to be at the scale of audio already.
_AUDIO_PEAKS = (2**-10, 1)
_NONE_NAMED = {
    "column": english("This file has no single column named {wanted!r}. It has {names}."),
    "variable": english("This file has no single variable named {wanted!r}. It has {names}."),
    "signal": english("This file has no single signal named {wanted!r}. It has {names}."),
}
_SEVERAL = {
    "column": english("More than one column could be the heart sound: {names}."),
    "variable": english("More than one variable could be the heart sound: {names}."),
    "signal": english("More than one signal could be the heart sound: {names}."),
}
_MAX_NAMED = 12


@dataclass(frozen=True)
class Signal:
    """`values` is [frame, channel], in any unit, and NaN where a sample is missing."""

    values: Numbers
    rate_hz: float
    recorded: datetime | None = None
    notes: tuple[str, ...] = ()

    def blocks(self) -> Blocks:
        """The samples at the scale of audio. Only a power of two divides them, so none is rounded."""
        rate_hz = check_size(len(self.values), self.values.shape[1], self.rate_hz)
        if not self.values.size:
            return
        scales = [_scale(channel) for channel in self.values.T]
        offsets, full_scale = np.array([offset for offset, _ in scales]), max(scale for _, scale in scales)
        for start in range(0, len(self.values), BLOCK_FRAMES):
            with np.errstate(all="ignore"):
                samples = (self.values[start : start + BLOCK_FRAMES] - offsets) / full_scale
                block = Block(samples.astype(np.float32), rate_hz)
            yield block


def check_size(frames: int, channels: int, rate_hz: float) -> int:
    """Holds plain numbers to the limits of an audio file, and gives the rate as a whole number."""
    whole_hz = round(rate_hz) if abs(rate_hz) < 1e12 else 0
    check_layout(whole_hz, channels)
    check_duration(frames / whole_hz)
    return whole_hz


def settle_rate(
    stated_hz: float | None, given_hz: float | None, unrated: str
) -> tuple[float, tuple[str, ...]]:
    """The file's own rate, else the one given, and a warning if they differ. With neither, says `unrated`."""
    if stated_hz is None:
        if given_hz is None:
            raise PcgError("unknown_rate", unrated)
        return given_hz, ()
    if given_hz is None or math.isclose(stated_hz, given_hz, rel_tol=0.01):
        return stated_hz, ()
    return stated_hz, (
        english(
            "The file's own rate, {stated_hz:.0f} Hz, was used and not {given_hz:g} Hz.",
            stated_hz=stated_hz,
            given_hz=given_hz,
        ),
    )


def words(name: str) -> str:
    """A name as lower-case words: "heartSound_1 (mV)" gives "heart sound 1 m v"."""
    return " ".join(re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))).casefold()


def names_a_pcg(name: str) -> bool:
    return bool(re.search(_HEART_NAMES[1], words(name)))


def names_a_rate(name: str) -> bool:
    return bool(re.search(_RATE_NAMES, words(name)))


def choose(names: Sequence[str], wanted: str | None, noun: str, *, channels: bool = False) -> list[int]:
    """The series to read, by their names. Several are the channels of one sound.

    Args:
        names: Those of the series that could be sound.
        wanted: The name that the user gave, if any.
        noun: What the file's kind calls a series: column, variable or signal.
        channels: Whether series that no name tells apart are channels. If not, they are ambiguous.
    """
    if wanted is not None:
        found = [at for at, name in enumerate(names) if name == wanted] or [
            at for at, name in enumerate(names) if words(name) in (words(wanted), f"{noun} {wanted}")
        ]
        if len(found) != 1:
            raise _ambiguous(_NONE_NAMED[noun].format(wanted=wanted, names=_listed(names)), names)
        return found
    possible = [
        at for at, name in enumerate(names) if names_a_pcg(name) or not re.search(_OTHER_NAMES, words(name))
    ]
    if not possible:
        raise PcgError(
            "not_audio",
            english(
                "This file holds {names}, and no heart sound. Choose one with a phonocardiogram (PCG).",
                names=_listed(names),
            ),
        )
    named = ([at for at in possible if re.search(mark, words(names[at]))] for mark in _HEART_NAMES)
    found = next(filter(None, named), possible)
    if len(found) > 1 and not channels and {words(names[at]) for at in found} not in _STEREO_NAMES:
        rivals = [names[at] for at in found]
        raise _ambiguous(_SEVERAL[noun].format(names=_listed(rivals)), rivals)
    return found


def _ambiguous(problem: str, names: Sequence[str]) -> PcgError:
    advice = english("Choose one, or name the heart sound PCG in the file.")
    return PcgError("ambiguous_signal", f"{problem} {advice}", candidates=names)


def _listed(names: Sequence[str]) -> str:
    named = ", ".join(repr(name[:60]) for name in names[:_MAX_NAMED])
    if len(names) <= _MAX_NAMED:
        return named
    return english("{named} and {count:d} more", named=named, count=len(names) - _MAX_NAMED)


def _scale(channel: Numbers) -> tuple[float, float]:
    """The offset to take off, and the value that stands for full scale."""
    if channel.dtype.kind == "f" and not (finite := np.isfinite(channel)).all():
        channel = channel[finite]
    if not channel.size:
        return 0.0, 1.0
    low, high = float(channel.min()), float(channel.max())
    some = np.sort(channel[:: len(channel) // 10_000 + 1]).astype(np.float64)
    # A converter that counts from zero rests in the middle of its range.
    offset = float(some[len(some) // 2]) if low >= 0 or high < 0 else 0.0
    peak = min(max(high - offset, offset - low), 1e300)
    if not peak or _AUDIO_PEAKS[0] <= peak <= _AUDIO_PEAKS[1]:
        return offset, 1.0
    if not offset and not (some % 1).any() and peak <= _PCM_FULL_SCALES[-1]:
        return offset, float(next(scale for scale in _PCM_FULL_SCALES if peak <= scale))
    return offset, 2.0 ** math.ceil(math.log2(peak))
