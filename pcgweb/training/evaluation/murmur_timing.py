"""How often each timing of a murmur is right when it is named, and how often one is named."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pcgweb.recording import Recording
from pcgweb.screening.features import RATE_HZ
from pcgweb.screening.findings import Murmur, Timing
from pcgweb.screening.murmur import characterize_murmur
from pcgweb.screening.verdict import measure
from pcgweb.training.augmentation.augmenter import circor_description
from pcgweb.training.augmentation.transforms import with_murmur
from pcgweb.training.evaluation.cases import Case, subjects_of
from pcgweb.training.evaluation.murmur_kinds import cleared_hearts
from pcgweb.training.evaluation.report import Report
from pcgweb.training.evaluation.statistics import share
from pcgweb.training.job import Job
from pcgweb.training.progress import track

_LEAST_PRECISION = 0.5
# Yaseen labels the lesion, and these are its textbook timings. Prolapse has several, and is left out.
_OF_LESION = {"as": Timing.MID_SYSTOLIC, "mr": Timing.HOLOSYSTOLIC, "ms": Timing.DIASTOLIC}
_Labelled = Sequence[tuple[Timing | None, Case]]


def murmur_of(case: Case) -> Murmur:
    """With every attribute, whether or not it may be shown."""
    showing_all = case.calibration.model_copy(update={"timings": tuple(Timing), "shows_loudness": True})
    return characterize_murmur(
        case.measurement.beats, case.measurement.frame_outputs, showing_all, case.measurement.map_outputs
    )


def score_timings(
    report: Report, graded: Sequence[Case], cases: Sequence[Case], job: Job
) -> tuple[Timing, ...]:
    """The timings that may be shown. Synthetic murmurs stand in for a timing that no real recording has."""
    circor = [(circor_description(case.clip)[0], case) for case in graded]
    yaseen = [
        (_OF_LESION[case.clip.label], case)
        for case in cases
        if case.clip.source == "yaseen" and case.clip.label in _OF_LESION and case.analysis.murmur
    ]
    _score(report, "traits/circor", circor)
    _score(report, "traits/yaseen", yaseen)
    real, synthetic = (
        _score(report, "traits", [*circor, *yaseen]),
        _score(report, "traits/laid_in", _synthetic(cases, job)),
    )
    labelled = {truth for truth, _ in [*circor, *yaseen]}
    return tuple(timing for timing in Timing if timing in (real if timing in labelled else synthetic))


def _synthetic(cases: Sequence[Case], job: Job) -> _Labelled:
    rng = np.random.default_rng([job.seed, 3])
    normal, parts = cleared_hearts(cases, rng, job.steps(60))
    made = [
        (
            timing,
            replace(
                case, measurement=measure(Recording(with_murmur(rng, part, timing).wave, RATE_HZ), case.model)
            ),
        )
        for timing in track(list(Timing), "Timing murmurs")
        for case, part in zip(normal, parts, strict=True)
    ]
    return [(timing, case) for timing, case in made if case.analysis.murmur]


def _score(report: Report, name: str, labelled: _Labelled) -> set[Timing]:
    """Gives the timings that, when named, are mostly right, and clearly more often than they occur."""
    rows = [(truth, murmur_of(case).timing, case) for truth, case in labelled]
    report.add(
        f"{name}/named",
        share([predicted is not None for _, predicted, _ in rows], subjects_of(c for _, c in labelled)),
    )
    precise = set()
    for timing in Timing:
        named = [(truth, case) for truth, predicted, case in rows if predicted is timing]
        precision = share([truth is timing for truth, _ in named], subjects_of(case for _, case in named))
        report.add(f"{name}/{timing}/precision", precision)
        occurs = sum(truth is timing for truth, _ in labelled) / max(1, len(labelled))
        if precision and precision.value >= _LEAST_PRECISION and (precision.low or 0) > occurs:
            precise.add(timing)
    if rows:
        report.add_confusion(
            name, [str(truth) for truth, _, _ in rows], [predicted or "unnamed" for _, predicted, _ in rows]
        )
    return precise
