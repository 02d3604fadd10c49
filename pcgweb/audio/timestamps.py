"""The sample rate from a series of times, which may be rounded, uneven, or broken by gaps."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pcgweb.audio.blocks import Mend
from pcgweb.audio.signals import Numbers, Signal, check_size, settle_rate, words
from pcgweb.errors import PcgError
from pcgweb.language import english
from pcgweb.recording import MAX_RATE_HZ, MIN_RATE_HZ

_UNITS_S = {
    r"\b(m ?s|m ?secs?|milli\w*)\b": 1e-3,
    r"\b([uμ] ?s|[uμ] ?secs?|micros\w*)\b": 1e-6,
    r"\b(n ?s|nanos\w*)\b": 1e-9,
    r"\b(min|minutes?)\b": 60.0,
    r"\b(s|secs?|se[ck][ou]nd\w*|segundos?|detik)\b": 1.0,
}
_TIME_NAMES = r"^t( |$)|\b(time\w*|elapsed|zeit|temps|tiempo|tempo|waktu|millis|micros|seconds)\b"
_COUNT_NAMES = r"\b(index|idx|number|no|n|count|row)\b|^samples?$"
# Where the unit is a guess, it is not one that gives a rate above this: a slow signal is likelier.
_GUESSED_UP_TO_HZ = 49_000
# A computer that stamps samples as they arrive gives one time to many, and may be this late.
_STAMP_DELAY_S = 0.1
# Samples that stray less than this from even times are taken as they are.
_EVEN_S = 0.005
_ROUND_RATES_HZ = 25
# A small file with long gaps must not ask for more memory than a full one.
_MAX_SPANNED = 15_000_000


@dataclass(frozen=True)
class Times:
    """`values` may be in any unit, which `name` may tell. `lines` are where they stand in a text."""

    name: str
    values: Numbers
    lines: Numbers | None = None

    @property
    def unit_s(self) -> float | None:
        return next((unit_s for mark, unit_s in _UNITS_S.items() if re.search(mark, words(self.name))), None)


def is_time(name: str, values: Numbers) -> bool:
    """Whether these are times or a count of rows: sound falls as often as it rises, and these only rise."""
    rises, falls = np.count_nonzero(values[1:] > values[:-1]), np.count_nonzero(values[1:] < values[:-1])
    if re.search(_TIME_NAMES, words(name)):
        return bool(abs(rises - falls) > 0.5 * (rises + falls))
    return bool(abs(rises - falls) > 0.9 * (rises + falls) and rises + falls >= 5)


def choose_times(candidates: Sequence[Times]) -> Times | None:
    """The series that tells the rate best. One that only counts the rows does not."""

    def counts(times: Times) -> bool:
        if times.unit_s:
            return False
        steps = np.diff(times.values[:1000].astype(np.float64))
        return (
            bool(re.search(_COUNT_NAMES, words(times.name)) and not (steps % 1).any())
            or np.mean(steps == 1) > 0.9
        )

    telling = [times for times in candidates if not counts(times)]
    return max(telling, key=lambda times: np.count_nonzero(np.diff(times.values[:1000])), default=None)


def timed_signal(
    values: Numbers,
    times: Times | None,
    stated_hz: float | None,
    given_hz: float | None,
    unrated: str,
    mends: set[Mend],
) -> Signal:
    """The values at even times. `stated_hz` is a rate that the file gives in so many words."""
    if times is not None:
        known = np.isfinite(times.values)
        if not known.all():
            values, times = values[known], replace(times, values=times.values[known], lines=None)
        elapsed = _elapsed(times)
        changes = np.flatnonzero(elapsed[1:] > elapsed[:-1]).astype(np.int32) + 1
        if len(changes) == len(elapsed) - 1:
            changes = np.arange(len(elapsed), dtype=np.int32)
        if len(changes) >= 2:
            step = float(np.median(np.diff(elapsed[changes]) / np.diff(changes)))
            known_hz = stated_hz or given_hz
            if unit_s := times.unit_s or _guess_unit_s(step, known_hz):
                elapsed *= unit_s
                values, timed_hz = _evenly(values, elapsed, changes, step * unit_s, mends)
                stated_hz = stated_hz if stated_hz and abs(timed_hz / stated_hz - 1) < 0.01 else timed_hz
            elif not known_hz:
                raise PcgError(
                    "unknown_rate",
                    english(
                        "The times in this file step by {step:.3g}, in no known unit, which gives no rate "
                        "of {min_rate_hz} Hz or more in seconds. Give the rate in Hz, or the unit in the "
                        "column's name.",
                        step=step,
                        min_rate_hz=MIN_RATE_HZ,
                    ),
                )
    rate_hz, notes = settle_rate(stated_hz, given_hz, unrated)
    return Signal(values, rate_hz, notes=notes)


def _elapsed(times: Times) -> Numbers:
    elapsed: Numbers = times.values.astype(np.float64).clip(-1e30, 1e30)
    elapsed -= elapsed[0]
    if (back := np.flatnonzero(np.diff(elapsed) < 0)).size:
        if times.lines is None:
            where = english("The time in this file goes backwards at sample {sample}.", sample=back[0] + 2)
        else:
            where = english(
                "The time in this file goes backwards on line {line}.", line=times.lines[back[0] + 1]
            )
        advice = english("Keep one recording in a file, in the order of time.")
        raise PcgError("not_audio", f"{where} {advice}")
    return elapsed


def _guess_unit_s(step: float, known_hz: float | None) -> float | None:
    """Seconds or a thousandth part of them, whichever gives a rate that heart sounds are recorded at."""
    for unit_s in (1, 1e-3, 1e-6, 1e-9):
        rate_hz = 1 / max(step * unit_s, 1e-30)
        if known_hz and 0.7 < rate_hz / known_hz < 1.4:
            return unit_s
        highest_hz = MAX_RATE_HZ if unit_s == 1 else 0 if known_hz else _GUESSED_UP_TO_HZ
        if 0.99 * MIN_RATE_HZ <= rate_hz <= 1.01 * highest_hz:
            return unit_s
    return None


def _evenly(
    values: Numbers, times_s: Numbers, changes: Numbers, step_s: float, mends: set[Mend]
) -> tuple[Numbers, float]:
    """The values with NaN where the times skip, and their rate. `changes` are the rows with a new time."""
    spans_s, rows = np.diff(times_s[changes]), np.diff(changes)
    repeats = len(changes) < 0.9 * len(times_s)
    gaps = spans_s - rows * step_s > (max(_STAMP_DELAY_S, 1.5 * step_s) if repeats else 1.5 * step_s)
    whole_s = float(spans_s[~gaps].sum())
    rate_hz = float(rows[~gaps].sum()) / max(whole_s, 1e-30)
    # Times that were rounded leave the rate this uncertain.
    round_hz = round(min(rate_hz, 1e12) / _ROUND_RATES_HZ) * _ROUND_RATES_HZ
    if abs(round_hz - rate_hz) * whole_s <= rate_hz * min(float(spans_s.min()), 1e-3):
        rate_hz = round_hz
    check_size(round(times_s[-1] * rate_hz), values.shape[1], rate_hz)
    if times_s[-1] * rate_hz * values.shape[1] > _MAX_SPANNED:
        raise PcgError(
            "too_large", english("This file spans too many samples. Trim it: 15 to 30 seconds are enough.")
        )
    missing = np.round(spans_s[gaps] * rate_hz - rows[gaps]).clip(0)
    del spans_s, rows
    places = np.ones(len(values))
    places[0] = 0
    places[changes[1:][gaps]] += missing
    resumes = np.flatnonzero(places > 1)
    np.cumsum(places, out=places)
    every = slice(None, None, len(places) // 100_000 + 1)
    if not repeats and np.abs(places[every] / rate_hz - times_s[every]).max() > _EVEN_S:
        places = times_s * rate_hz
        mends.add(Mend.UNEVEN)
    elif not resumes.size:
        return values, rate_hz
    grid = np.arange(round(places[-1]) + 1)
    even = np.stack([np.interp(grid, places, channel) for channel in values.T], 1)
    for before, after in zip(places[resumes - 1].tolist(), places[resumes].tolist(), strict=True):
        even[math.floor(before) + 1 : math.ceil(after)] = np.nan
    return even, rate_hz
