"""The kinds of murmur that textbooks describe, as sounds to add to a normal heart."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from pcgweb.screening.features import RATE_HZ
from pcgweb.screening.findings import Timing
from pcgweb.training.augmentation.waveforms import (
    Wave,
    band,
    beat_level,
    decibels,
    filter_spectrum,
    log_uniform,
    random_curve,
    rms,
    seconds,
    white_noise,
)

# Points on the cycle's clock (0 S1, 1 systole, 2 S2, 3 diastole), each with the murmur's strength there.
Envelope = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Kind:
    """`lower_hz` bounds the band's lower edge, and `level_db` the RMS against the heart sounds' peak.

    `share` is how often training draws it. A short sound, such as a click, may come with it.
    """

    timing: Timing | None
    envelope: Callable[[Generator], Envelope]
    share: float
    lower_hz: tuple[float, float] = (55, 190)
    level_db: tuple[float, float] = (-36, -9)
    short_sound: str = "click"
    short_sound_probability: float = 0.0


def _early(rng: Generator) -> Envelope:
    return (0.5, 0), (rng.uniform(0.9, 1.15), 1), (1.35, rng.uniform(0.6, 1)), (rng.uniform(1.6, 1.8), 0)


def _diamond(rng: Generator) -> Envelope:
    peak = rng.uniform(1.35, 1.65)
    return (peak - rng.uniform(0.35, 0.6), 0), (peak, 1.2), (peak + rng.uniform(0.33, 0.55), 0)


def _late(rng: Generator) -> Envelope:
    return (rng.uniform(1.3, 1.55), 0), (1.7, rng.uniform(0.6, 1)), (rng.uniform(1.9, 2.1), 1.2), (2.5, 0)


def _plateau(rng: Generator) -> Envelope:
    return (0.4, 0), (0.95, rng.uniform(0.5, 1)), (1.5, 1), (2.05, rng.uniform(0.5, 1)), (2.5, 0)


def _decrescendo(rng: Generator) -> Envelope:
    return (rng.uniform(2.4, 2.9), 0), (3, 1.3), (3.3, rng.uniform(0.35, 0.9)), (rng.uniform(3.5, 4), 0)


def _rumble(rng: Generator) -> Envelope:
    # In atrial fibrillation no swell comes before S1.
    swell, start = float(rng.choice([0.2, 1, 1.3, 1.6])), rng.uniform(2.95, 3.2)
    middle = ((start + 0.15, rng.uniform(0.55, 1.1)), (3.65, rng.uniform(0.35, 0.9)))
    return (0, swell), (0.4, 0), (start, 0), *middle, (4, swell)


def _machinery(rng: Generator) -> Envelope:
    least = rng.uniform(0.1, 0.55)
    return (
        (0, least),
        (1, least + 0.1),
        (rng.uniform(1.7, 2.6), 1.2),
        (3.3, rng.uniform(0.6, 0.95)),
        (4, least),
    )


def _to_and_fro(rng: Generator) -> Envelope:
    back = rng.uniform(0.4, 1.1)
    return (0.8, 0), (rng.uniform(1.3, 1.6), 1.2), (2.2, 0.1), (3, back), (3.4, 0.6 * back), (3.9, 0)


_LOUD_DB = (-12, 1)
KINDS = {
    "early_systolic": Kind(Timing.EARLY_SYSTOLIC, _early, 9),
    "mid_systolic": Kind(Timing.MID_SYSTOLIC, _diamond, 11, short_sound_probability=0.05),
    "late_systolic": Kind(Timing.LATE_SYSTOLIC, _late, 8, (70, 250), short_sound_probability=0.5),
    "holosystolic": Kind(Timing.HOLOSYSTOLIC, _plateau, 11, (55, 280), (-40, -9)),
    "diastolic": Kind(Timing.DIASTOLIC, _decrescendo, 8),
    "blow": Kind(Timing.DIASTOLIC, _decrescendo, 22, (190, 420), (-54, -28)),
    "rumble": Kind(Timing.DIASTOLIC, _rumble, 14, (25, 80), (-28, -9), "opening_snap", 0.65),
    "continuous": Kind(Timing.CONTINUOUS, _machinery, 11, (50, 200), (-26, -9)),
    "to_and_fro": Kind(None, _to_and_fro, 4, level_db=(-28, -3)),
    "loud_ejection": Kind(Timing.MID_SYSTOLIC, _diamond, 5, level_db=_LOUD_DB),
    "loud_holosystolic": Kind(Timing.HOLOSYSTOLIC, _plateau, 6, level_db=_LOUD_DB),
    "loud_continuous": Kind(Timing.CONTINUOUS, _machinery, 5, (50, 200), (-14, -6)),
}


def draw_kind(rng: Generator) -> Kind:
    shares = np.array([kind.share for kind in KINDS.values()])
    return list(KINDS.values())[rng.choice(len(KINDS), p=shares / shares.sum())]


def strength_at(envelope: Envelope, clock: Wave) -> Wave:
    times, strengths = np.array(envelope, float).T
    return np.asarray(np.interp(clock, times, strengths), np.float32)


def sound_of(rng: Generator, kind: Kind, envelope: Envelope, wave: Wave, clock: Wave) -> Wave:
    """The murmur alone, in step with this heart and loud enough to be heard in it."""
    count, low_hz = len(wave), log_uniform(rng, *kind.lower_hz)
    response = band(low_hz, min(low_hz * log_uniform(rng, 1.2, 3.5), 850), rng.uniform(2.5, 7))
    sound = filter_spectrum(white_noise(rng, count), response)
    if rng.random() < 0.1:
        pitch_hz = 1.4 * low_hz * (1 + 0.05 * random_curve(rng, count, 12))
        sound = 0.5 * sound / rms(sound) + np.sin(2 * np.pi * np.cumsum(pitch_hz) / RATE_HZ)
    # It must stand above what this recording already holds in the same band.
    heard = np.abs(filter_spectrum(wave, response)) / float(response(seconds(2000) * 1000 + 1).max())
    background = 1.5 * float(np.median(heard[clock >= 3]))
    level = max(background * decibels(rng, 5, 15), beat_level(wave) * decibels(rng, *kind.level_db))
    swell = strength_at(envelope, clock) * np.exp(0.15 * random_curve(rng, count, 1.5))
    return np.asarray(sound * (level / rms(sound)) * swell, np.float32)
