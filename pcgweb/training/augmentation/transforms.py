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
from pcgweb.training.augmentation import murmurs
from pcgweb.training.augmentation.waveforms import Wave, beat_level, log_uniform, place

# Where a murmur of each timing surely is, on the cycle's own clock.
MURMUR_SPANS = {
    Timing.EARLY_SYSTOLIC: (1.0, 1.5),
    Timing.MID_SYSTOLIC: (1.25, 1.75),
    Timing.HOLOSYSTOLIC: (1.0, 2.0),
    Timing.DIASTOLIC: (3.0, 3.5),
    Timing.LATE_SYSTOLIC: (1.65, 2.0),
    Timing.CONTINUOUS: (1.3, 3.3),
}
# The sound that each is timed from, the delay after that one's middle, its pitch, and its share of the peak.
SHORT_SOUNDS = {
    "split_s1": (State.S1, (0.015, 0.04), (45, 110), (0.3, 1.0)),
    "split_s2": (State.S2, (0.02, 0.075), (55, 140), (0.3, 1.0)),
    "s3": (State.S2, (0.11, 0.19), (25, 70), (0.15, 1.1)),
    "s4": (State.S1, (-0.14, -0.07), (22, 60), (0.12, 0.9)),
    "click": (State.S1, (0.06, 0.17), (90, 260), (0.1, 0.6)),
    "opening_snap": (State.S2, (0.05, 0.12), (90, 260), (0.1, 0.7)),
}


@dataclass(frozen=True)
class AnnotatedSound:
    """Sound with a clock for each sample: 0..1 in S1, 1..2 systole, 2..3 S2, 3..4 diastole, -1 unknown."""

    wave: Wave
    clock: Wave

    @classmethod
    def of(cls, wave: Wave, segments: Sequence[Segment]) -> "AnnotatedSound":
        clock = np.full(len(wave), -1, np.float16)
        for segment in segments:
            span = clock[max(0, round(segment.start_s * RATE_HZ)) : round(segment.end_s * RATE_HZ)]
            span[:] = list(State).index(segment.state) + np.linspace(0, 0.995, len(span))
        return cls(wave - wave.mean(), clock)

    def taken(self, index: slice | NDArray[np.intp]) -> "AnnotatedSound":
        return AnnotatedSound(self.wave[index], self.clock[index].astype(np.float32))

    def runs(self, state: State) -> NDArray[np.intp]:
        """The first and one past the last sample of each stretch in this state."""
        inside = np.floor(self.clock) == list(State).index(state)
        return np.flatnonzero(np.diff(inside, prepend=False, append=False)).reshape(-1, 2)


def crop(rng: Generator, heart: AnnotatedSound, count: int) -> AnnotatedSound:
    """A random stretch, mostly one that is annotated."""
    known = np.flatnonzero(heart.clock[::200] >= 0) * 200
    first, last = (
        (known[0] - 600, known[-1] + 600) if len(known) and rng.random() < 0.85 else (0, len(heart.wave))
    )
    start = rng.integers(min(first, last - count), max(first, last - count) + 1)
    start = int(np.clip(start, 0, max(0, len(heart.wave) - count)))
    return heart.taken(slice(start, start + count))


def sped_up(heart: AnnotatedSound, speed: float) -> AnnotatedSound:
    wave = soxr.resample(np.asarray(heart.wave, np.float32), RATE_HZ * speed, RATE_HZ, "LQ")
    index = np.minimum(np.arange(len(wave)) * speed, len(heart.clock) - 1).astype(np.intp)
    return AnnotatedSound(wave, heart.clock[index])


def with_pauses(rng: Generator, heart: AnnotatedSound) -> AnnotatedSound:
    """A slow or irregular rhythm: each diastole is lengthened by playing its middle back and forth."""
    pause, spread = log_uniform(rng, 0.1, 1.0) * RATE_HZ, rng.choice([0.05, 0.7])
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


