"""Trains a method for use: on the public sets together, or on a manifest's own classes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from pydantic import JsonValue

from pcgweb.methods import CASCADE, CYCLE_PROFILE, SECOND_STAGE, pipeline
from pcgweb.methods.prediction import NORMAL, SCORE_ACCURACY, SCORE_MEASURED_ON
from pcgweb.runtime import Metric
from pcgweb.training.cards import Trained, count_subjects, make_card
from pcgweb.training.data.datasets import MANIFEST, NOT_A_HEART, Clip, credit, has_valve_disease
from pcgweb.training.data.splits import require_subjects
from pcgweb.training.evaluation.report import Report
from pcgweb.training.evaluation.statistics import auroc, bootstrap
from pcgweb.training.job import Job
from pcgweb.training.methods import second_stage, validation
from pcgweb.training.methods.classifiers import Numbers, Rows, export
from pcgweb.training.methods.second_stage import FIVE_CLASSES as FIVE_CLASSES
from pcgweb.training.methods.table import Table, make_table
from pcgweb.training.methods.validation import ABNORMAL, THRESHOLD, TWO_CLASSES

FOLDS = 3
PASCAL_CLASSES = (NOT_A_HEART, "murmur", NORMAL)
# The sets with both normal hearts and murmurs. Coronary disease is silent, and is not trained on.
_SOURCES = ("circor", "bmdhs", "cinc-a", "pascal-a", "pascal-b", "yaseen")
_CLINICAL = {"circor": "CirCor", "bmdhs": "BMD-HS"}


@dataclass(frozen=True)
class Task:
    clips: list[Clip]
    classes: tuple[str, ...]
    label_of: Callable[[Clip], str | None]

    @property
    def own(self) -> bool:
        return self.clips[0].source == MANIFEST


class HeldOut(NamedTuple):
    """Each clip's probabilities from a model that never saw its subject, and who was scored."""

    probabilities: Rows
    measured_on: str


def task_for(name: str, clips: Sequence[Clip]) -> Task:
    if clips[0].source == MANIFEST:
        task = Task(list(clips), tuple(sorted({clip.label for clip in clips})), lambda clip: clip.label)
    else:
        chosen = [clip for source in _SOURCES for clip in labelled(clips, source)]
        three = name == "mfcc-lstm" and any(clip.label == NOT_A_HEART for clip in chosen)
        task = (
            Task(chosen, PASCAL_CLASSES, _three_classes) if three else Task(chosen, TWO_CLASSES, two_classes)
        )
    require_subjects(count_subjects(task.clips, task.label_of, task.classes))
    return task


def labelled(clips: Sequence[Clip], source: str) -> list[Clip]:
    return [clip for clip in clips if clip.source == source and clip.label != "unknown"]


def two_classes(clip: Clip) -> str | None:
    """None for a sound that is neither, and for a quiet position of a patient with a murmur elsewhere."""
    if clip.murmur or has_valve_disease(clip):
        return ABNORMAL
    return NORMAL if clip.label == NORMAL else None


def _three_classes(clip: Clip) -> str | None:
    label = NOT_A_HEART if clip.label == NOT_A_HEART else two_classes(clip)
    return "murmur" if label == ABNORMAL else label


def train_method(name: str, clips: Sequence[Clip], job: Job) -> Trained:
    """Cross-validates by subject for the card's figures, then fits on everyone."""
    task = task_for(name, clips)
    table = make_table(name, task.clips, job)
    y = validation.targets(table, task.classes, task.label_of)
    usable = [task.clips[number] for number in np.unique(table.owner)]
    subjects = count_subjects(usable, task.label_of, task.classes)
    require_subjects(subjects, f" with a recording that {name} can use")
    report = Report()
    probabilities, measured_on = held_out(report, task, table, job)
    fitted = validation.method_fitter(len(task.classes), job)(table.only(y >= 0), y[y >= 0])
    # The figures above come from other fits. This one shows that the fit which is shipped did not fail.
    own = table.by_clip(validation.predict(fitted, table))
    report.add("training_set/auroc", _fit_to_labels(task, own))
    options: dict[str, JsonValue] = {**job.options, "measured_on": measured_on}
    reads = {}
    if second_stage.can_be_fitted(table):
        second = second_stage.fit_second_stage(report, table, probabilities, job)
        fitted[SECOND_STAGE], reads[SECOND_STAGE] = second.classifier, (second.reads, second.example)
        options |= {SECOND_STAGE: list(FIVE_CLASSES), CASCADE: True}
        if second.reads == CYCLE_PROFILE:
            options[CYCLE_PROFILE] = True
        if SCORE_ACCURACY in report.figures:
            options[SCORE_MEASURED_ON] = second_stage.MEASURED_ON
    onnx = export(fitted, table.x[:1], reads)
    card = make_card(
        onnx,
        job,
        name=name,
        classes=task.classes,
        input_rate_hz=pipeline(name).RATE_HZ,
        threshold=None if task.own else THRESHOLD,
        sources=credit(usable),
        subjects=subjects,
        figures=report.figures,
        options=options,
    )
    return Trained(onnx, card, report)


