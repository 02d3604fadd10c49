"""Chooses the probability scale and the thresholds, for the patient and not the recording."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter
from scipy.special import expit
from sklearn.linear_model import LogisticRegression

from pcgweb.errors import PcgError
from pcgweb.recording import Recording
from pcgweb.screening.calibration import Calibration
from pcgweb.screening.features import RATE_HZ
from pcgweb.screening.findings import Fault, Verdict
from pcgweb.screening.inference import CHECKS
from pcgweb.screening.verdict import Measurement, measure
from pcgweb.training.augmentation.augmenter import circor_description, is_most_audible
from pcgweb.training.augmentation.degradations import TUNED_ON, in_16_bits
from pcgweb.training.evaluation.cases import EXPECTED, WEIGHTS, Case, patients_of
from pcgweb.training.job import Job
from pcgweb.training.progress import track

_THRESHOLDS = np.linspace(0.15, 0.7, 12).round(2)
_UNSURE_LIMITS = np.linspace(-2, 1, 13)
# Where the borderline band starts, as a share of the threshold.
_BORDERLINE_SHARES = np.array([0.2, 0.3, 0.4, 0.5, 0.65, 0.8])
# A lower limit refuses clean, slow hearts, which the main source lacks.
_NOISE_LIMITS = np.array([-1.25, -1, -0.5, 0, 0.5, 1])
# The main source's own device never gates or muffles, so it cannot show what a lower limit would cost others.
_FIXED_LIMITS = {Fault.NO_HEARTBEAT: 0.0, Fault.NOISE_REDUCTION: -1.0, Fault.MUFFLED: -1.0}
_SURELY_A_HEART_BELOW = -4.0
# The challenge's score alone would give more false murmurs, refuse more recordings, and clear more
# erased murmurs than this.
_MOST_FALSE_MURMURS = 0.03
_FEWEST_ANSWERS = 0.93
_MOST_ERASED = 0.035
# Murmurs from this probability up count as detected, or a higher threshold would be a way to meet that limit.
_DETECTED_FROM = 0.3


@dataclass(frozen=True)
class Logits:
    """What the verdict needs of many measurements, as arrays. A score is NaN with too few clean beats."""

    scores: NDArray[np.float64]
    unsure: NDArray[np.float64]
    checks: NDArray[np.float64]

    @classmethod
    def of(cls, rows: Sequence[Sequence[float]]) -> "Logits":
        table = np.reshape(rows, (len(rows), 2 + len(CHECKS)))
        return cls(table[:, 0], table[:, 1], table[:, 2:])

    def verdicts(self, calibration: Calibration) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        """Which are a murmur and which are cleared, as `decide_verdict` does it for one."""
        failed = self.checks > [calibration.limits.get(fault, np.inf) for fault in CHECKS]
        probabilities = expit(calibration.slope * self.scores + calibration.offset).round(4)
        murmur = (probabilities >= calibration.threshold) & ~failed[:, CHECKS.index(Fault.NO_HEARTBEAT)]
        low = probabilities < min(calibration.threshold, calibration.borderline_from or 1)
        if calibration.surely_a_heart_below is not None:
            low &= self.checks[:, CHECKS.index(Fault.NO_HEARTBEAT)] <= calibration.surely_a_heart_below
        return murmur, low & (self.unsure <= calibration.unsure_above) & ~failed.any(axis=1)


# For each recording of a murmur, a row of logits for each degradation.
Degraded = Mapping[str, Sequence[Sequence[float]]]


def logits_of(measurement: Measurement) -> list[float]:
    return [
        np.nan if measurement.score is None else measurement.score,
        measurement.unsure,
        *measurement.checks.values(),
    ]


def degrade(cases: Sequence[Case], job: Job) -> Degraded:
    """Measures each murmur again through each distortion that the thresholds are tuned on."""
    rng = np.random.default_rng([job.seed, 2])
    murmurs = [case for case in cases if case.clip.murmur and case.measurement.score is not None]
    return {
        str(case.clip.path): [
            logits_of(measure(Recording(in_16_bits(distort(rng, case.wave)), RATE_HZ), case.model))
            for distort in TUNED_ON.values()
        ]
        for case in track(murmurs, "Degrading murmurs")
    }


def calibrate(cases: Sequence[Case], degraded: Degraded | None = None) -> Calibration:
    """The best weighted accuracy over patients, within the limits on single recordings."""
    scored = [case for case in cases if case.measurement.score is not None and case.clip.murmur is not None]
    if len({case.clip.murmur for case in scored}) < 2:
        raise PcgError("no_data", "The network found clean beats in too few recordings to set its threshold.")
    line = LogisticRegression().fit([[c.measurement.score] for c in scored], [c.clip.murmur for c in scored])
    scale = Calibration(
        slope=round(line.coef_[0, 0], 4), offset=round(line.intercept_[0], 4), loud_above=_loud_above(scored)
    )
    axes = (_THRESHOLDS, _UNSURE_LIMITS, _BORDERLINE_SHARES, _NOISE_LIMITS)
    grid = [
        scale.model_copy(
            update={
                "threshold": threshold,
                "unsure_above": unsure,
                "borderline_from": round(threshold * borderline, 4),
                "surely_a_heart_below": _SURELY_A_HEART_BELOW,
                "limits": {**_FIXED_LIMITS, Fault.TOO_NOISY: noise},
            }
        )
        for threshold, unsure, borderline, noise in product(*(axis.tolist() for axis in axes))
    ]
    objective = _Objective(cases, degraded or {})
    accuracy, excess = np.array([objective.of(each) for each in grid]).T
    # Smoothed, so that one lucky patient does not choose the thresholds.
    smooth = gaussian_filter(accuracy.reshape([len(axis) for axis in axes]), 1, mode="nearest").ravel()
    return grid[int((smooth - 100 * excess).argmax())]


def _loud_above(cases: Sequence[Case]) -> float:
    """The logit from which a murmur, where it is most audible, is more likely above grade I than not."""
    graded = [
        (case.measurement.frame_outputs.loud, loud)
        for case in cases
        if (loud := circor_description(case.clip)[1]) is not None and is_most_audible(case.clip)
    ]
    if len({loud for _, loud in graded}) < 2:
        return 0.0
    line = LogisticRegression().fit([[logit] for logit, _ in graded], [loud for _, loud in graded])
    return round(float(-line.intercept_[0] / line.coef_[0, 0]), 3)


class _Objective:
    """Scores any calibration on the same patients."""

    def __init__(self, cases: Sequence[Case], degraded: Degraded) -> None:
        patients = patients_of(cases)
        ordered = [case for patient in patients for case in patient.cases]
        self.logits = Logits.of([logits_of(case.measurement) for case in ordered])
        labels = np.array([case.clip.label for case in ordered])
        self.normal, self.known = labels == "normal", labels != "unknown"
        places = [
            (patient_index, case.clip.position or number)
            for patient_index, patient in enumerate(patients)
            for number, case in enumerate(patient.cases)
        ]
        numbers = {place: number for number, place in enumerate(dict.fromkeys(places))}
        self.place = np.array([numbers[place] for place in places])
        self.patient_index = np.array([patient_index for patient_index, _ in numbers])
        self.expected = np.array([EXPECTED[patient.clip.label] for patient in patients])
        self.weights = np.array([WEIGHTS[patient.clip.label] for patient in patients])
        self.murmurs = [number for number, case in enumerate(ordered) if str(case.clip.path) in degraded]
        self.degraded = Logits.of([row for n in self.murmurs for row in degraded[str(ordered[n].clip.path)]])

    def of(self, calibration: Calibration) -> tuple[float, float]:
        """The weighted accuracy, by the exam's rule, and by how much the limits are broken."""
        murmur, cleared = self.logits.verdicts(calibration)
        answers = np.bincount(self.patient_index, np.bincount(self.place, cleared) > 0)
        given = np.where(
            2 * answers >= np.bincount(self.patient_index), Verdict.NO_MURMUR, Verdict.INCONCLUSIVE
        )
        given[self.patient_index[self.place[murmur]]] = Verdict.MURMUR
        probabilities = expit(calibration.slope * self.logits.scores[self.murmurs] + calibration.offset)
        detected = probabilities >= min(calibration.threshold, _DETECTED_FROM)
        erased = self.degraded.verdicts(calibration)[1].reshape(-1, len(TUNED_ON))[detected]
        excess = (
            max(0, murmur[self.normal].mean() - _MOST_FALSE_MURMURS)
            + max(0, _FEWEST_ANSWERS - (murmur | cleared)[self.known].mean())
            + np.maximum(0, erased.sum(axis=0) / max(1, len(erased)) - _MOST_ERASED).mean()
        )
        return float(np.average(given == self.expected, weights=self.weights)), float(excess)