def with_early_beats(rng: Generator, heart: AnnotatedSound) -> AnnotatedSound:
    """A fast or irregular rhythm: every diastole, every other one or some at random lose their middle."""
    every, share, kept = (
        int(rng.choice([1, 1, 2, 3])),
        rng.choice([1, 1, 0.4]),
        np.ones(len(heart.wave), bool),
    )
    least, most = sorted(rng.uniform(0.25, 0.85, 2))
    for start, end in heart.runs(State.DIASTOLE)[::every]:
        cut = min(round((end - start) * rng.uniform(least, most)), end - start - 100)
        if cut > 40 and rng.random() < share:
            # Joining where both sides agree in level and slope leaves no click.
            first = start + (end - start - cut) // 2
            step = heart.wave[first + cut - 30 : first + cut + 31] - heart.wave[first - 30 : first + 31]
            first += int((np.abs(step[:-1]) + 4 * np.abs(np.diff(step))).argmin()) - 30
            kept[first : first + cut] = False
    hurried = heart.taken(np.flatnonzero(kept))
    for start, end in hurried.runs(State.DIASTOLE):
        hurried.clock[start:end] = np.linspace(hurried.clock[start], hurried.clock[end - 1], end - start)
    return hurried


def annotated_part(heart: AnnotatedSound) -> AnnotatedSound | None:
    """The longest annotated stretch, if it holds three beats."""
    spans = np.flatnonzero(np.diff(heart.clock >= 0, prepend=False, append=False)).reshape(-1, 2)
    if not len(spans):
        return None
    part = heart.taken(slice(*spans[np.diff(spans).argmax()]))
    return part if len(part.runs(State.SYSTOLE)) >= 3 and len(part.runs(State.DIASTOLE)) >= 2 else None


def with_murmur(rng: Generator, heart: AnnotatedSound, timing: Timing) -> AnnotatedSound:
    """A plainly audible murmur of this timing added to a normal heart."""
    kinds = [kind for kind in murmurs.KINDS.values() if kind.timing is timing]
    return with_kind_of_murmur(rng, heart, kinds[rng.integers(len(kinds))])[0]


def with_kind_of_murmur(
    rng: Generator, heart: AnnotatedSound, kind: murmurs.Kind
) -> tuple[AnnotatedSound, murmurs.Envelope]:
    """So that every device has hearts of both kinds. Also gives the murmur's loudness through the beat."""
    envelope = kind.envelope(rng)
    murmur = murmurs.sound_of(rng, kind, envelope, heart.wave, heart.clock)
    if rng.random() < kind.short_sound_probability:
        heart = with_short_sound(rng, heart, kind.short_sound)
    return replace(heart, wave=(heart.wave + murmur).astype(np.float32)), envelope


def muffled(rng: Generator, heart: AnnotatedSound) -> AnnotatedSound:
    """S1 or S2 made faint, as it is far from its valve or when the valve is stiff."""
    dip = np.exp(-(((heart.clock - float(rng.choice([0.5, 2.5]))) / 0.45) ** 4))
    return replace(heart, wave=heart.wave * (1 - rng.uniform(0.3, 0.85) * dip))


def with_extra_sound(rng: Generator, heart: AnnotatedSound) -> AnnotatedSound:
    """A split sound, a click or a gallop: in step with the beat, but no murmur."""
    name = str(rng.choice(["split_s2", "split_s2", "split_s1", "s3", "s3", "s3", "s4", "s4", "click"]))
    return with_short_sound(rng, heart, name)


def with_short_sound(rng: Generator, heart: AnnotatedSound, name: str) -> AnnotatedSound:
    """One of SHORT_SOUNDS in each beat. A split is the heart's own sound over again."""
    state, delays_s, pitches_hz, levels = SHORT_SOUNDS[name]
    wave, delay, level = heart.wave.copy(), rng.uniform(*delays_s) * RATE_HZ, log_uniform(rng, *levels)
    pitch_hz, breathing = log_uniform(rng, *pitches_hz), rng.choice([0, 0.3])
    length = round(np.clip(rng.uniform(2, 4.5) / pitch_hz, 0.015, 0.11) * RATE_HZ)
    taper = np.hanning(length) ** rng.uniform(1, 2) * np.exp(
        -rng.uniform(0, 2) * np.linspace(-0.5, 0.5, length)
    )
    own, peak = name.startswith("split") and rng.random() < 0.7, beat_level(heart.wave)
    for start, end in heart.runs(state):
        middle = (start + end) // 2
        if own:
            sound = heart.wave[start:end] * np.hanning(end - start) ** 0.5
        else:
            sound = peak * taper * np.sin(2 * np.pi * pitch_hz * np.arange(length) / RATE_HZ + rng.normal())
        at = round(middle + delay * (1 + (breathing * np.sin(middle / 1300) if own else 0)))
        place(wave, sound * level * np.exp(0.15 * rng.normal()), at - len(sound) // 2)
    return replace(heart, wave=wave)
