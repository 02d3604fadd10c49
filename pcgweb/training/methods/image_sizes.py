"""Sugiyarto's comparison of image sizes, from the whole scalogram down to the tenth that the paper chose."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from pcgweb.methods import FIRST_STAGE, scalogram_cnn
from pcgweb.methods.prediction import CannotRunError
from pcgweb.recording import Samples
from pcgweb.training.data.datasets import Clip
from pcgweb.training.job import Arrays, Job
from pcgweb.training.methods import validation
from pcgweb.training.methods.classifiers import Numbers, fit_network
from pcgweb.training.methods.networks import ScalogramCnn
from pcgweb.training.methods.protocols import Experiment
from pcgweb.training.methods.table import Table
from pcgweb.training.methods.train import FOLDS, two_classes
from pcgweb.training.methods.validation import TWO_CLASSES, Fitted

PERCENTAGES = (10, 30, 50, 70, 100)
# The largest image costs a hundred times the smallest, so every size gets this short training.
_STEPS, _BATCH = 150, 8


def compare_image_sizes(experiment: Experiment) -> None:
    """On one cycle for each patient and position, with subjects apart."""
    clips, cycles = [], []
    for clip in {(clip.subject, clip.position): clip for clip in experiment.table.clips}.values():
        with suppress(CannotRunError):
            cycles += scalogram_cnn.normalised_cycles(clip.read(), 1)
            clips.append(clip)
    truth, subjects = [str(two_classes(clip)) for clip in clips], [clip.subject for clip in clips]
    for percentage in PERCENTAGES:
        name, compute = (
            f"image_size/{percentage}",
            partial(_held_out, clips, cycles, percentage, experiment.job),
        )
        scores = experiment.job.checkpoint(f"{experiment.name}-image-size-{percentage}", clips, compute)[
            "rows"
        ]
        validation.score_answers(
            experiment.report, name, truth, validation.answers(scores, TWO_CLASSES), subjects
        )
        abnormal = [label == validation.ABNORMAL for label in truth]
        experiment.report.add_auroc(f"{name}/auroc", abnormal, scores[:, 1], subjects)


def _held_out(clips: Sequence[Clip], cycles: Sequence[Samples], percentage: int, job: Job) -> Arrays:
    rows, columns = (side * percentage // 10 for side in (scalogram_cnn.ROWS, scalogram_cnn.COLUMNS))
    x = np.stack([scalogram_cnn.picture(cycle, "morlet", rows, columns) for cycle in cycles])
    table = Table("scalogram-cnn", clips, x, np.arange(len(x)), np.zeros(len(x), bool))

    def fitter(known: Table, y: Numbers) -> Fitted:
        build = partial(ScalogramCnn, len(TWO_CLASSES), rows=rows, columns=columns)
        weights = known.balanced_weights(y)
        return {FIRST_STAGE: fit_network(build, known.x, y, weights, job, steps=_STEPS, batch=_BATCH)}

    y, folds = (
        validation.targets(table, TWO_CLASSES, two_classes),
        validation.by_subject(table, FOLDS, job.seed),
    )
    return {"rows": validation.cross_validate(table, y, folds, fitter)}
