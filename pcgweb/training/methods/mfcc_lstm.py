"""Fits mfcc-lstm, and repeats the experiment of Ravi and Madhavan, with its augmentation and its size."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise

import librosa
import numpy as np
from torch import Tensor, nn

from pcgweb.methods.declaration import Options
from pcgweb.methods.mfcc_lstm import CLIP_S, COEFFICIENTS, METHOD, RATE_HZ
from pcgweb.methods.prediction import ABNORMAL, NORMAL
from pcgweb.recording import Recording
from pcgweb.training.data.datasets import NOT_A_HEART, Clip
from pcgweb.training.job import Job
from pcgweb.training.methods import validation
from pcgweb.training.methods.classifiers import (
    LEARNING_RATE,
    Classifier,
    Indices,
    Observer,
    Rows,
    Weights,
    fit_network,
    training_steps,
)
from pcgweb.training.methods.declaration import Training
from pcgweb.training.methods.labels import two_classes
from pcgweb.training.methods.learning_curves import add_learning_curves
from pcgweb.training.methods.protocols import Experiment, Protocol

PASCAL_CLASSES = METHOD.classes
_MAX_STEPS = 1000
_FULL_SIZE_LEARNING_RATE = 5e-4


class MfccLstm(nn.Module):
    """At full size 2,048, 1,024 and 512 filters and LSTMs of 256 and 128; otherwise far narrower."""

    def __init__(self, classes: int, *, averaged: bool, full_size: bool) -> None:
        super().__init__()
        widths, units = ((2048, 1024, 512), (256, 128)) if full_size else ((64, 64, 64), (64, 64))
        filters = (1 if averaged else COEFFICIENTS, *widths)
        self.averaged = averaged
        self.scale = nn.BatchNorm1d(COEFFICIENTS, affine=False)
        self.convolutions = nn.Sequential()
        for before, after in pairwise(filters):
            pool = nn.MaxPool1d(2, ceil_mode=True)
            self.convolutions.extend(
                [nn.Conv1d(before, after, 5, padding=2), nn.ReLU(), pool, nn.BatchNorm1d(after)]
            )
        self.first = nn.LSTM(filters[-1], units[0])
        self.second = nn.LSTM(*units)
        self.dense = nn.Sequential(
            *(nn.Linear(units[1], 64), nn.ReLU(), nn.Dropout(0.3)),
            *(nn.Linear(64, 32), nn.ReLU(), nn.Dropout(0.3)),
            nn.Linear(32, classes),
        )

    def forward(self, x: Tensor) -> Tensor:
        scaled = self.scale(x.transpose(1, 2)).transpose(1, 2) if self.averaged else self.scale(x)
        sequence = self.convolutions(scaled).permute(2, 0, 1)
        states = self.second(self.first(sequence)[0])[0]
        # Over time the last state alone trains unreliably, and can end up with one output for every heart.
        logits: Tensor = self.dense(states[-1] if self.averaged else states.mean(0))
        return logits


def fit(
    x: Rows, y: Indices, weights: Weights, classes: int, job: Job, observer: Observer | None = None
) -> Classifier:
    """The option `full_size` gives the paper's widths."""
    full_size = bool(job.options.get("full_size"))
    return fit_network(
        partial(MfccLstm, classes, averaged=x.shape[1] == 1, full_size=full_size),
        x,
        y,
        weights,
        job,
        steps=training_steps(x, _MAX_STEPS),
        learning_rate=_FULL_SIZE_LEARNING_RATE if full_size else LEARNING_RATE,
        mixed_precision=full_size,
        observer=observer,
    )


def _time_stretched(recording: Recording, rng: np.random.Generator, options: Options) -> Iterator[Recording]:
    """A slower and a faster copy: whole, or of one clip with faint noise."""
    samples = recording.resampled(RATE_HZ).samples
    for speed in (0.8, 1.2):
        if options.get("averaged"):
            yield Recording(librosa.effects.time_stretch(samples, rate=speed, n_fft=256), RATE_HZ)
            continue
        length = round(1.02 * CLIP_S * speed * RATE_HZ)
        part = samples[rng.integers(max(1, len(samples) - length)) :][:length]
        stretched = librosa.effects.time_stretch(part, rate=speed, n_fft=128)
        noise = rng.standard_normal(len(stretched)) * stretched.std() * rng.uniform(0, 0.005)
        yield Recording(stretched + noise, RATE_HZ)


def _three_classes(clip: Clip) -> str | None:
    label = NOT_A_HEART if clip.label == NOT_A_HEART else two_classes(clip)
    return "murmur" if label == ABNORMAL else label


def _pascal_class(clip: Clip) -> str:
    """The paper's test counts only add up if extra sounds were counted as normal."""
    return clip.label if clip.label in (NOT_A_HEART, "murmur") else NORMAL


def _augment_before_splitting(experiment: Experiment) -> None:
    """The leak that would explain the paper's accuracy: copies of one clip on both sides of the split."""
    experiment.run("augmented_before_split", experiment.random_folds(by_piece=True), by_piece=True)


def _compare_sizes(experiment: Experiment) -> None:
    """On one split of four to one, since the full size takes minutes to fit."""
    folds = experiment.random_split()
    experiment.run("size/narrow", folds)
    full_job = replace(experiment.job, effort=experiment.job.effort / 3, options={"full_size": True})
    experiment.run("size/full", folds, validation.method_fitter(3, full_job))


TRAINING = Training(
    fit=fit,
    label_of=_three_classes,
    augment=_time_stretched,
    protocol=Protocol(
        ("pascal-a", "pascal-b"), PASCAL_CLASSES, _pascal_class, folds=5, options={"averaged": True}
    ),
    comparisons=(add_learning_curves, _augment_before_splitting, _compare_sizes),
)
