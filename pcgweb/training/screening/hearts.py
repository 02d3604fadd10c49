"""Labelled stretches of heart sound, and the ways in which one heart is made into another."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import soxr
from numpy.random import Generator
from numpy.typing import NDArray

from pcgweb.recording import Segment, State
from pcgweb.screening.features import RATE_HZ
from pcgweb.screening.findings import Timing
from pcgweb.training.screening.shaping import (
    Wave,
    band,
    beat_level,
    between,
    decibels,
    rms,
    seconds,
    shaped,
    wander,
    white,
)

# Where a murmur of each timing surely is, on the cycle's own clock.
MURMUR_SPANS = {
    Timing.EARLY_SYSTOLIC: (1.0, 1.5),
    Timing.MID_SYSTOLIC: (1.25, 1.75),
    Timing.HOLOSYSTOLIC: (1.0, 2.0),
    Timing.DIASTOLIC: (3.0, 3.5),
}


@dataclass(frozen=True)
class Heart:
    """Sound with a clock for each sample: 0..1 in S1, 1..2 systole, 2..3 S2, 3..4 diastole, -1 unknown."""

    wave: Wave
    clock: Wave

    @classmethod
    def of(cls, wave: Wave, segments: Sequence[Segment]) -> "Heart":
        clock = np.full(len(wave), -1, np.float16)
        for segment in segments:
            span = clock[max(0, round(segment.start_s * RATE_HZ)) : round(segment.end_s * RATE_HZ)]
            span[:] = list(State).index(segment.state) + np.linspace(0, 0.995, len(span))
        return cls(wave - wave.mean(), clock)

    def taken(self, index: slice | NDArray[np.intp]) -> "Heart":
        return Heart(self.wave[index], self.clock[index].astype(np.float32))

    def runs(self, state: State) -> NDArray[np.intp]:
        """The first and one past the last sample of each stretch in this state."""
        inside = np.floor(self.clock) == list(State).index(state)
        return np.flatnonzero(np.diff(inside, prepend=False, append=False)).reshape(-1, 2)


def crop(rng: Generator, heart: Heart, count: int) -> Heart:
    """A random stretch, mostly one that is annotated."""
    known = np.flatnonzero(heart.clock[::200] >= 0) * 200
    first, last = (
        (known[0] - 600, known[-1] + 600) if len(known) and rng.random() < 0.85 else (0, len(heart.wave))
    )
    start = rng.integers(min(first, last - count), max(first, last - count) + 1)
    start = int(np.clip(start, 0, max(0, len(heart.wave) - count)))
    return heart.taken(slice(start, start + count))


def sped_up(heart: Heart, speed: float) -> Heart:
    wave = soxr.resample(np.asarray(heart.wave, np.float32), RATE_HZ * speed, RATE_HZ, "LQ")
    index = np.minimum(np.arange(len(wave)) * speed, len(heart.clock) - 1).astype(np.intp)
    return Heart(wave, heart.clock[index])


def with_pauses(rng: Generator, heart: Heart) -> Heart:
    """A slow or irregular rhythm: each diastole is lengthened by playing its middle back and forth."""
    pause, spread = between(rng, 0.1, 1.0) * RATE_HZ, rng.choice([0.05, 0.7])
    pieces, done = [], 0
    diastoles = [(start, end) for start, end in heart.runs(State.DIASTOLE) if end - start > 240]
    for start, end in diastoles:
        # Turning where the wave is flat leaves no click.
        slope, quarter = np.abs(np.diff(heart.wave[start:end])), (end - start) // 4
        early = start + quarter + int(slope[quarter : quarter * 3 // 2].argmin())
        late = start + quarter * 5 // 2 + int(slope[quarter * 5 // 2 : 3 * quarter].argmin())
        loop = np.r_[late:early:-1, early:late]
        turns = round(max(0, pause * (1 + spread * rng.normal())) / len(loop))
        pieces += [np.arange(done, late), np.tile(loop, turns)]
        done = late
    slowed = heart.taken(np.concatenate([*pieces, np.arange(done, len(heart.wave))]))
    for start, end in slowed.runs(State.DIASTOLE):
        slowed.clock[start:end] = np.linspace(slowed.clock[start], slowed.clock[end - 1], end - start)
    return slowed


def annotated_part(heart: Heart) -> Heart | None:
    """The longest annotated stretch, if it holds three beats."""
    spans = np.flatnonzero(np.diff(heart.clock >= 0, prepend=False, append=False)).reshape(-1, 2)
    if not len(spans):
        return None
    part = heart.taken(slice(*spans[np.diff(spans).argmax()]))
    return part if len(part.runs(State.SYSTOLE)) >= 3 and len(part.runs(State.DIASTOLE)) >= 2 else None


def with_murmur(rng: Generator, heart: Heart, timing: Timing) -> Heart:
    """A plainly audible murmur laid into a normal heart, so that every device has hearts of both kinds."""
    count = len(heart.wave)
    low_hz = (
        between(rng, 35, 90) if timing is Timing.DIASTOLIC and rng.random() < 0.5 else between(rng, 55, 190)
    )
    response = band(low_hz, low_hz * between(rng, 1.2, 3.5), rng.uniform(2.5, 5))
    sound = shaped(white(rng, count), response)
    if rng.random() < 0.12:
        pitch_hz = 1.4 * low_hz * (1 + 0.05 * wander(rng, count, 12))
        sound = 0.5 * sound / rms(sound) + np.sin(2 * np.pi * np.cumsum(pitch_hz) / RATE_HZ)
    sound = sound / rms(sound)
    # Loud enough to stand above what this recording already holds in the same band.
    heard = np.abs(shaped(heart.wave, response)) / float(response(seconds(2000) * 1000 + 1).max())
    background = 1.5 * float(np.median(heard[heart.clock >= 3]))
    level = max(background * decibels(rng, 5, 16), beat_level(heart.wave) * decibels(rng, -36, -9))
    swell = _swell(rng, heart.clock, timing) * np.exp(0.15 * wander(rng, count, 1.5))
    return replace(heart, wave=(heart.wave + level * sound * swell).astype(np.float32))


def muffled(rng: Generator, heart: Heart) -> Heart:
    """S1 or S2 made faint, as it is far from its valve or when the valve is stiff."""
    dip = np.exp(-(((heart.clock - float(rng.choice([0.5, 2.5]))) / 0.45) ** 4))
    return replace(heart, wave=heart.wave * (1 - rng.uniform(0.3, 0.85) * dip))


def with_extra_sound(rng: Generator, heart: Heart) -> Heart:
    """A split sound, a click or a gallop: in step with the beat, but no murmur."""
    wave, length = heart.wave.copy(), round(between(rng, 0.025, 0.07) * RATE_HZ)
    state, along = [(State.S2, 0.9), (State.S1, 0.9), (State.DIASTOLE, 0.25), (State.DIASTOLE, 0.85)][
        rng.integers(4)
    ]
    cycles = rng.uniform(1.5, 3.5)
    sound = np.hanning(length) * beat_level(wave) * between(rng, 0.08, 0.5)
    for start, end in heart.runs(state):
        span = wave[max(0, round(start + along * (end - start)) - length // 2) :][:length]
        span += (sound * np.sin(np.linspace(0, 2 * np.pi * cycles, length) + rng.normal()))[: len(span)]
    return replace(heart, wave=wave)


def _swell(rng: Generator, clock: Wave, timing: Timing) -> Wave:
    u = rng.uniform
    if timing is Timing.EARLY_SYSTOLIC:
        points = [(0.5, 0.0), (u(0.9, 1.15), 1.0), (1.35, u(0.6, 1)), (u(1.6, 1.8), 0.0)]
    elif timing is Timing.MID_SYSTOLIC:
        points = [(u(0.85, 1.3), 0.0), (peak := u(1.35, 1.9), 1.2), (peak + u(0.35, 0.55), 0.0)]
    elif timing is Timing.HOLOSYSTOLIC:
        points = [(0.4, 0.0), (0.95, u(0.4, 1)), (1.5, 1.0), (2.05, u(0.4, 1)), (2.5, 0.0)]
    elif rng.random() < 0.6:
        points = [(2.5, 0.0), (3.0, 1.2), (3.4, u(0.5, 0.9)), (u(3.65, 4), 0.0)]
    else:
        points = [(0, 1.0), (0.4, 0.0), (2.95, 0.0), (3.15, 1.0), (3.55, u(0.4, 0.9)), (4, 1.0)]
    times, levels = np.array(points).T
    return np.asarray(np.interp(clock, times, levels), np.float32)
