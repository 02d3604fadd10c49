"""How a paper's network learns: its loss and accuracy during training, on seen and on held-out rows."""

from dataclasses import asdict
from functools import partial

import numpy as np
from numpy.typing import NDArray
from sklearn.metrics import accuracy_score, log_loss

from pcgweb.training.evaluation.report import LearningCurve
from pcgweb.training.job import Arrays
from pcgweb.training.methods.classifiers import Classifier, Indices
from pcgweb.training.methods.declaration import load_training
from pcgweb.training.methods.protocols import Experiment

_POINTS = 20
_FEWEST_STEPS_APART = 10
_MOST_ROWS = 400


def add_learning_curves(experiment: Experiment) -> None:
    """One fit by the paper's split, and one with subjects apart."""
    splits = {
        "paper": ("The paper's random split", experiment.random_split()),
        "subjects_apart": ("Subjects apart", experiment.subject_folds()),
    }
    for name, (title, folds) in splits.items():
        compute = partial(_arrays, experiment, folds == 0)
        arrays = experiment.job.checkpoint(
            f"{experiment.name}-learning-{name}", experiment.table.clips, compute
        )
        experiment.report.learning_curves[title] = LearningCurve(**arrays)


def learning_curve(experiment: Experiment, held_out: NDArray[np.bool_]) -> LearningCurve:
    """Fits on all rows but those held out. What is observed does not affect the fit."""
    table, y, classes = experiment.table, experiment.y, len(experiment.protocol.classes)
    known = ~held_out & (y >= 0)
    rng = np.random.default_rng(experiment.job.seed)
    sides: list[Indices] = [
        rng.permutation(np.flatnonzero(side & (y >= 0) & ~table.augmented))[:_MOST_ROWS]
        for side in (known, held_out)
    ]
    steps, loss, accuracy = [], [], []

    def observe(step: int, total: int, network: Classifier) -> None:
        if step == 1 or (total - step) % max(_FEWEST_STEPS_APART, total // _POINTS) == 0:
            pairs = [(y[rows], network.predict(table.x[rows])) for rows in sides]
            steps.append(step)
            loss.append([log_loss(truth, scores, labels=range(classes)) for truth, scores in pairs])
            accuracy.append([accuracy_score(truth, scores.argmax(axis=1)) for truth, scores in pairs])

    training = table.only(known)
    load_training(table.name).fit(
        training.x,
        y[known],
        training.balanced_weights(y[known]),
        classes,
        experiment.job,
        observe,
    )
    return LearningCurve(np.array(steps), np.array(loss), np.array(accuracy))


def _arrays(experiment: Experiment, held_out: NDArray[np.bool_]) -> Arrays:
    return asdict(learning_curve(experiment, held_out))
