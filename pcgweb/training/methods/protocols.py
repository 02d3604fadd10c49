"""What each method is worth: by its paper's protocol, with subjects apart, and on another source."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from pcgweb.errors import PcgError
from pcgweb.methods.prediction import NORMAL
from pcgweb.training.data.datasets import NOT_A_HEART, Clip
from pcgweb.training.evaluation.report import Report
from pcgweb.training.job import Job
from pcgweb.training.methods import validation
from pcgweb.training.methods.classifiers import Numbers, Rows
from pcgweb.training.methods.table import Table, make_table
from pcgweb.training.methods.train import FIVE_CLASSES, FOLDS, PASCAL_CLASSES, labelled, two_classes
from pcgweb.training.methods.validation import TWO_CLASSES, Fitter


def _pascal_class(clip: Clip) -> str:
    """The paper's test counts only add up if extra sounds were counted as normal."""
    return clip.label if clip.label in (NOT_A_HEART, "murmur") else NORMAL


@dataclass(frozen=True)
class Protocol:
    """A paper's experiment. It splits `by_piece` (cycles) or by clip, at random, into this many folds."""

    sources: tuple[str, ...]
    classes: tuple[str, ...]
    label_of: Callable[[Clip], str | None]
    folds: int
    by_piece: bool = False


# The two papers on private data compare young healthy people with older patients, at four positions or
# one. BMD-HS does the same, and stands in.
PROTOCOLS = {
    "position-forest": Protocol(("bmdhs",), TWO_CLASSES, two_classes, 10, by_piece=True),
    "scalogram-cnn": Protocol(("bmdhs",), TWO_CLASSES, two_classes, 5, by_piece=True),
    "feature-forest": Protocol(("yaseen",), FIVE_CLASSES, lambda clip: clip.label, 10),
    "mfcc-lstm": Protocol(("pascal-a", "pascal-b"), PASCAL_CLASSES, _pascal_class, 5),
    "wavelet-cnn-lstm": Protocol(("yaseen",), FIVE_CLASSES, lambda clip: clip.label, 5),
}


@dataclass(frozen=True)
class Experiment:
    """`predictions` keeps each row's held-out probabilities from every run, by the run's name."""

    name: str
    clips: Sequence[Clip]
    protocol: Protocol
    job: Job
    report: Report
    predictions: dict[str, Rows] = field(default_factory=dict)

    @cached_property
    def table(self) -> Table:
        table = self.table_of(*self.protocol.sources)
        if self.name == "feature-forest":
            # As in the paper, a clip under two seconds is left out, not counted as wrong.
            kept, owner = np.unique(table.owner, return_inverse=True)
            return Table(self.name, [table.clips[number] for number in kept], table.x, owner, table.copy)
        return table

    @cached_property
    def y(self) -> Numbers:
        return validation.targets(self.table, self.protocol.classes, self.protocol.label_of)

    @property
    def fitter(self) -> Fitter:
        return validation.method_fitter(len(self.protocol.classes), self.job)

    def table_of(self, *sources: str) -> Table:
        chosen = [clip for source in sources for clip in labelled(self.clips, source)]
        if missing := set(sources) - {clip.source for clip in chosen}:
            raise PcgError(
                "no_data", f"Evaluating {self.name} needs recordings of {', '.join(sorted(missing))}."
            )
        return make_table(self.name, chosen, self.job)

    def random_folds(self, *, by_piece: bool) -> Numbers:
        count = len(self.y) if by_piece else len(self.table.clips)
        folds = np.random.default_rng(self.job.seed).permutation(count) % self.protocol.folds
        return folds if by_piece else folds[self.table.owner]

    def random_split(self) -> Numbers:
        """The first of the random folds alone is scored."""
        return np.where(self.random_folds(by_piece=self.protocol.by_piece) == 0, 0, -1)

    def subject_folds(self) -> Numbers:
        return validation.by_subject(self.table, FOLDS, self.job.seed)

    def held_out(self, name: str, folds: Numbers, fitter: Fitter | None = None) -> Rows:
        def compute() -> dict[str, Rows]:
            return {"rows": validation.cross_validate(self.table, self.y, folds, fitter or self.fitter)}

        return self.job.checkpoint(f"{self.name}-{name.replace('/', '-')}", self.table.clips, compute)["rows"]

    def run(
        self, name: str, folds: Numbers, fitter: Fitter | None = None, *, by_piece: bool | None = None
    ) -> Rows:
        """Cross-validates and scores, by piece or by clip as the paper does unless told."""
        probabilities = self.predictions[name] = self.held_out(name, folds, fitter)
        self.score(name, folds, probabilities, by_piece=by_piece)
        return probabilities

    def score(self, name: str, folds: Numbers, probabilities: Rows, *, by_piece: bool | None = None) -> None:
        table, classes = self.table, self.protocol.classes
        if self.protocol.by_piece if by_piece is None else by_piece:
            clips, scores = (
                [table.clips[number] for number in table.owner[folds >= 0]],
                probabilities[folds >= 0],
            )
        else:
            tested = np.setdiff1d(np.arange(len(table.clips)), table.owner[folds < 0])
            clips, scores = [table.clips[number] for number in tested], table.by_clip(probabilities)[tested]
        truth, subjects = (
            [str(self.protocol.label_of(clip)) for clip in clips],
            [clip.subject for clip in clips],
        )
        validation.score_answers(self.report, name, truth, validation.answers(scores, classes), subjects)
        abnormal = [label != NORMAL for label in truth]
        self.report.add_auroc(f"{name}/auroc", abnormal, validation.abnormality(scores, classes), subjects)

    def three_figures(self) -> None:
        self.run("paper", self.random_folds(by_piece=self.protocol.by_piece))
        self.run("subjects_apart", self.subject_folds())
        self.across("unseen_source", self.table_of("circor"))

    def across(self, name: str, other: Table) -> None:
        """Trained on all of the study's data, and asked about other people: normal or not."""

        def compute() -> dict[str, Rows]:
            known = self.y >= 0
            return {"rows": validation.predict(self.fitter(self.table.only(known), self.y[known]), other)}

        rows = self.job.checkpoint(f"{self.name}-{name.replace('/', '-')}", other.clips, compute)["rows"]
        validation.score_people(self.report, name, other.clips, other.by_clip(rows), self.protocol.classes)
