"""Trains a method for use: on the public sets together, or on a manifest's own classes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from pydantic import JsonValue

from pcgweb.methods import CASCADE, SECOND_STAGE, load_method
from pcgweb.methods.prediction import NORMAL, SCORE_ACCURACY, SCORE_MEASURED_ON, TWO_CLASSES
from pcgweb.runtime import Metric
from pcgweb.training.cards import Trained, count_subjects, make_card
from pcgweb.training.data.datasets import MANIFEST, NOT_A_HEART, Clip, credit
from pcgweb.training.data.splits import require_subjects
from pcgweb.training.evaluation.report import Report
from pcgweb.training.evaluation.statistics import auroc, bootstrap
from pcgweb.training.job import Job
from pcgweb.training.methods import second_stage, validation
from pcgweb.training.methods.classifiers import Indices, Rows, export
from pcgweb.training.methods.declaration import load_training
from pcgweb.training.methods.labels import FIVE_CLASSES, LabelOf, labelled, own_label, two_classes
from pcgweb.training.methods.table import Table, make_table
from pcgweb.training.methods.validation import FOLDS, THRESHOLD

# The sets with both normal hearts and murmurs. Coronary disease is silent, and is not trained on.
_SOURCES = ("circor", "bmdhs", "cinc-a", "pascal-a", "pascal-b", "yaseen")
_CLINICAL = {"circor": "CirCor", "bmdhs": "BMD-HS"}


@dataclass(frozen=True)
class Task:
    clips: list[Clip]
    classes: tuple[str, ...]
    label_of: LabelOf

    @property
    def from_manifest(self) -> bool:
        return self.clips[0].source == MANIFEST


class HeldOut(NamedTuple):
    """Each clip's probabilities from a model that never saw its subject, and who was scored."""

    probabilities: Rows
    measured_on: str


def task_for(name: str, clips: Sequence[Clip]) -> Task:
    if clips[0].source == MANIFEST:
        task = Task(list(clips), tuple(sorted({clip.label for clip in clips})), own_label)
    else:
        chosen = [clip for source in _SOURCES for clip in labelled(clips, source)]
        task = Task(chosen, load_method(name).classes, load_training(name).label_of)
        # PASCAL alone has artifacts, and training must work without it.
        if NOT_A_HEART in task.classes and not any(clip.label == NOT_A_HEART for clip in chosen):
            task = Task(chosen, TWO_CLASSES, two_classes)
    require_subjects(count_subjects(task.clips, task.label_of, task.classes))
    return task


def train_method(name: str, clips: Sequence[Clip], job: Job) -> Trained:
    """Cross-validates by subject for the card's metrics, then fits on everyone."""
    task = task_for(name, clips)
    table = make_table(name, task.clips, job)
    y = validation.targets(table, task.classes, task.label_of)
    usable = [task.clips[number] for number in np.unique(table.clip_index)]
    subjects = count_subjects(usable, task.label_of, task.classes)
    require_subjects(subjects, f" with a recording that {name} can use")
    report = Report()
    probabilities, measured_on = held_out(report, task, table, job)
    fitted = validation.method_fitter(len(task.classes), job)(table.only(y >= 0), y[y >= 0])
    # The metrics above come from other fits. This one shows that the fit which is shipped did not fail.
    on_training_set = table.by_clip(validation.predict(fitted, table))
    report.add("training_set/auroc", _training_auroc(task, on_training_set))
    options: dict[str, JsonValue] = {**job.options, "measured_on": measured_on}
    reads = {}
    if second_stage.can_be_fitted(table):
        second = second_stage.fit_second_stage(report, table, probabilities, job)
        fitted[SECOND_STAGE] = second.classifier
        options |= {SECOND_STAGE: list(FIVE_CLASSES), CASCADE: True}
        if second.own_input:
            reads[SECOND_STAGE] = (second.own_input, second.example)
            options[second.own_input] = True
        if SCORE_ACCURACY in report.figures:
            options[SCORE_MEASURED_ON] = second_stage.MEASURED_ON
    onnx = export(fitted, table.x[:1], reads)
    card = make_card(
        onnx,
        job,
        name=name,
        classes=task.classes,
        input_rate_hz=load_method(name).rate_hz,
        threshold=None if task.from_manifest else THRESHOLD,
        sources=credit(usable),
        subjects=subjects,
        figures=report.figures,
        options=options,
    )
    return Trained(onnx, card, report)


def held_out(report: Report, task: Task, table: Table, job: Job) -> HeldOut:
    """Adds the metrics on subjects that each fold's model never saw."""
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
    if task.from_manifest:
        score_multiclass(report, "held_out", task.clips, probabilities, task.classes)
        count = len({clip.subject for clip in task.clips})
        return HeldOut(probabilities, f"{count} subjects of the training manifest, each unseen")
    clinical = [source for source in _CLINICAL if any(clip.source == source for clip in task.clips)]
    for source in clinical:
        here = np.flatnonzero([clip.source == source for clip in task.clips])
        part = [task.clips[number] for number in here]
        validation.score_people(report, f"held_out/{source}", part, probabilities[here], task.classes)
    _score_averaged(report, task, probabilities, clinical or list(_SOURCES))
    names = " and ".join(_CLINICAL[source] for source in clinical) or "the training sets"
    measured_on = f"unseen patients of {names}, normal against abnormal, averaged over the sets"
    return HeldOut(probabilities, measured_on)


def score_multiclass(
    report: Report, name: str, clips: Sequence[Clip], probabilities: Rows, classes: tuple[str, ...]
) -> None:
    """Any classes, by person. The AUROC is the mean over the classes of each against the rest."""
    people, means = validation.per_person(clips, probabilities)
    truth, subjects = [clip.label for clip in people], [clip.subject for clip in people]
    validation.score_labels(report, name, truth, validation.predicted_labels(means, classes), subjects)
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

    def averaged(measure: Callable[[Indices], float]) -> Callable[[Indices], float]:
        return lambda rows: float(
            np.mean([measure(rows[source[rows] == each]) for each in set(source[rows])])
        )

    subjects = [people[number].subject for number in kept]
    report.add("held_out/auroc", bootstrap(averaged(lambda rows: auroc(truth[rows], scores[rows])), subjects))
    report.add("held_out/accuracy", bootstrap(averaged(lambda rows: float(right[rows].mean())), subjects))


def _training_auroc(task: Task, probabilities: Rows) -> Metric:
    """The lowest AUROC of a class against the rest, over the recordings that were trained on."""
    labels = np.array([task.label_of(clip) or "" for clip in task.clips])
    known = (labels != "") & ~np.isnan(probabilities[:, 0])
    scores = (auroc(labels[known] == name, probabilities[known, c]) for c, name in enumerate(task.classes))
    return Metric(value=round(min(scores), 4))
