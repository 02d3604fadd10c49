"""The examples that the map network is fitted to."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from pcgweb.screening.beatmap import FACTS, MAP_SHAPE, WIDE_MAP_RANGE, BeatMap, map_spans
from pcgweb.screening.features import RATE_HZ
from pcgweb.screening.quality import FEWEST_BEATS
from pcgweb.training.augmentation.augmenter import AugmentedClip, Augmenter
from pcgweb.training.augmentation.transforms import AnnotatedSound
from pcgweb.training.augmentation.waveforms import log_uniform
from pcgweb.training.data.datasets import Clip
from pcgweb.training.progress import track
from pcgweb.training.screening.examples import LABELS, Examples, write_labels

MAP_EXAMPLE = np.dtype([("levels", np.float16, MAP_SHAPE), ("facts", np.float32, FACTS), *LABELS])


def make_map_examples(
    clips: Sequence[Clip], sounds: Sequence[AnnotatedSound], tries: int, *, seed: int
) -> Examples:
    """One for each try that leaves enough clean beats."""
    augmenter = Augmenter(
        clips, sounds, np.random.default_rng(seed), lambda rng: round(log_uniform(rng, 3, 16) * RATE_HZ)
    )
    examples, count = np.zeros(tries, MAP_EXAMPLE), 0
    for _ in track(range(tries), "Mapping beats"):
        augmented = augmenter.draw(hearts_only=True)
        if beat_map := _map_of(augmenter.rng, augmented):
            examples[count]["levels"], examples[count]["facts"] = beat_map.levels, beat_map.facts
            write_labels(examples[count], augmented)
            count += 1
    return examples[:count]


def _map_of(rng: Generator, augmented: AugmentedClip) -> BeatMap | None:
    """The sounds are placed a little off, as the frame network places them through a poor device."""
    if augmented.pairs is None:
        clock = np.where(augmented.corrupted, -1, augmented.heart.clock)
        s1, s2 = _passing(clock, 0.5), _passing(clock, 2.5)
    else:
        clock = np.zeros(len(augmented.corrupted))
        s1, s2 = (each[(each >= 0) & (each < len(clock))] for each in augmented.pairs.astype(np.intp).T)
    middles = np.sort(np.r_[s1, s2])
    is_s1 = np.isin(middles, s1)
    off_s = rng.normal(0, rng.uniform(0, 0.008), len(middles)) + np.where(is_s1, *rng.normal(0, 0.006, 2))
    times_s = middles / RATE_HZ + off_s
    spans = np.column_stack([times_s[:-1], times_s[1:]])
    unbroken = np.diff(np.cumsum(clock < 0)[middles]) == 0
    whole = unbroken & (is_s1[:-1] != is_s1[1:]) & (np.diff(times_s) > 0.05)
    systoles, diastoles = spans[whole & is_s1[:-1]], spans[whole & is_s1[1:]]
    if min(len(systoles), len(diastoles)) < FEWEST_BEATS - 1:
        return None
    return map_spans(
        np.asarray(augmented.heart.wave, np.float32), systoles, diastoles, dynamic_range=WIDE_MAP_RANGE
    )


def _passing(clock: NDArray[np.floating], value: float) -> NDArray[np.intp]:
    return np.flatnonzero((clock[:-1] >= value - 0.5) & (clock[:-1] < value) & (clock[1:] >= value))
