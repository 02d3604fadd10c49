"""Measures the description of a detected murmur, and keeps only what clearly beats guessing."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from pcgweb.recording import Position, State
from pcgweb.runtime import Metric
from pcgweb.screening.calibration import Calibration
from pcgweb.screening.findings import Loudness
from pcgweb.training.augmentation.augmenter import circor_description
from pcgweb.training.data.datasets import read_states
from pcgweb.training.evaluation.cases import Case, patients_of, subjects_of
from pcgweb.training.evaluation.murmur_timing import murmur_of, score_timings
from pcgweb.training.evaluation.report import Report
from pcgweb.training.evaluation.statistics import bootstrap, share
from pcgweb.training.job import Job


def score_descriptions(
    report: Report, cases: Sequence[Case], calibration: Calibration, job: Job
) -> Calibration:
    """The calibration with the attributes that may be shown. A patient's strongest murmur counts."""
    detected = [c for c in cases if c.clip.source == "circor" and c.clip.murmur and c.analysis.murmur]
    loudest = [
        max(patient.cases, key=lambda case: murmur_of(case).strength) for patient in patients_of(detected)
    ]
    graded = [case for case in loudest if None not in circor_description(case.clip)]
    truths = [circor_description(case.clip) for case in graded]
    predicted = [murmur_of(case) for case in graded]
    loud = [
        (truth, murmur.loudness is Loudness.LOUD)
        for (_, truth), murmur in zip(truths, predicted, strict=True)
    ]
    shows_loudness = _beats_guessing(report, "loudness", loud, graded)
    systolic = [(truth, murmur.timing) for (truth, _), murmur in zip(truths, predicted, strict=True)]
    _beats_guessing(report, "timing", systolic, graded)
    timings = score_timings(report, graded, cases, job)
    placed = [
        case for case in loudest if case.clip.facts["Most audible location"] in ("AV", "PV", "TV", "MV")
    ]
    exams = {
        p.clip.facts["Patient ID"]: p.summary
        for p in patients_of(c for c in cases if c.clip.source == "circor")
    }
    places = [
        (
            Position.parse(c.clip.facts["Most audible location"]),
            exams[c.clip.facts["Patient ID"]].loudest_position,
        )
        for c in placed
    ]
    _beats_guessing(report, "loudest_position", places, placed)
    _score_stretches(report, graded)
    return calibration.model_copy(update={"timings": timings, "shows_loudness": shows_loudness})


def _beats_guessing(
    report: Report, attribute: str, pairs: Sequence[tuple[object, object]], cases: Sequence[Case]
) -> bool:
    """Whether the whole interval of the gain over always naming the commonest class lies above zero."""
    if not pairs:
        return False
    commonest = Counter(truth for truth, _ in pairs).most_common(1)[0][0]
    right = np.array([truth == predicted for truth, predicted in pairs], float)
    guessed = np.array([truth == commonest for truth, _ in pairs], float)
    gain = share(right - guessed, subjects_of(cases))
    report.add(f"traits/{attribute}/accuracy", share(right, subjects_of(cases)))
    report.add(f"traits/{attribute}/guessing", share(guessed, subjects_of(cases)))
    report.add(f"traits/{attribute}/gain", gain)
    return gain is not None and (gain.low or 0) > 0


def _score_stretches(report: Report, cases: Sequence[Case]) -> None:
    """The share of marked time that lies in annotated systole, beside systole's share of all time."""
    seconds = np.zeros((len(cases), 2, 2))
    for number, case in enumerate(cases):
        stretches = murmur_of(case).stretches
        for segment in read_states(case.clip):
            marked = sum(
                max(0, min(segment.end_s, s.end_s) - max(segment.start_s, s.start_s)) for s in stretches
            )
            seconds[number, :, int(segment.state is State.SYSTOLE)] += marked, segment.end_s - segment.start_s

    def in_systole(spent: NDArray[np.float64]) -> Metric | None:
        return bootstrap(lambda rows: spent[rows, 1].sum() / spent[rows].sum(), subjects_of(cases))

    report.add("traits/stretches/in_systole", in_systole(seconds[:, 0]))
    report.add("traits/stretches/guessing", in_systole(seconds[:, 1]))
