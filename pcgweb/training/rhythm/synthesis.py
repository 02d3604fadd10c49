"""The sounds that the rhythm model learns from and is measured on, each with its true rhythm."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from pcgweb.recording import State
from pcgweb.screening.features import RATE_HZ
from pcgweb.screening.findings import RhythmKind
from pcgweb.simulator import simulate
from pcgweb.training.augmentation import devices, murmurs, transforms
from pcgweb.training.augmentation.noises import SOUNDS
from pcgweb.training.augmentation.splicing import BeatSource, splice_beats
from pcgweb.training.augmentation.transforms import AnnotatedSound, annotated_part
from pcgweb.training.augmentation.waveforms import (
    Wave,
    band,
    beat_level,
    decibels,
    filter_spectrum,
    log_uniform,
    place,
    rms,
    white_noise,
)
from pcgweb.training.data.beat_series import Series, at_another_rate, with_extra_beats, with_pauses
from pcgweb.training.data.datasets import Clip, read_states
from pcgweb.training.progress import track

LENGTH_S = 40
# Each group's share of the trials, its source and kind, and what is done to its beats.
_GROUPS = [
    (0.26, "afdb", RhythmKind.IRREGULAR, None),
    (0.06, "mitdb", RhythmKind.EXTRA_BEATS, None),
    (0.05, "mitdb", RhythmKind.REGULAR, None),
    (0.10, "nsrdb", RhythmKind.REGULAR, None),
    (0.06, "circor", RhythmKind.REGULAR, None),
    (0.08, "nsrdb", RhythmKind.REGULAR, at_another_rate),
    (0.19, "nsrdb", RhythmKind.REGULAR, with_extra_beats),
    (0.05, "circor", RhythmKind.REGULAR, with_extra_beats),
    (0.11, "nsrdb", RhythmKind.REGULAR, with_pauses),
    (0.04, "circor", RhythmKind.REGULAR, with_pauses),
]
_NEAREST_DONORS = 120
_ALTERED, _SIMULATED, _DISTURBED = 0.15, 0.06, 0.65


@dataclass(frozen=True)
class SyntheticRecording:
    """`s1_s` holds the middle of each S1."""

    source: str
    subject: str
    kind: RhythmKind
    wave: Wave
    s1_s: NDArray[np.float64]
    disturbed: bool


def read_hearts(rng: Generator, clips: Sequence[Clip]) -> tuple[list[BeatSource], list[Series]]:
    """Beats to lay, and the children's own sinus rhythms, played back and forth until long enough."""
    beat_sources, children = [], []
    for clip in track([clip for clip in clips if clip.states_path], "Reading beats"):
        if not (
            part := annotated_part(
                AnnotatedSound.of(clip.read().resampled(RATE_HZ).samples, read_states(clip))
            )
        ):
            continue
        intervals = np.diff(part.runs(State.S1)[:, 0]) / RATE_HZ
        if clip.source == "circor" and intervals.sum() >= LENGTH_S / 4:
            times_s = np.r_[0, np.cumsum(np.tile(np.r_[intervals, intervals[::-1]], 3))]
            children.append(
                Series("circor", clip.subject, RhythmKind.REGULAR, times_s, np.zeros(len(times_s), bool))
            )
        if rng.random() < _ALTERED:
            part = transforms.with_extra_sound(rng, part)
        if rng.random() < _ALTERED:
            part = transforms.with_kind_of_murmur(rng, part, murmurs.draw_kind(rng))[0]
        if beat_source := BeatSource.of(clip.subject, part):
            beat_sources.append(beat_source)
    return beat_sources, children


def synthesize(
    rng: Generator,
    beat_sources: Sequence[BeatSource],
    series: Sequence[Series],
    folds: dict[str, int],
    count: int,
) -> Iterator[SyntheticRecording]:
    """A series is sounded by a heart of its own fold. Each subject of a group is drawn equally often."""
    by_fold = {
        fold: [each for each in beat_sources if folds[each.subject] == fold] for fold in set(folds.values())
    }
    for share, source, kind, change in _GROUPS:
        by_subject = defaultdict(list)
        for each in series:
            if (each.source, each.kind) == (source, kind):
                by_subject[each.subject].append(each)
        subjects = list(by_subject.values())
        for _ in track(range(round(share * count) if subjects else 0), f"Laying beats, {source}"):
            windows = subjects[rng.integers(len(subjects))]
            chosen = windows[rng.integers(len(windows))]
            chosen = change(rng, chosen) if change else chosen
            kept = chosen.times_s <= LENGTH_S + 0.5
            chosen = replace(chosen, times_s=chosen.times_s[kept], extra=chosen.extra[kept])
            if own := by_fold[folds[chosen.subject]]:
                nearest = np.argsort(np.abs(np.log(np.array([d.rate_bpm for d in own]) / chosen.rate_bpm)))
                beat_source = own[rng.choice(nearest[:_NEAREST_DONORS])]
                if rng.random() < _SIMULATED:
                    beat_source = _simulated(rng, float(np.clip(chosen.rate_bpm, 35, 110))) or beat_source
                wave, disturbed = splice_beats(rng, beat_source, chosen), rng.random() < _DISTURBED
                wave = _disturbed(rng, wave) if disturbed else wave
                yield SyntheticRecording(
                    chosen.source, chosen.subject, chosen.kind, wave, chosen.times_s, disturbed
                )


def _simulated(rng: Generator, rate_bpm: float) -> BeatSource | None:
    heart = simulate(
        seed=int(rng.integers(2**20, 2**31)),
        rate_hz=RATE_HZ,
        heart_rate_bpm=rate_bpm,
        noise_level=log_uniform(rng, 0.002, 0.06),
    )
    return BeatSource.of("", AnnotatedSound.of(heart.recording.samples, heart.segments))


def _disturbed(rng: Generator, wave: Wave) -> Wave:
    """With stray sounds that could pass for a beat, or a noise throughout, and through another device."""
    noise = SOUNDS[str(rng.choice(["breath", "breath", "room", "voice", "handling", "bowel"]))](
        rng, len(wave)
    )
    if (draw := rng.random()) < 0.3:
        wave = wave + noise * (decibels(rng, -22, -6) * rms(wave) / rms(noise))
    elif draw < 0.8:
        wave, level = wave.copy(), beat_level(wave)
        noise = noise / rms(noise) + 0.3 * filter_spectrum(
            white_noise(rng, len(wave)), band(log_uniform(rng, 30, 150), 400, 3)
        )
        for start in rng.integers(len(wave) - RATE_HZ, size=round(log_uniform(rng, 8, 60))):
            burst = noise[start : start + round(log_uniform(rng, 0.04, 0.5) * RATE_HZ)]
            place(wave, burst * np.hanning(len(burst)) * (level * decibels(rng, -26, -8) / rms(burst)), start)
    wave = devices.pass_through(rng, wave, devices.ACOUSTICS)
    return devices.pass_through(rng, wave, devices.HARSH) if rng.random() < 0.4 else wave
