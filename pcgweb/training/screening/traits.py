"""Measures what is said about a heard murmur, and keeps only what clearly beats guessing."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from pcgweb.recording import Position, State
from pcgweb.runtime import Figure
from pcgweb.screening.calibration import Calibration
from pcgweb.screening.findings import Loudness, Murmur, Timing
from pcgweb.screening.murmur import describe_murmur
from pcgweb.training.datasets import read_states
from pcgweb.training.intervals import bootstrap, share
from pcgweb.training.report import Report
from pcgweb.training.screening.cases import Case, patients_of, subjects_of
from pcgweb.training.screening.scenes import circor_traits

_LEAST_PRECISION = 0.5


def score_traits(report: Report, cases: Sequence[Case], calibration: Calibration) -> Calibration:
    """The calibration with the traits that may be shown. Each CirCor patient is judged where we hear most."""
    heard = [c for c in cases if c.clip.source == "circor" and c.clip.murmur and c.analysis.murmur]
    loudest = [max(patient.cases, key=lambda case: _murmur(case).strength) for patient in patients_of(heard)]
    graded = [case for case in loudest if None not in circor_traits(case.clip)]
    truths = [circor_traits(case.clip) for case in graded]
    said = [_murmur(case) for case in graded]
    loud = [
        (truth, murmur.loudness is Loudness.LOUD) for (_, truth), murmur in zip(truths, said, strict=True)
    ]
    shows_loudness = _beats_guessing(report, "loudness", loud, graded)
    systolic = [(truth, murmur.timing) for (truth, _), murmur in zip(truths, said, strict=True)]
    timings = []
    if _beats_guessing(report, "timing", systolic, graded):
        timings += [timing for timing in list(Timing)[:3] if _is_precise(report, timing, systolic, graded)]
    # CirCor has three diastolic murmurs, too few to measure on. Yaseen's mitral stenosis stands in.
    taught = [c for c in cases if c.clip.source == "yaseen" and c.clip.murmur and c.analysis.murmur]
    diastolic = [(Timing.DIASTOLIC if c.clip.label == "ms" else None, _murmur(c).timing) for c in taught]
    if _is_precise(report, Timing.DIASTOLIC, diastolic + systolic, taught + graded):
        timings.append(Timing.DIASTOLIC)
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
    return calibration.model_copy(update={"timings": tuple(timings), "shows_loudness": shows_loudness})


def _murmur(case: Case) -> Murmur:
    showing_all = case.calibration.model_copy(update={"timings": tuple(Timing), "shows_loudness": True})
    return describe_murmur(case.hearing.beats, case.hearing.heard, showing_all)


def _beats_guessing(
    report: Report, trait: str, pairs: Sequence[tuple[object, object]], cases: Sequence[Case]
) -> bool:
    """Whether the whole interval of the gain over always naming the commonest class lies above zero."""
    if not pairs:
        return False
    commonest = Counter(truth for truth, _ in pairs).most_common(1)[0][0]
    right = np.array([truth == said for truth, said in pairs], float)
    guessed = np.array([truth == commonest for truth, _ in pairs], float)
    gain = share(right - guessed, subjects_of(cases))
    report.add(f"traits/{trait}/accuracy", share(right, subjects_of(cases)))
    report.add(f"traits/{trait}/guessing", share(guessed, subjects_of(cases)))
    report.add(f"traits/{trait}/gain", gain)
    return gain is not None and (gain.low or 0) > 0


def _is_precise(
    report: Report, timing: Timing, pairs: Sequence[tuple[object, object]], cases: Sequence[Case]
) -> bool:
    """Whether this timing, when named, is mostly right, and clearly more often than it occurs."""
    named = [number for number, (_, said) in enumerate(pairs) if said is timing]
    precision = share([pairs[number][0] is timing for number in named], subjects_of(cases[n] for n in named))
    report.add(f"traits/{timing}/precision", precision)
    occurs = sum(truth is timing for truth, _ in pairs) / max(1, len(pairs))
    return precision is not None and precision.value >= _LEAST_PRECISION and (precision.low or 0) > occurs


def _score_stretches(report: Report, cases: Sequence[Case]) -> None:
    """The share of marked time that lies in annotated systole, beside systole's share of all time."""
    seconds = np.zeros((len(cases), 2, 2))
    for number, case in enumerate(cases):
        stretches = _murmur(case).stretches
        for segment in read_states(case.clip):
            marked = sum(
                max(0, min(segment.end_s, s.end_s) - max(segment.start_s, s.start_s)) for s in stretches
            )
            seconds[number, :, int(segment.state is State.SYSTOLE)] += marked, segment.end_s - segment.start_s

    def in_systole(spent: NDArray[np.float64]) -> Figure | None:
        return bootstrap(lambda rows: spent[rows, 1].sum() / spent[rows].sum(), subjects_of(cases))

    report.add("traits/stretches/in_systole", in_systole(seconds[:, 0]))
    report.add("traits/stretches/guessing", in_systole(seconds[:, 1]))
