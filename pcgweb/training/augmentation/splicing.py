"""Lays a real heart's beats at other times, over its own background."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from pcgweb.recording import State
from pcgweb.screening.features import RATE_HZ
from pcgweb.screening.findings import RhythmKind
from pcgweb.training.augmentation.transforms import AnnotatedSound, annotated_part
from pcgweb.training.augmentation.waveforms import Wave, decibels, log_uniform, place
from pcgweb.training.data.beat_series import Series

# In samples: the fade at each end of a beat, and a piece of background.
_FADE, _PIECE = 60, 240
_FEWEST_BEATS = 6


@dataclass(frozen=True)
class BeatSource:
    """One recording cut into beats, each from just before S1 to just after S2, and pieces of diastole."""

    subject: str
    rate_bpm: float
    beats: list[AnnotatedSound]
    background: list[Wave]

    @classmethod
    def of(cls, subject: str, heart: AnnotatedSound) -> "BeatSource | None":
        """None without enough annotated beats, or without diastoles long enough to take background from."""
        if not (part := annotated_part(heart)):
            return None
        starts, diastoles = part.runs(State.S1)[:, 0], part.runs(State.DIASTOLE)
        beats = [
            part.taken(slice(start - _FADE, diastoles[after, 0] + 2 * _FADE))
            for start, after in zip(starts, np.searchsorted(diastoles[:, 0], starts), strict=True)
            if start >= _FADE and after < len(diastoles) - 1
        ]
        background = [
            part.wave[first : first + _PIECE]
            for start, end in diastoles
            for first in range(start + _FADE, end - _PIECE - _FADE, _PIECE // 2)
        ]
        if min(len(beats), len(background)) < _FEWEST_BEATS:
            return None
        return cls(subject, 60 * RATE_HZ / float(np.median(np.diff(starts))), beats, background)


def splice_beats(rng: Generator, beat_source: BeatSource, series: Series) -> Wave:
    """The middle of S1 falls on each of the series' times, and the sound ends at the last.

    A beat that comes early has had little time to fill: it is shorter, its S1 varies, and its S2 fades.
    """
    starts = np.round(series.times_s * RATE_HZ).astype(int)
    sound, covered = np.zeros((2, starts[-1]), np.float32)
    before = np.diff(starts, prepend=2 * starts[0] - starts[1])
    # Systole follows the rate, though less than the whole beat does. Pauses do not count in that rate.
    rate_bpm = 60 * RATE_HZ / np.quantile(before, 0.3 if series.kind is RhythmKind.PAUSES else 0.5)
    rate_bpm = min(rate_bpm, series.rate_bpm) if series.extra.any() else rate_bpm
    speed = (rate_bpm / beat_source.rate_bpm) ** (rng.uniform(0.25, 0.6) if rate_bpm < 190 else 0.8)
    speed *= log_uniform(rng, 0.93, 1.07)
    extra_gains, extra_speed = (
        (log_uniform(rng, 0.4, 1.4), log_uniform(rng, 0.2, 0.9)),
        log_uniform(rng, 0.85, 1.1),
    )
    fillings = np.clip(before / np.median(before), 0.4, 1)
    for start, filling, extra in zip(starts, fillings, series.extra, strict=True):
        beat = beat_source.beats[rng.integers(len(beat_source.beats))]
        s1, s2 = extra_gains if extra else (1.0, filling)
        if series.kind is RhythmKind.IRREGULAR:
            s1 = decibels(rng, -5, 4)
        step = speed / filling**0.25 * (extra_speed if extra else 1)
        at = np.arange(0, len(beat.wave) - 1, step)
        wave = np.interp(at, np.arange(len(beat.wave)), beat.wave)
        fade = np.sin(np.pi / 2 * np.minimum(np.minimum(at, at[-1] - at) / _FADE, 1))
        gain = np.interp(at / len(beat.wave), [0, 0.12, 0.35, 0.65, 0.85, 1], [1, s1, s1, s2, s2, 1])
        middle = (_FADE + np.count_nonzero(beat.clock < 1) / 2) / step
        place(sound, wave * fade * gain, start - round(middle))
        place(covered, (fade * np.minimum(gain, 1)) ** 2, start - round(middle))
    background = _background(rng, beat_source, len(sound)) * np.sqrt(1 - covered.clip(max=1))
    return np.asarray(sound + background, np.float32)


def _background(rng: Generator, beat_source: BeatSource, count: int) -> Wave:
    """Pieces in random order and polarity, each fading into the next."""
    half, number = _PIECE // 2, 2 * count // _PIECE + 2
    pieces = np.array(beat_source.background)[rng.integers(len(beat_source.background), size=number)]
    pieces = pieces * rng.choice([-1, 1], (number, 1)) * np.sin(np.pi * (np.arange(_PIECE) + 0.5) / _PIECE)
    return np.asarray((pieces[:-1, half:] + pieces[1:, :half]).ravel()[:count], np.float32)
