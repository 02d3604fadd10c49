"""How well verdicts agree with labels. "Could not tell" is a miss in sensitivity and in specificity."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from pcgweb.screening.findings import Verdict
from pcgweb.training.data.datasets import has_valve_disease
from pcgweb.training.evaluation.cases import (
    EXPECTED,
    Case,
    Patient,
    patients_of,
    subjects_of,
    weighted_accuracy,
)
from pcgweb.training.evaluation.report import Report
from pcgweb.training.evaluation.statistics import bootstrap, share

_BINS = 10
_LONG_ENOUGH_S = (3, 5)
# Each rate is the share of those with, or without, a murmur who get this verdict.
_RATES = {
    "sensitivity": (True, Verdict.MURMUR),
    "missed": (True, Verdict.NO_MURMUR),
    "specificity": (False, Verdict.NO_MURMUR),
    "false_murmurs": (False, Verdict.MURMUR),
}


def score_main(report: Report, cases: Sequence[Case]) -> None:
    """By patient, on a source whose exams have an annotator's verdict."""
    source, patients = cases[0].clip.source, patients_of(cases)
    labels, verdicts = [p.clip.label for p in patients], [p.summary.verdict for p in patients]
    subjects, present = subjects_of(patients), [label == "murmur" for label in labels]
    accuracy = bootstrap(
        lambda rows: weighted_accuracy([labels[r] for r in rows], [verdicts[r] for r in rows]), subjects
    )
    report.add(f"{source}/all/weighted_accuracy", accuracy)
    report.add_auroc(
        f"{source}/all/auroc", present, [p.summary.murmur_probability or 0 for p in patients], subjects
    )
    report.add_confusion(f"{source}/all", [EXPECTED[label] for label in labels], verdicts)
    _score_patients(report, f"{source}/all", patients)
    rated = [p for p in patients if p.summary.murmur_probability is not None]
    pairs = [(p.summary.murmur_probability, p.clip.label == "murmur") for p in rated]
    _score_calibration(report, f"{source}/all", np.array(pairs, float), subjects_of(rated))
    for group, column in (("age", "Age"), ("grade", "Systolic murmur grading")):
        for value in sorted({p.clip.facts.get(column, "") for p in patients} - {""}):
            members = [p for p in patients if p.clip.facts.get(column) == value]
            _score_patients(report, f"{group}/{value.split('/')[0]}", members)
    labelled = [case for case in cases if case.clip.label != "unknown"]
    report.add(
        f"{source}/recordings/answered",
        share([c.analysis.quality.usable for c in labelled], subjects_of(labelled)),
    )
    score_recordings(
        report, f"{source}/recordings", [c for c in cases if c.clip.murmur or c.clip.label == "normal"]
    )
    answered = [case for case in labelled if case.analysis.quality.usable]
    pairs = [(case.analysis.murmur_probability, bool(case.clip.murmur)) for case in answered]
    _score_calibration(report, f"{source}/recordings", np.array(pairs, float), subjects_of(answered))


def score_source(report: Report, name: str, cases: Sequence[Case]) -> None:
    """By recording; but sensitivity by patient where only the patient's disease is labelled."""
    score_recordings(report, name, cases)
    diseased = patients_of(case for case in cases if has_valve_disease(case.clip))
    if diseased:
        healthy = patients_of(case for case in cases if case.clip.label == "normal")
        report.add(
            f"{name}/sensitivity",
            share([p.summary.verdict is Verdict.MURMUR for p in diseased], subjects_of(diseased)),
        )
        cleared = [p.summary.verdict is Verdict.NO_MURMUR for p in healthy]
        report.add(f"{name}/patient_specificity", share(cleared, subjects_of(healthy)))
        scores = [p.summary.murmur_probability or 0 for p in diseased + healthy]
        report.add_auroc(
            f"{name}/auroc", [1] * len(diseased) + [0] * len(healthy), scores, subjects_of(diseased + healthy)
        )
    if sum(case.analysis.duration_s >= max(_LONG_ENOUGH_S) for case in cases) < 0.9 * len(cases):
        for least_s in _LONG_ENOUGH_S:
            long_enough = [case for case in cases if case.analysis.duration_s >= least_s]
            score_recordings(report, f"{name}/from_{least_s}_s", long_enough)


def score_recordings(report: Report, name: str, cases: Sequence[Case]) -> None:
    murmurs = [case for case in cases if case.clip.murmur]
    normal = [case for case in cases if case.clip.murmur is False and case.clip.label == "normal"]
    for metric, (has_murmur, verdict) in _RATES.items():
        group = murmurs if has_murmur else normal
        report.add(
            f"{name}/{metric}", share([c.analysis.verdict is verdict for c in group], subjects_of(group))
        )
    both, truth = murmurs + normal, [True] * len(murmurs) + [False] * len(normal)
    report.add_auroc(
        f"{name}/auroc", truth, [c.analysis.murmur_probability or 0 for c in both], subjects_of(both)
    )
    if both:
        expected = [Verdict.MURMUR if each else Verdict.NO_MURMUR for each in truth]
        report.add_confusion(name, expected, [case.analysis.verdict for case in both])


def _score_patients(report: Report, name: str, patients: Sequence[Patient]) -> None:
    for metric, (has_murmur, verdict) in _RATES.items():
        group = [p for p in patients if p.clip.label == ("murmur" if has_murmur else "normal")]
        report.add(
            f"{name}/{metric}", share([p.summary.verdict is verdict for p in group], subjects_of(group))
        )


def _score_calibration(
    report: Report, name: str, pairs: NDArray[np.float64], subjects: Sequence[str]
) -> None:
    report.add(
        f"{name}/calibration_error", bootstrap(lambda rows: calibration_error(*pairs[rows].T), subjects)
    )


def calibration_error(probabilities: NDArray[np.float64], truth: NDArray[np.float64]) -> float:
    """The gap between stated and observed frequency in ten equal bins, weighted by each bin's size."""
    bins = np.minimum((probabilities * _BINS).astype(int), _BINS - 1)
    return float(np.abs(np.bincount(bins, probabilities - truth)).sum() / len(truth))
