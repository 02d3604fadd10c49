"""Fits the five-class stage so that the device cannot tell the class, and scores it on other sources.

A classifier learns the device wherever a lesion comes from one source, or from a few edited recordings as in
Yaseen. So it trains on every class from each source, and the sources that were checked by echocardiography
are kept for scoring.
"""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pcgweb.methods import load_method
from pcgweb.methods.declaration import FeatureSet
from pcgweb.methods.prediction import NORMAL, SCORE_ACCURACY, SCORE_GUESSING, TWO_CLASSES, Prediction
from pcgweb.runtime import Metric
from pcgweb.training.data.datasets import Clip
from pcgweb.training.evaluation.report import Report
from pcgweb.training.evaluation.statistics import share
from pcgweb.training.job import Job
from pcgweb.training.methods import validation
from pcgweb.training.methods.classifiers import Classifier, Rows
from pcgweb.training.methods.declaration import load_training
from pcgweb.training.methods.labels import FIVE_CLASSES, own_label
from pcgweb.training.methods.lesion_examples import example_table
from pcgweb.training.methods.table import Table, extract_features
from pcgweb.training.methods.validation import THRESHOLD

MEASURED_ON = "adults of BMD-HS, a source that it never saw"
_HEADLINE_SOURCE = "bmdhs"
_SOURCES_WITH_LESIONS = (_HEADLINE_SOURCE, "cinc-a")
# The first stage has already stopped most normal hearts.
_NORMAL_WEIGHT = 0.3


class FittedStage(NamedTuple):
    """A fitted stage, the name of its own input if it has one, and a row of what it reads."""

    classifier: Classifier
    own_input: str | None
    example: Rows


def can_be_fitted(table: Table) -> bool:
    """Whether the table's method has a second stage, and its clips have the five classes."""
    usable = (table.clips[number] for number in np.unique(table.clip_index))
    labels = {clip.label for clip in usable if clip.source == "yaseen"}
    return load_method(table.name).second_stage is not None and set(FIVE_CLASSES) <= labels


def fit_second_stage(report: Report, table: Table, first: Rows, job: Job) -> FittedStage:
    """Fits the stage and scores that very fit.

    `table` holds the first stage's inputs, and `first` each clip's held-out probabilities from that stage.
    """
    method = load_method(table.name)
    own = method.second_stage.features if method.second_stage else None
    examples = example_table(own or FeatureSet(table.name, method.inputs), table.clips, job)
    y = validation.targets(examples, FIVE_CLASSES, own_label)
    weights = examples.balanced_weights(y) * np.where(y == FIVE_CLASSES.index(NORMAL), _NORMAL_WEIGHT, 1)
    classifier = load_training(table.name).fit(examples.x, y, weights, len(FIVE_CLASSES), job)
    scored = np.isin([clip.source for clip in table.clips], (*_SOURCES_WITH_LESIONS, "circor"))
    reached = np.flatnonzero(scored & (validation.abnormality(first, TWO_CLASSES) >= THRESHOLD))
    second = np.full((len(first), len(FIVE_CLASSES)), np.nan, np.float32)
    if len(reached) and own:
        rows = extract_features(own, [table.clips[number] for number in reached.tolist()], job)
        second[reached] = rows.by_clip(classifier.predict(rows.x))
    elif len(reached):
        rows = table.only(np.isin(table.clip_index, reached))
        second = rows.by_clip(classifier.predict(rows.x))
    score_sources(report, table.clips, first, second)
    return FittedStage(classifier, own.name if own else None, examples.x[:1])


def score_sources(report: Report, clips: Sequence[Clip], first: Rows, second: Rows) -> None:
    """Scores by recording, from each clip's probabilities in the two stages."""
    reached = (validation.abnormality(first, TWO_CLASSES) >= THRESHOLD) & ~np.isnan(second[:, 0])
    sources = np.array([clip.source for clip in clips])
    for source in _SOURCES_WITH_LESIONS:
        known = (sources == source) & [bool(findings(clip)) for clip in clips]
        rows = np.flatnonzero(known & reached)
        _score_stage(report, f"second_stage/{source}", [clips[row] for row in rows.tolist()], second[rows])
        rows = np.flatnonzero(known & [len(findings(clip)) == 1 for clip in clips])
        whole = validation.cascaded(first[rows], second[rows])
        _score_cascade(report, f"cascade/{source}", [clips[row] for row in rows.tolist()], whole)
    for key, metric in ((SCORE_ACCURACY, "accuracy"), (SCORE_GUESSING, "guessing")):
        report.add(key, report.figures.get(f"second_stage/{_HEADLINE_SOURCE}/{metric}"))
    # CirCor names no lesions, but shows whether one device gets one answer.
    if len(rows := np.flatnonzero((sources == "circor") & reached)):
        predicted = validation.predicted_labels(second[rows], FIVE_CLASSES)
        report.add_confusion("second_stage/circor", [clips[row].label for row in rows.tolist()], predicted)
        commonest = max(Counter(predicted).values()) / len(predicted)
        report.add("second_stage/circor/commonest_answer", Metric(value=round(commonest, 4)))


def score_predictions(report: Report, clips: Sequence[Clip], predictions: Sequence[Prediction]) -> None:
    """Scores an installed model's second stage, if it has one, from its prediction for each clip."""
    if any(tuple(each.second_stage) == FIVE_CLASSES for each in predictions):
        first = [[each.probabilities.get(name, np.nan) for name in TWO_CLASSES] for each in predictions]
        second = [[each.second_stage.get(name, np.nan) for name in FIVE_CLASSES] for each in predictions]
        score_sources(report, clips, np.array(first, np.float32), np.array(second, np.float32))


def findings(clip: Clip) -> list[str]:
    """Those of the five classes that the subject has. BMD-HS's patients may have several."""
    return [name for name in FIVE_CLASSES if name in clip.label.split("+")]


def _score_stage(report: Report, name: str, clips: Sequence[Clip], probabilities: Rows) -> None:
    if not clips:
        return
    has = np.array([[each in findings(clip) for each in FIVE_CLASSES] for clip in clips])
    subjects = [clip.subject for clip in clips]
    report.add(f"{name}/accuracy", share(has[np.arange(len(has)), probabilities.argmax(axis=1)], subjects))
    report.add(f"{name}/guessing", Metric(value=round(has.mean(axis=0).max(), 4)))
    for c, lesion in enumerate(FIVE_CLASSES):
        if lesion != NORMAL:
            report.add_auroc(f"{name}/{lesion}/auroc", has[:, c], probabilities[:, c], subjects)


def _score_cascade(report: Report, name: str, clips: Sequence[Clip], probabilities: Rows) -> None:
    if clips:
        truth, subjects = [findings(clip)[0] for clip in clips], [clip.subject for clip in clips]
        validation.score_labels(
            report, name, truth, validation.predicted_labels(probabilities, FIVE_CLASSES), subjects
        )
