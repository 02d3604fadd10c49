"""Fitting on some rows of a table, and scoring on the rest."""

from collections import defaultdict
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from pcgweb.methods import FIRST_STAGE, choose_label
from pcgweb.methods.prediction import ABNORMAL, NORMAL, TWO_CLASSES
from pcgweb.recording import Position
from pcgweb.training.data.datasets import Clip
from pcgweb.training.data.splits import subject_folds
from pcgweb.training.evaluation.report import Report
from pcgweb.training.evaluation.statistics import balanced_accuracy, share
from pcgweb.training.job import Job
from pcgweb.training.methods.classifiers import Classifier, Indices, Rows
from pcgweb.training.methods.declaration import load_training
from pcgweb.training.methods.labels import LabelOf
from pcgweb.training.methods.table import Table
from pcgweb.training.progress import track

FOLDS = 3
NO_ANSWER = "no answer"
THRESHOLD = 0.5
_FEWEST_SUBJECTS_AT_A_POSITION = 5

Fitted = dict[str, Classifier]
Fitter = Callable[[Table, Indices], Fitted]


def targets(table: Table, classes: Sequence[str], label_of: LabelOf) -> Indices:
    """Each row's class number; -1 for a row that is not trained on."""
    labels = [label_of(clip) for clip in table.clips]
    return table.by_row([classes.index(label) if label in classes else -1 for label in labels])


def method_fitter(classes: int, job: Job) -> Fitter:
    """Fits the table's method; if it is `by_position`, also at each position with subjects of every class."""

    def fit_rows(table: Table, y: Indices) -> Classifier:
        return load_training(table.name).fit(table.x, y, table.balanced_weights(y), classes, job)

    def fitter(table: Table, y: Indices) -> Fitted:
        fitted = {FIRST_STAGE: fit_rows(table, y)}
        subjects = table.by_row([clip.subject for clip in table.clips])
        for position in Position if load_training(table.name).by_position else ():
            here = at_position(table, position)
            if all(
                len(set(subjects[here & (y == c)])) >= _FEWEST_SUBJECTS_AT_A_POSITION for c in range(classes)
            ):
                fitted[position.value] = fit_rows(table.only(here), y[here])
        return fitted

    return fitter


def at_position(table: Table, position: str) -> NDArray[np.bool_]:
    return table.by_row([clip.position == position for clip in table.clips])


def predict(fitted: Fitted, table: Table) -> Rows:
    probabilities = fitted[FIRST_STAGE].predict(table.x)
    for position in fitted.keys() & set(Position):
        if (here := at_position(table, position)).any():
            probabilities[here] = fitted[position].predict(table.x[here])
    return probabilities


def by_subject(table: Table, folds: int, seed: int) -> Indices:
    """Each row's fold, with a subject's rows and their copies together."""
    fold_of = subject_folds(table.clips, folds=folds, seed=seed)
    return table.by_row([fold_of[clip.subject] for clip in table.clips])


def cross_validate(table: Table, y: Indices, folds: Indices, fitter: Fitter) -> Rows:
    """Each row's probabilities from a model fitted without its fold. Fold -1 is never scored: NaN."""
    probabilities = np.full((len(y), y.max() + 1), np.nan, np.float32)
    for fold in track(sorted(set(folds.tolist()) - {-1}), "Fitting folds"):
        known = (folds != fold) & (y >= 0)
        scores = predict(fitter(table.only(known), y[known]), table.only(folds == fold))
        probabilities[folds == fold] = scores[:, : probabilities.shape[1]]
    return probabilities


def predicted_labels(
    probabilities: Rows, classes: tuple[str, ...], threshold: float | None = None
) -> list[str]:
    return [
        NO_ANSWER if np.isnan(row[0]) else classes[choose_label(row, classes, threshold)]
        for row in probabilities
    ]


def score_labels(
    report: Report, name: str, truth: Sequence[str], predicted: Sequence[str], subjects: Sequence[str]
) -> None:
    """The accuracies, the confusion matrix, MCC, and each class's metrics."""
    score_accuracy(report, name, truth, predicted, subjects)
    report.add_confusion(name, truth, predicted)
    report.add_class_metrics(name, truth, predicted)


def score_accuracy(
    report: Report, name: str, truth: Sequence[str], predicted: Sequence[str], subjects: Sequence[str]
) -> None:
    """Accuracy and balanced accuracy. A clip without a prediction counts as wrong."""
    report.add(f"{name}/accuracy", share(np.array(truth) == np.array(predicted), subjects))
    report.add(f"{name}/balanced_accuracy", balanced_accuracy(truth, predicted, subjects))


def per_person(clips: Sequence[Clip], probabilities: Rows) -> tuple[list[Clip], Rows]:
    """One clip to stand for each subject and label, and the mean of their recordings' probabilities."""
    groups = defaultdict(list)
    for number, clip in enumerate(clips):
        groups[clip.subject, clip.label].append(number)
    known = [
        [n for n in numbers if not np.isnan(probabilities[n, 0])] or numbers for numbers in groups.values()
    ]
    return [clips[numbers[0]] for numbers in known], np.array([probabilities[n].mean(axis=0) for n in known])


def cascaded(first: Rows, second: Rows) -> Rows:
    """The second stage's probabilities, but "normal" where the first stops. Both have that class first."""
    stopped = abnormality(first, TWO_CLASSES) < THRESHOLD
    return np.where(stopped[:, None], np.eye(second.shape[1], dtype=np.float32)[0], second)


def abnormality(probabilities: Rows, classes: Sequence[str]) -> Rows:
    """The probability of anything but normal; 0.5 where the method could not run."""
    return np.nan_to_num(1 - probabilities[:, classes.index(NORMAL)], nan=0.5)


def score_people(
    report: Report, name: str, clips: Sequence[Clip], probabilities: Rows, classes: tuple[str, ...]
) -> None:
    """Normal against all else, with each person classified by the mean over their recordings."""
    people, means = per_person(clips, probabilities)
    subjects, truth = [clip.subject for clip in people], [clip.label != NORMAL for clip in people]
    report.add_auroc(f"{name}/auroc", truth, abnormality(means, classes), subjects)
    chosen = predicted_labels(means, classes, THRESHOLD)
    predicted = [label if label in (NORMAL, NO_ANSWER) else ABNORMAL for label in chosen]
    score_labels(report, name, [TWO_CLASSES[each] for each in truth], predicted, subjects)
