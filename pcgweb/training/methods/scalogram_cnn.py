"""Fits scalogram-cnn, and repeats the comparisons of Sugiyarto et al.: wavelets, depths and image sizes."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
from torch import Tensor, nn

from pcgweb.dsp.wavelets import WAVELETS
from pcgweb.methods import FIRST_STAGE
from pcgweb.methods.prediction import ABNORMAL, TWO_CLASSES, CannotRunError
from pcgweb.methods.scalogram_cnn import COLUMNS, ROWS, normalised_cycles, picture
from pcgweb.recording import Samples
from pcgweb.training.data.datasets import Clip
from pcgweb.training.evaluation.report import Report
from pcgweb.training.job import Arrays, Job
from pcgweb.training.methods import validation
from pcgweb.training.methods.classifiers import (
    Classifier,
    Indices,
    Observer,
    Rows,
    Weights,
    fit_network,
    training_steps,
)
from pcgweb.training.methods.comparisons import compare_coronary_disease
from pcgweb.training.methods.declaration import Training
from pcgweb.training.methods.labels import two_classes
from pcgweb.training.methods.learning_curves import add_learning_curves
from pcgweb.training.methods.protocols import Experiment, Protocol
from pcgweb.training.methods.table import Table
from pcgweb.training.methods.validation import FOLDS, Fitted

_MAX_STEPS = 2000
# Of each side of the whole scalogram. The paper chose a tenth.
_IMAGE_PERCENTAGES = (10, 30, 50, 70, 100)
# The largest image costs a hundred times the smallest, so every size gets this short training.
_IMAGE_STEPS, _IMAGE_BATCH = 150, 8


class ScalogramCnn(nn.Module):
    """Layers of eight 4 x 4 filters, with pooling after all but the last. The paper settles on four."""

    def __init__(
        self,
        classes: int,
        *,
        convolutions: int = 4,
        rows: int = ROWS,
        columns: int = COLUMNS,
    ) -> None:
        super().__init__()
        layers: list[nn.Module] = []
        for depth in range(convolutions):
            layers += [
                nn.ZeroPad2d((1, 2, 1, 2)),
                nn.Conv2d(8 if depth else 3, 8, 4),
                nn.BatchNorm2d(8),
                nn.ReLU(),
            ]
            layers.append(nn.MaxPool2d(2) if depth < convolutions - 1 else nn.Flatten())
        shrinkage = 2 ** (convolutions - 1)
        cells = (rows // shrinkage) * (columns // shrinkage)
        self.layers = nn.Sequential(*layers, nn.Linear(8 * cells, classes))

    def forward(self, x: Tensor) -> Tensor:
        logits: Tensor = self.layers(x.permute(0, 3, 1, 2) - 0.5)
        return logits


def fit(
    x: Rows, y: Indices, weights: Weights, classes: int, job: Job, observer: Observer | None = None
) -> Classifier:
    """The option `convolutions` gives the network's depth."""
    build = partial(ScalogramCnn, classes, convolutions=int(job.options.get("convolutions", 4)))
    return fit_network(build, x, y, weights, job, steps=training_steps(x, _MAX_STEPS), observer=observer)


def _compare_wavelets(experiment: Experiment) -> None:
    for wavelet in WAVELETS:
        # Morlet is the default, and shares its checkpoints with the main results.
        other = experiment if wavelet == "morlet" else experiment.with_options(wavelet=wavelet)
        other = replace(other, report=Report(), predictions={})
        other.run("subjects_apart", other.subject_folds())
        for metric in ("balanced_accuracy", "auroc"):
            experiment.report.add(
                f"wavelet/{wavelet}/{metric}", other.report.figures[f"subjects_apart/{metric}"]
            )


def _compare_depths(experiment: Experiment) -> None:
    """One to five convolution layers, with subjects apart, each for a third of the usual steps."""
    for count in range(1, 6):
        job = replace(experiment.job, effort=experiment.job.effort / 3, options={"convolutions": str(count)})
        experiment.run(f"layers/{count}", experiment.subject_folds(), validation.method_fitter(2, job))


def _compare_image_sizes(experiment: Experiment) -> None:
    """On one cycle for each patient and position, with subjects apart."""
    clips, cycles = [], []
    for clip in {(clip.subject, clip.position): clip for clip in experiment.table.clips}.values():
        with suppress(CannotRunError):
            cycles += normalised_cycles(clip.read(), 1)
            clips.append(clip)
    truth, subjects = [str(two_classes(clip)) for clip in clips], [clip.subject for clip in clips]
    for percentage in _IMAGE_PERCENTAGES:
        name, checkpoint = f"image_size/{percentage}", f"{experiment.name}-image-size-{percentage}"
        compute = partial(_held_out_at_size, experiment, clips, cycles, percentage)
        scores = experiment.job.checkpoint(checkpoint, clips, compute)["rows"]
        validation.score_labels(
            experiment.report, name, truth, validation.predicted_labels(scores, TWO_CLASSES), subjects
        )
        abnormal = [label == ABNORMAL for label in truth]
        experiment.report.add_auroc(f"{name}/auroc", abnormal, scores[:, 1], subjects)


def _held_out_at_size(
    experiment: Experiment, clips: Sequence[Clip], cycles: Sequence[Samples], percentage: int
) -> Arrays:
    job = experiment.job
    rows, columns = (side * percentage // 10 for side in (ROWS, COLUMNS))
    x = np.stack([picture(cycle, "morlet", rows, columns) for cycle in cycles])
    table = Table(experiment.name, clips, x, np.arange(len(x)), np.zeros(len(x), bool))

    def fitter(known: Table, y: Indices) -> Fitted:
        build = partial(ScalogramCnn, len(TWO_CLASSES), rows=rows, columns=columns)
        weights = known.balanced_weights(y)
        return {
            FIRST_STAGE: fit_network(build, known.x, y, weights, job, steps=_IMAGE_STEPS, batch=_IMAGE_BATCH)
        }

    y, folds = (
        validation.targets(table, TWO_CLASSES, two_classes),
        validation.by_subject(table, FOLDS, job.seed),
    )
    return {"rows": validation.cross_validate(table, y, folds, fitter)}


# The paper's private data compare young healthy people with older patients. So does BMD-HS, which stands in.
TRAINING = Training(
    fit=fit,
    protocol=Protocol(("bmdhs",), TWO_CLASSES, two_classes, folds=5, by_piece=True),
    comparisons=(
        add_learning_curves,
        _compare_wavelets,
        _compare_depths,
        _compare_image_sizes,
        compare_coronary_disease,
    ),
)
