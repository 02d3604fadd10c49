"""Fits position-forest, and repeats the comparisons of Puspasari et al.: features, subsets and positions."""

from dataclasses import replace

import numpy as np

from pcgweb.methods import FIRST_STAGE
from pcgweb.methods.position_forest import FEATURES
from pcgweb.methods.prediction import NORMAL, TWO_CLASSES
from pcgweb.recording import Position
from pcgweb.runtime import Metric
from pcgweb.training.evaluation.statistics import share
from pcgweb.training.methods import validation
from pcgweb.training.methods.classifiers import Indices, Rows, fit_forest, random_forest
from pcgweb.training.methods.comparisons import compare_coronary_disease
from pcgweb.training.methods.declaration import Training
from pcgweb.training.methods.labels import two_classes
from pcgweb.training.methods.protocols import Experiment, Protocol
from pcgweb.training.methods.table import Table
from pcgweb.training.methods.validation import Fitted

# The eight subsets of Puspasari's Table II, as places in FEATURES. Where table and text differ, the text.
_SUBSETS = (
    (1, 7, 11),
    (1, 5, 8, 10),
    (0, 2, 4, 6, 9),
    (1, 3, 5, 7, 8, 10, 11),
    (0, 3, 4, 6, 8, 9, 10, 11),
    (1, 2, 5, 7, 8, 9, 10),
    (0, 1, 2, 4, 5, 6, 7, 9, 10, 11),
    tuple(range(12)),
)
_HEADLINE_SUBSET = 7


def _rank_features(experiment: Experiment) -> None:
    table, y = experiment.table, experiment.y
    forest = fit_forest(table.x, y, table.balanced_weights(y), 2, experiment.job).pipeline[-1]
    for place in np.argsort(-forest.feature_importances_):
        experiment.report.add(
            f"importance/{FEATURES[place]}", Metric(value=round(forest.feature_importances_[place], 4))
        )


def _subsets_by_position(experiment: Experiment) -> None:
    """The paper's headline: a forest for each position and subset, in ten random folds of cycles."""
    for position in Position:
        here = validation.at_position(experiment.table, position)
        if not here.any():
            continue
        table, y = experiment.table.only(here), experiment.y[here]
        folds = np.random.default_rng(experiment.job.seed).permutation(len(y)) % experiment.protocol.folds
        truth, subjects = [TWO_CLASSES[c] for c in y], table.by_row([clip.subject for clip in table.clips])
        for number, subset in enumerate(_SUBSETS, 1):
            name = f"paper/subset_{number}/{position}"
            scores = _forest_scores(experiment, name, replace(table, x=table.x[:, subset]), y, folds)
            score = validation.score_labels if number == _HEADLINE_SUBSET else validation.score_accuracy
            score(
                experiment.report,
                name,
                truth,
                validation.predicted_labels(scores, TWO_CLASSES),
                subjects.tolist(),
            )


def _forest_scores(experiment: Experiment, name: str, table: Table, y: Indices, folds: Indices) -> Rows:
    def fitter(known: Table, labels: Indices) -> Fitted:
        return {FIRST_STAGE: fit_forest(known.x, labels, known.balanced_weights(labels), 2, experiment.job)}

    return experiment.job.checkpoint(
        f"{experiment.name}-{name.replace('/', '-')}",
        table.clips,
        lambda: {"rows": validation.cross_validate(table, y, folds, fitter)},
    )["rows"]


def _compare_subsets(experiment: Experiment) -> None:
    """By cycle and position as in the paper, but with subjects apart."""
    table, folds = experiment.table, experiment.subject_folds()
    subjects = table.by_row([clip.subject for clip in table.clips])
    for number, subset in enumerate(_SUBSETS, 1):
        narrowed = replace(table, x=table.x[:, subset])
        fitter = validation.method_fitter(2, replace(experiment.job, effort=experiment.job.effort / 3))
        scores = validation.cross_validate(narrowed, experiment.y, folds, fitter)
        experiment.report.add_auroc(f"subset_{number}/auroc", experiment.y, scores[:, 1], subjects.tolist())
        for position in Position:
            here = validation.at_position(table, position)
            right = scores[here].argmax(axis=1) == experiment.y[here]
            experiment.report.add(
                f"subset_{number}/{position}/accuracy", share(right, subjects[here].tolist())
            )


def _compare_positions(experiment: Experiment) -> None:
    for source in ("bmdhs", "circor"):
        one = replace(experiment, protocol=replace(experiment.protocol, sources=(source,)))
        scores = one.table.by_clip(one.held_out(f"positions/{source}", one.subject_folds()))
        for position in Position:
            here = np.flatnonzero([clip.position is position for clip in one.table.clips])
            if not len(here):
                continue
            people, means = validation.per_person(
                [one.table.clips[number] for number in here.tolist()], scores[here]
            )
            experiment.report.add_auroc(
                f"position/{source}/{position}/auroc",
                [clip.label != NORMAL for clip in people],
                validation.abnormality(means, TWO_CLASSES),
                [clip.subject for clip in people],
            )


# The paper's private data compare young healthy people with older patients. So does BMD-HS, which stands in.
TRAINING = Training(
    fit=random_forest(max_leaves=128),
    by_position=True,
    protocol=Protocol(("bmdhs",), TWO_CLASSES, two_classes, folds=10, by_piece=True),
    comparisons=(
        _rank_features,
        _subsets_by_position,
        _compare_subsets,
        _compare_positions,
        compare_coronary_disease,
    ),
)
