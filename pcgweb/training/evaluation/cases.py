"""Recordings measured by a network that never trained on them, and the patients that they add up to."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from sklearn.metrics import accuracy_score

from pcgweb.analysis import Analysis
from pcgweb.exam.rule import Summary, summarize
from pcgweb.recording import Recording, Samples
from pcgweb.runtime import Model
from pcgweb.screening.calibration import Calibration
from pcgweb.screening.features import RATE_HZ
from pcgweb.screening.findings import Screening, Verdict
from pcgweb.screening.verdict import Measurement, decide_screening, measure
from pcgweb.training.data.datasets import MANIFEST, Clip

# Thresholds are tuned on the source that has whole exams with an annotator's verdict.
MAIN_SOURCES = ("circor", MANIFEST)
# The 2022 challenge's weights, and the right answer for each of its labels.
WEIGHTS = {"murmur": 5, "unknown": 3, "normal": 1}
EXPECTED = {"murmur": Verdict.MURMUR, "unknown": Verdict.INCONCLUSIVE, "normal": Verdict.NO_MURMUR}


@dataclass(frozen=True)
class Case:
    clip: Clip
    model: Model
    measurement: Measurement
    calibration: Calibration

    @cached_property
    def analysis(self) -> Analysis:
        return Analysis.of(
            self.measurement.recording,
            self.clip.position,
            decide_screening(self.measurement, self.calibration),
            {},
        )

    def verdict_on(self, recording: Recording) -> Verdict:
        return self.screen(recording).verdict

    def screen(self, recording: Recording) -> Screening:
        """What the same network and thresholds say of another sound."""
        return decide_screening(measure(recording, self.model), self.calibration)

    @property
    def wave(self) -> Samples:
        """At the screening rate, with no offset."""
        samples = self.measurement.recording.resampled(RATE_HZ).samples
        return np.asarray(samples - samples.mean(), np.float32)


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


def sample(rng: np.random.Generator, cases: Sequence[Case], count: int) -> list[Case]:
    """Half from the main source, half from all the others."""
    halves = [
        [case for case in cases if (case.clip.source in MAIN_SOURCES) == main] for main in (True, False)
    ]
    return [half[number] for half in halves for number in rng.permutation(len(half))[: (count + 1) // 2]]


def subjects_of(items: Iterable[Case | Patient]) -> list[str]:
    return [item.clip.subject for item in items]


def weighted_accuracy(labels: Sequence[str], verdicts: Sequence[Verdict]) -> float:
    expected, weights = [EXPECTED[label] for label in labels], [WEIGHTS[label] for label in labels]
    return float(accuracy_score(expected, verdicts, sample_weight=weights))