def held_out(report: Report, task: Task, table: Table, job: Job) -> HeldOut:
    """Adds the figures on subjects that each fold's model never saw."""
    y = validation.targets(table, task.classes, task.label_of)
    folds, fitter = (
        validation.by_subject(table, FOLDS, job.seed),
        validation.method_fitter(len(task.classes), job),
    )
    stage = job.checkpoint(
        f"{table.name}-held-out",
        task.clips,
        lambda: {"rows": validation.cross_validate(table, y, folds, fitter)},
    )
    probabilities = table.by_clip(stage["rows"])
    if task.own:
        score_own(report, "held_out", task.clips, probabilities, task.classes)
        count = len({clip.subject for clip in task.clips})
        return HeldOut(probabilities, f"{count} subjects of the training manifest, each unseen")
    clinical = [source for source in _CLINICAL if any(clip.source == source for clip in task.clips)]
    for source in clinical:
        here = np.flatnonzero([clip.source == source for clip in task.clips])
        part = [task.clips[number] for number in here]
        validation.score_people(report, f"held_out/{source}", part, probabilities[here], task.classes)
    _score_averaged(report, task, probabilities, clinical or list(_SOURCES))
    names = " and ".join(_CLINICAL[source] for source in clinical) or "the training sets"
    whom = f"unseen patients of {names}, normal against abnormal, averaged over the sets"
    return HeldOut(probabilities, whom)


def score_own(
    report: Report, name: str, clips: Sequence[Clip], probabilities: Rows, classes: tuple[str, ...]
) -> None:
    """Any classes, by person. The AUROC is the mean over the classes of each against the rest."""
    people, means = validation.per_person(clips, probabilities)
    truth, subjects = [clip.label for clip in people], [clip.subject for clip in people]
    validation.score_answers(report, name, truth, validation.answers(means, classes), subjects)
    member, scores = np.array(truth)[:, None] == np.array(classes), np.nan_to_num(means, nan=1 / len(classes))
    present = np.flatnonzero(member.any(axis=0))
    for c in present:
        report.add_auroc(f"{name}/{classes[c]}/auroc", member[:, c], scores[:, c], subjects)
    mean = bootstrap(
        lambda rows: float(np.mean([auroc(member[rows, c], scores[rows, c]) for c in present])), subjects
    )
    report.add(f"{name}/auroc", mean)


def _score_averaged(report: Report, task: Task, probabilities: Rows, sources: list[str]) -> None:
    people, means = validation.per_person(task.clips, probabilities)
    kept = np.flatnonzero([clip.source in sources for clip in people])
    source = np.array([people[number].source for number in kept])
    truth = np.array([people[number].label != NORMAL for number in kept])
    scores = validation.abnormality(means[kept], task.classes)
    right = ((scores >= THRESHOLD) == truth) & ~np.isnan(means[kept, 0])

    def averaged(measure: Callable[[Numbers], float]) -> Callable[[Numbers], float]:
        return lambda rows: float(
            np.mean([measure(rows[source[rows] == each]) for each in set(source[rows])])
        )

    subjects = [people[number].subject for number in kept]
    report.add("held_out/auroc", bootstrap(averaged(lambda rows: auroc(truth[rows], scores[rows])), subjects))
    report.add("held_out/accuracy", bootstrap(averaged(lambda rows: float(right[rows].mean())), subjects))


def _fit_to_labels(task: Task, probabilities: Rows) -> Metric:
    """The lowest AUROC of a class against the rest, over the recordings that were trained on."""
    labels = np.array([task.label_of(clip) or "" for clip in task.clips])
    known = (labels != "") & ~np.isnan(probabilities[:, 0])
    scores = (auroc(labels[known] == name, probabilities[known, c]) for c, name in enumerate(task.classes))
    return Metric(value=round(min(scores), 4))
