"""Recordings heard by a network that never trained on them, and the patients that they add up to."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pcgweb.analysis import Analysis
from pcgweb.exam.rule import Summary, summarize
from pcgweb.recording import Recording
from pcgweb.runtime import Model
from pcgweb.screening.calibration import Calibration
from pcgweb.screening.findings import Verdict
from pcgweb.screening.verdict import Hearing, hear, judge
from pcgweb.training.datasets import MANIFEST, Clip

# Thresholds are tuned on the source that has whole exams with a listener's verdict.
MAIN_SOURCES = ("circor", MANIFEST)
# The 2022 challenge's weights, and the right answer for each of its labels.
_WEIGHTS = {"murmur": 5, "unknown": 3, "normal": 1}
EXPECTED = {"murmur": Verdict.MURMUR, "unknown": Verdict.INCONCLUSIVE, "normal": Verdict.NO_MURMUR}


@dataclass(frozen=True)
class Case:
    clip: Clip
    model: Model
    hearing: Hearing
    calibration: Calibration

    @cached_property
    def analysis(self) -> Analysis:
        return Analysis.of(
            self.hearing.recording, self.clip.position, judge(self.hearing, self.calibration), {}
        )

    def verdict_on(self, recording: Recording) -> Verdict:
        """What the same network and thresholds say of another sound."""
        return judge(hear(recording, self.model), self.calibration).verdict


@dataclass(frozen=True)
class Patient:
    cases: list[Case]

    @property
    def clip(self) -> Clip:
        return self.cases[0].clip

    @cached_property
    def summary(self) -> Summary:
        return summarize([case.analysis for case in self.cases])


def patients_of(cases: Iterable[Case]) -> list[Patient]:
    """A CirCor child who came twice is one subject and two patients."""
    visits = defaultdict(list)
    for case in cases:
        visits[case.clip.subject, case.clip.facts.get("Patient ID")].append(case)
    return [Patient(visit) for visit in visits.values()]


def subjects_of(items: Iterable[Case | Patient]) -> list[str]:
    return [item.clip.subject for item in items]


def weighted_accuracy(labels: Sequence[str], verdicts: Sequence[Verdict]) -> float:
    right = [EXPECTED[label] is verdict for label, verdict in zip(labels, verdicts, strict=True)]
    return float(np.average(right, weights=[_WEIGHTS[label] for label in labels]))
