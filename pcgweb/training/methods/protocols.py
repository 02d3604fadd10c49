"""A method's experiment: by its paper's protocol, with subjects apart, and on another source."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from pcgweb.errors import PcgError
from pcgweb.methods.prediction import NORMAL, TWO_CLASSES
from pcgweb.training.data.datasets import Clip
from pcgweb.training.evaluation.report import Report
from pcgweb.training.job import Job
from pcgweb.training.methods import validation
from pcgweb.training.methods.classifiers import Indices, Rows
from pcgweb.training.methods.labels import LabelOf, labelled, two_classes
from pcgweb.training.methods.table import Table, make_table
from pcgweb.training.methods.validation import FOLDS, Fitter


@dataclass(frozen=True)
class Protocol:
    """A paper's experiment, on public data.

    Attributes:
        sources: The data sets, by their clips' `source`, such as "circor", "bmdhs", "yaseen" or "pascal-a".
        classes: The paper's classes, with "normal" among them.
        label_of: Gives a clip's class, or None for one that is not trained on.
        folds: The number of random folds. They ignore subjects, as the papers do.
        by_piece: Splits and scores pieces, such as cycles, and not whole clips.
        drop_unusable: Leaves out a clip on which the method cannot run. Otherwise that counts as wrong.
        options: The method's options for this experiment and its comparisons.
    """

    sources: tuple[str, ...]
    classes: tuple[str, ...]
    label_of: LabelOf
    folds: int
    by_piece: bool = False
    drop_unusable: bool = False
    options: Mapping[str, str | bool] = field(default_factory=dict)


@dataclass(frozen=True)
class Experiment:
    """A method under a protocol. A comparison gets one, and calls `run` with other folds or another fitter.

    Attributes:
        name: The method's.
        clips: Those of all public data sets.
        protocol: Chooses the clips, and their classes.
        job: The seed, the effort, the options and the checkpoints.
        report: Where the metrics go.
        predictions: Each row's held-out probabilities from every run, by the run's name.
    """

    name: str
    clips: Sequence[Clip]
    protocol: Protocol
    job: Job
    report: Report
    predictions: dict[str, Rows] = field(default_factory=dict)

    @cached_property
    def table(self) -> Table:
        """The method's inputs for the protocol's sources."""
        table = self.table_of(*self.protocol.sources)
        if self.protocol.drop_unusable:
            kept, clip_index = np.unique(table.clip_index, return_inverse=True)
            return Table(
                self.name, [table.clips[number] for number in kept], table.x, clip_index, table.augmented
            )
        return table

    @cached_property
    def y(self) -> Indices:
        """Each row's class, from 0; -1 for a row that is not trained on."""
        return validation.targets(self.table, self.protocol.classes, self.protocol.label_of)

    @property
    def fitter(self) -> Fitter:
        """Fits the method itself, with this experiment's options."""
        return validation.method_fitter(len(self.protocol.classes), self.job)

    def with_options(self, **options: str | bool) -> Self:
        """The same experiment with these options of the method set. It adds to the same report."""
        return replace(self, job=replace(self.job, options={**self.job.options, **options}))

    def as_two_classes(self) -> Self:
        """The same experiment as normal against abnormal. It adds to the same report."""
        return replace(self, protocol=replace(self.protocol, classes=TWO_CLASSES, label_of=two_classes))

    def table_of(self, *sources: str) -> Table:
        """The method's inputs for these sources. Raises PcgError with the code no_data if one is missing."""
        chosen = [clip for source in sources for clip in labelled(self.clips, source)]
        if missing := set(sources) - {clip.source for clip in chosen}:
            raise PcgError(
                "no_data", f"Evaluating {self.name} needs recordings of {', '.join(sorted(missing))}."
            )
        return make_table(self.name, chosen, self.job)

    def random_folds(self, *, by_piece: bool) -> Indices:
        """Each row's fold, at random by piece or by clip."""
        count = len(self.y) if by_piece else len(self.table.clips)
        folds = np.random.default_rng(self.job.seed).permutation(count) % self.protocol.folds
        return folds if by_piece else folds[self.table.clip_index]

    def random_split(self) -> Indices:
        """The first of the random folds alone is scored."""
        return np.where(self.random_folds(by_piece=self.protocol.by_piece) == 0, 0, -1)

    def subject_folds(self) -> Indices:
        """Each row's fold, with all of a subject's rows in one."""
        return validation.by_subject(self.table, FOLDS, self.job.seed)

    def held_out(self, name: str, folds: Indices, fitter: Fitter | None = None) -> Rows:
        """As `run`, but it scores nothing."""

        def compute() -> dict[str, Rows]:
            return {"rows": validation.cross_validate(self.table, self.y, folds, fitter or self.fitter)}

        return self.job.checkpoint(f"{self.name}-{name.replace('/', '-')}", self.table.clips, compute)["rows"]

    def run(
        self, name: str, folds: Indices, fitter: Fitter | None = None, *, by_piece: bool | None = None
    ) -> Rows:
        """Cross-validate, and add the accuracies, AUROC, confusion matrix and class metrics to the report.

        Args:
            name: Heads the names of the metrics, as in "svm/paper". It also names the checkpoint.
            folds: Shape (rows,): each row's fold. Rows of fold -1 are only trained on.
            fitter: What to fit in place of the method itself.
            by_piece: Scores pieces and not clips. By default as the protocol does.

        Returns:
            Shape (rows, classes): the probabilities from the fit without the row's fold, NaN for fold -1.
        """
        probabilities = self.predictions[name] = self.held_out(name, folds, fitter)
        self.score(name, folds, probabilities, by_piece=by_piece)
        return probabilities

    def score(self, name: str, folds: Indices, probabilities: Rows, *, by_piece: bool | None = None) -> None:
        """The scoring of `run`, for probabilities that are at hand."""
        table, classes = self.table, self.protocol.classes
        if self.protocol.by_piece if by_piece is None else by_piece:
            clips, scores = (
                [table.clips[number] for number in table.clip_index[folds >= 0]],
                probabilities[folds >= 0],
            )
        else:
            tested = np.setdiff1d(np.arange(len(table.clips)), table.clip_index[folds < 0])
            clips, scores = [table.clips[number] for number in tested], table.by_clip(probabilities)[tested]
        truth, subjects = (
            [str(self.protocol.label_of(clip)) for clip in clips],
            [clip.subject for clip in clips],
        )
        validation.score_labels(
            self.report, name, truth, validation.predicted_labels(scores, classes), subjects
        )
        abnormal = [label != NORMAL for label in truth]
        self.report.add_auroc(f"{name}/auroc", abnormal, validation.abnormality(scores, classes), subjects)

    def run_protocol(self) -> None:
        """By the paper's random folds, with subjects apart, and on CirCor as an unseen source."""
        self.run("paper", self.random_folds(by_piece=self.protocol.by_piece))
        self.run("subjects_apart", self.subject_folds())
        self.across("unseen_source", self.table_of("circor"))

    def across(self, name: str, other: Table) -> None:
        """Trained on all of the protocol's data, and tested on other people: normal or not."""

        def compute() -> dict[str, Rows]:
            known = self.y >= 0
            return {"rows": validation.predict(self.fitter(self.table.only(known), self.y[known]), other)}

        rows = self.job.checkpoint(f"{self.name}-{name.replace('/', '-')}", other.clips, compute)["rows"]
        validation.score_people(self.report, name, other.clips, other.by_clip(rows), self.protocol.classes)
