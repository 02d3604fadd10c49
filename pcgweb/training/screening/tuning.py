"""Chooses the probability scale and the thresholds, for the patient and not the recording."""

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import gaussian_filter
from sklearn.linear_model import LogisticRegression

from pcgweb.errors import PcgError
from pcgweb.exam.rule import combine
from pcgweb.screening.calibration import Calibration
from pcgweb.screening.findings import Verdict
from pcgweb.screening.verdict import decide
from pcgweb.training.screening.cases import Case, patients_of, weighted_accuracy
from pcgweb.training.screening.scenes import circor_traits, is_most_audible

_THRESHOLDS = np.linspace(0.15, 0.7, 12).round(2)
_UNSURE_LIMITS = np.linspace(-2, 1, 13)
# The challenge's score alone would frighten more healthy people, and refuse more recordings, than this.
_MOST_FALSE_MURMURS = 0.03
_FEWEST_ANSWERS = 0.93


def calibrate(cases: Sequence[Case]) -> Calibration:
    """The best weighted accuracy over patients, within the limits on single recordings."""
    scored = [case for case in cases if case.hearing.score is not None and case.clip.murmur is not None]
    if len({case.clip.murmur for case in scored}) < 2:
        raise PcgError("no_data", "The network found clean beats in too few recordings to set its threshold.")
    line = LogisticRegression().fit([[c.hearing.score] for c in scored], [c.clip.murmur for c in scored])
    scale = Calibration(
        slope=round(line.coef_[0, 0], 4), offset=round(line.intercept_[0], 4), loud_above=_loud_above(scored)
    )
    grid = [
        [scale.model_copy(update={"threshold": float(t), "unsure_above": float(u)}) for u in _UNSURE_LIMITS]
        for t in _THRESHOLDS
    ]
    accuracy, excess = np.array([[_tried(cases, each) for each in row] for row in grid]).transpose(2, 0, 1)
    # Smoothed, so that one lucky patient does not choose the thresholds.
    merit = gaussian_filter(accuracy, 1, mode="nearest") - 100 * excess
    row, column = np.unravel_index(merit.argmax(), merit.shape)
    return grid[row][column]


def _loud_above(cases: Sequence[Case]) -> float:
    """The logit from which a murmur, where it is most audible, is more likely above grade I than not."""
    graded = [
        (case.hearing.heard.loud, loud)
        for case in cases
        if (loud := circor_traits(case.clip)[1]) is not None and is_most_audible(case.clip)
    ]
    if len({loud for _, loud in graded}) < 2:
        return 0.0
    line = LogisticRegression().fit([[logit] for logit, _ in graded], [loud for _, loud in graded])
    return round(float(-line.intercept_[0] / line.coef_[0, 0]), 3)


def _tried(cases: Sequence[Case], calibration: Calibration) -> tuple[float, float]:
    """The weighted accuracy, and by how much the limits are broken."""
    labels, verdicts, false_murmurs, answers = [], [], [], []
    for patient in patients_of(cases):
        given = []
        for number, case in enumerate(patient.cases):
            verdict = decide(calibration.probability(case.hearing.score), case.hearing.unsure, calibration)
            given.append((case.clip.position or number, verdict))
            if case.clip.label != "unknown":
                answers.append(verdict is not Verdict.INCONCLUSIVE)
            if case.clip.label == "normal":
                false_murmurs.append(verdict is Verdict.MURMUR)
        labels.append(patient.clip.label)
        verdicts.append(combine(given))
    excess = max(0, np.mean(false_murmurs) - _MOST_FALSE_MURMURS) + max(0, _FEWEST_ANSWERS - np.mean(answers))
    return weighted_accuracy(labels, verdicts), float(excess)
