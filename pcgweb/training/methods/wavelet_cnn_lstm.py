"""Fits wavelet-cnn-lstm, and repeats the comparisons of Choudhary et al.: two classes, and an ablation."""

import math
from functools import partial

import torch
from torch import Tensor, nn

from pcgweb.methods.wavelet_cnn_lstm import COEFFICIENTS
from pcgweb.training.job import Job
from pcgweb.training.methods.classifiers import (
    Classifier,
    Indices,
    Observer,
    Rows,
    Weights,
    fit_network,
    training_steps,
)
from pcgweb.training.methods.comparisons import compare_two_classes, score_cascade
from pcgweb.training.methods.declaration import Training
from pcgweb.training.methods.labels import FIVE_CLASSES, own_label
from pcgweb.training.methods.learning_curves import add_learning_curves
from pcgweb.training.methods.protocols import Experiment, Protocol

_MAX_STEPS = 800
# What the strides and the pooling of WaveletCnnLstm come to.
_COEFFICIENTS_PER_STEP = 64


class WaveletCnnLstm(nn.Module):
    """Three convolutions of 33, 21 and 11 taps, each pooled, then an LSTM of 64 units.

    The paper also tries each half alone. The LSTM alone reads the coefficients 64 at a step, and so takes as
    many steps as it does behind the convolutions.
    """

    def __init__(self, classes: int, *, cnn: bool = True, lstm: bool = True) -> None:
        super().__init__()
        self.convolutions = nn.Sequential()
        for before, after, taps, stride in ((1, 32, 33, 4), (32, 16, 21, 2), (16, 16, 11, 1)) if cnn else ():
            convolution = nn.Conv2d(before, after, (1, taps), (1, stride), (0, taps // 2))
            self.convolutions.extend([convolution, nn.BatchNorm2d(after), nn.ReLU(), nn.MaxPool2d((1, 2))])
        width = 16 if cnn else _COEFFICIENTS_PER_STEP
        self.lstm = nn.LSTM(width, 64) if lstm else None
        # The bands lie end to end, so every step of the LSTM is kept: its place tells the band.
        steps = math.ceil(COEFFICIENTS / _COEFFICIENTS_PER_STEP)
        size = steps * (64 if lstm else width)
        self.dense = nn.Sequential(nn.Flatten(), nn.Dropout(0.3), nn.Linear(size, classes))

    def forward(self, x: Tensor) -> Tensor:
        # A murmur's coefficients are a hundredth of the valve sounds', and their signs are random.
        sizes = x.abs() / (x * x + 1e-4) ** 0.35
        if len(self.convolutions):
            features = self.convolutions(sizes[:, None, None].contiguous(memory_format=torch.channels_last))
            sequence = features[:, :, 0].permute(2, 0, 1)
        else:
            padded = nn.functional.pad(sizes, (0, -sizes.shape[1] % _COEFFICIENTS_PER_STEP))
            sequence = padded.reshape(len(x), -1, _COEFFICIENTS_PER_STEP).transpose(0, 1)
        if self.lstm is not None:
            sequence = self.lstm(sequence)[0]
        logits: Tensor = self.dense(sequence.transpose(0, 1))
        return logits


def fit(
    x: Rows, y: Indices, weights: Weights, classes: int, job: Job, observer: Observer | None = None
) -> Classifier:
    """The option `only`, cnn or lstm, keeps that half of the network."""
    only = job.options.get("only")
    build = partial(WaveletCnnLstm, classes, cnn=only != "lstm", lstm=only != "cnn")
    return fit_network(build, x, y, weights, job, steps=training_steps(x, _MAX_STEPS), observer=observer)


def _ablate(experiment: Experiment) -> None:
    """The CNN alone and the LSTM alone: on one random split as in the paper, and with subjects apart."""
    experiment.score("cnn_and_lstm/paper", experiment.random_split(), experiment.predictions["paper"])
    for half in ("cnn", "lstm"):
        fitter = experiment.with_options(only=half).fitter
        experiment.run(f"{half}_only/paper", experiment.random_split(), fitter)
        experiment.run(f"{half}_only/subjects_apart", experiment.subject_folds(), fitter)


TRAINING = Training(
    fit=fit,
    protocol=Protocol(("yaseen",), FIVE_CLASSES, own_label, folds=5),
    comparisons=(add_learning_curves, compare_two_classes, score_cascade, _ablate),
)
