"""A method's inputs for a list of clips, a row for each piece, made by the functions that inference calls."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pcgweb.errors import PcgError
from pcgweb.methods import load_method
from pcgweb.methods.declaration import FeatureSet
from pcgweb.methods.prediction import CannotRunError
from pcgweb.training.data.datasets import Clip
from pcgweb.training.job import Arrays, Job
from pcgweb.training.methods.classifiers import Indices, Rows
from pcgweb.training.methods.declaration import Augment, load_training
from pcgweb.training.progress import track


@dataclass(frozen=True)
class Table:
    """The inputs of many clips.

    Attributes:
        name: The method's, or that of a second stage's own features.
        clips: All that were read. One on which the method could not run has no row.
        x: Shape (rows, ...).
        clip_index: Shape (rows,): each row's place in `clips`.
        augmented: Shape (rows,): the rows that augmentation made, which count in no clip's prediction.
    """

    name: str
    clips: Sequence[Clip]
    x: Rows
    clip_index: Indices
    augmented: NDArray[np.bool_]

    def by_row(self, by_clip: Sequence[Any]) -> NDArray[Any]:
        return np.asarray(by_clip)[self.clip_index]

    def by_clip(self, probabilities: Rows) -> Rows:
        """The mean over each clip's rows; NaN for a clip on which the method could not run."""
        sums = np.zeros((len(self.clips), probabilities.shape[1]), np.float32)
        np.add.at(sums, self.clip_index[~self.augmented], probabilities[~self.augmented])
        counts = np.bincount(self.clip_index[~self.augmented], minlength=len(self.clips))
        return np.asarray(sums / np.where(counts, counts, np.nan)[:, None], np.float32)

    def only(self, rows: NDArray[np.bool_]) -> "Table":
        return replace(self, x=self.x[rows], clip_index=self.clip_index[rows], augmented=self.augmented[rows])

    def balanced_weights(self, y: Indices) -> NDArray[np.float64]:
        """Within each source every class weighs the same, so that knowing the device tells nothing.

        A source weighs as the square root of its number of rows.
        """
        cells = list(zip(self.by_row([clip.source for clip in self.clips]).tolist(), y.tolist(), strict=True))
        rows, sizes = Counter(cells), Counter(source for source, _ in cells)
        classes = Counter(source for source, _ in rows)
        return np.array([sizes[cell[0]] ** 0.5 / classes[cell[0]] / rows[cell] for cell in cells])


def make_table(name: str, clips: Sequence[Clip], job: Job) -> Table:
    """The inputs of this method's first stage, with its augmentation."""
    return extract_features(
        FeatureSet(name, load_method(name).inputs), clips, job, load_training(name).augment
    )


def extract_features(
    features: FeatureSet, clips: Sequence[Clip], job: Job, augment: Augment | None = None
) -> Table:
    """Each source is a checkpoint of its own, which training and evaluation share."""
    x, clip_index, augmented = [], [], []
    for source in dict.fromkeys(clip.source for clip in clips):
        numbers = np.flatnonzero([clip.source == source for clip in clips])
        part = _source_rows(features, [clips[number] for number in numbers.tolist()], job, augment)
        if len(part["x"]):
            x.append(part["x"])
            clip_index.append(numbers[part["owner"]])
            augmented.append(part["copy"])
    if not x:
        raise PcgError(
            "no_data", f"{features.name} could not run on any recording: all are silent or too short."
        )
    return Table(
        features.name, clips, np.concatenate(x), np.concatenate(clip_index), np.concatenate(augmented)
    )


def _source_rows(features: FeatureSet, clips: Sequence[Clip], job: Job, augment: Augment | None) -> Arrays:
    def compute() -> Arrays:
        rng = np.random.default_rng(job.seed)
        x, clip_index, augmented = [], [], []
        for number in track(range(len(clips)), f"Features, {clips[0].source}"):
            recording = clips[number].read()
            with suppress(CannotRunError):
                copies = augment(recording, rng, job.options) if augment else ()
                for turn, version in enumerate(chain([recording], copies)):
                    rows = features.inputs(version, job.options)
                    x += list(rows)
                    clip_index += [number] * len(rows)
                    augmented += [turn > 0] * len(rows)
        return {"x": np.array(x), "owner": np.array(clip_index), "copy": np.array(augmented)}

    return replace(job, effort=1.0).checkpoint(f"{features.name}-{clips[0].source}", clips, compute)
