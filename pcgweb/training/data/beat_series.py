"""Beat times with a known rhythm: from annotated ECGs, and sinus rhythm with beats moved or dropped."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from pcgweb.errors import PcgError
from pcgweb.screening.findings import RhythmKind

_SINUS_BEATS, _EXTRA_BEATS = list("NLR"), list("VAaJSF")
# Extra beats are frequent from this share of all beats.
_FREQUENT = 0.1
# Beyond these an interval is the detector's error or a gap in the tape.
_INTERVAL_S = (0.27, 2.6)
_WINDOW_S = 44


@dataclass(frozen=True)
class Series:
    """`extra` marks the beats that do not come from the sinus node. Any sinus rhythm is `REGULAR` here."""

    source: str
    subject: str
    kind: RhythmKind
    times_s: NDArray[np.float64]
    extra: NDArray[np.bool_]

    @property
    def rate_bpm(self) -> float:
        return float(60 / np.diff(self.times_s).mean())


def read_series(folder: Path) -> list[Series]:
    """Every window of about 40 s in which the annotations name one rhythm."""
    records = {name: sorted((folder / name).glob("*.atr")) for name in ("afdb", "mitdb", "nsrdb")}
    if missing := [name for name, paths in records.items() if not paths]:
        raise PcgError("no_data", f"{folder} holds no beat annotations in {', '.join(missing)}.")
    return [series for name, paths in records.items() for path in paths for series in _windows(name, path)]


def _windows(source: str, path: Path) -> Iterator[Series]:
    record = str(path.with_suffix(""))
    # wfdb calls pandas in a deprecated way, from its import on.
    with warnings.catch_warnings(action="ignore"):
        import wfdb

        notes = wfdb.rdann(record, "atr")
        beats = wfdb.rdann(record, "qrs") if source == "afdb" else notes
    symbols = np.array(beats.symbol)
    is_beat = ~np.isin(symbols, list('+~|"x'))
    times_s, symbols = beats.sample[is_beat] / beats.fs, symbols[is_beat]
    changes = [(at / notes.fs, note) for at, note in zip(notes.sample, notes.aux_note, strict=True) if note]
    in_fibrillation = np.array([False] + [note.startswith("(AFIB") for _, note in changes])[
        np.searchsorted([at for at, _ in changes], times_s)
    ]
    edges = np.flatnonzero(np.diff(times_s // _WINDOW_S)) + 1
    for window in np.split(np.arange(len(times_s)), edges):
        times, extra = times_s[window], np.isin(symbols[window], _EXTRA_BEATS)
        intervals = np.diff(times)
        if len(times) < 20 or intervals.min() < _INTERVAL_S[0] or intervals.max() > _INTERVAL_S[1]:
            continue
        known = (extra | np.isin(symbols[window], _SINUS_BEATS)).all()
        # These beats are a detector's and have no type, so only fibrillation is known.
        if source == "afdb":
            kind = RhythmKind.IRREGULAR if in_fibrillation[window].all() else None
        elif known and extra.mean() >= _FREQUENT:
            kind = RhythmKind.EXTRA_BEATS
        else:
            kind = RhythmKind.REGULAR if known and not extra.any() else None
        if kind:
            yield Series(source, f"{source}/{path.stem}", kind, times - times[0], extra)


def at_another_rate(rng: Generator, sinus: Series) -> Series:
    """Slower or faster than the ECGs ever are. A fast heart is also a steady one."""
    rate_bpm = rng.uniform(28, 50) if rng.random() < 0.45 else rng.uniform(140, 270)
    relative = np.diff(sinus.times_s) * sinus.rate_bpm / 60
    intervals = np.resize(relative ** min(1, 70 / rate_bpm), round(rate_bpm)) * 60 / rate_bpm
    times_s = np.r_[0, np.cumsum(intervals)]
    return replace(sinus, source="made", times_s=times_s, extra=np.zeros(len(times_s), bool))


def with_extra_beats(rng: Generator, sinus: Series) -> Series:
    """Early beats, in a pattern or at random, followed by a full pause or by a reset of the sinus node."""
    intervals, extra = np.diff(sinus.times_s), np.zeros(len(sinus.times_s), bool)
    every, probability = int(rng.choice([2, 2, 3, 4, 0, 0, 0, 0])), rng.uniform(0.1, 0.35)
    coupling, spread, repaid = rng.uniform(0.55, 0.82), rng.uniform(0.01, 0.06), rng.choice([1, 1, 0.6, 0.2])
    for beat in range(1, len(intervals)):
        due = beat % every == 0 and rng.random() < 0.93 if every else rng.random() < probability
        if due and not extra[beat - 1]:
            early = max(0.3, intervals[beat - 1] * (coupling + spread * rng.normal()))
            intervals[beat] += repaid * (intervals[beat - 1] - early)
            intervals[beat - 1], extra[beat] = early, True
    times_s = np.r_[0, np.cumsum(intervals)]
    return replace(sinus, source="made", kind=RhythmKind.EXTRA_BEATS, times_s=times_s, extra=extra)


def with_pauses(rng: Generator, sinus: Series) -> Series:
    """Beats that fail: as in Mobitz's block, as in Wenckebach's after a growing delay, or a sinus arrest."""
    times_s, beats = sinus.times_s.copy(), np.arange(len(sinus.times_s))
    every, form = int(rng.integers(3, 11)), rng.choice(["mobitz", "wenckebach", "arrest"], p=[0.5, 0.3, 0.2])
    place = (beats + rng.integers(every)) % every
    dropped = (place == every - 1) & (rng.random(len(beats)) < rng.choice([1, 0.7]))
    if form == "wenckebach":
        dropped = place == every - 1
        times_s += min(0.16, 15 / sinus.rate_bpm) * rng.uniform(0.4, 1) * (1 - 0.5**place)
    elif form == "arrest":
        times_s += np.cumsum(dropped * rng.uniform(0, 1.2, len(beats)))
    kept = times_s[~dropped]
    return Series("made", sinus.subject, RhythmKind.PAUSES, kept - kept[0], np.zeros(len(kept), bool))
