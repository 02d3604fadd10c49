"""How well the kind of rhythm and the heart rate agree with the truth. No answer counts as a miss."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from pcgweb.runtime import Model
from pcgweb.screening.arrhythmia import RhythmEstimate, classify_rhythm
from pcgweb.screening.beat_detection import BeatIntervals
from pcgweb.screening.features import FRAME_S
from pcgweb.screening.findings import Rhythm, RhythmKind, Verdict
from pcgweb.screening.rhythm import overall_kind, with_estimate
from pcgweb.training.evaluation.report import Report
from pcgweb.training.evaluation.statistics import share
from pcgweb.training.rhythm.examples import Example
from pcgweb.training.rhythm.synthesis import LENGTH_S

_TOLERANCE_BPM = 5
_FAST_BPM = (140, 200)
_ANSWERS = {
    "sinus": (RhythmKind.REGULAR, RhythmKind.BREATHING),
    "extra_beats": (RhythmKind.EXTRA_BEATS,),
    "pauses": (RhythmKind.PAUSES,),
    "irregular": (RhythmKind.IRREGULAR,),
    "unnamed": (None,),
}
_BARE = Rhythm(systole_s=0, diastole_s=0, irregular=False)


@dataclass(frozen=True)
class _Result:
    example: Example
    detected: BeatIntervals
    model: Model

    def estimate(self, start_s: float = 0, end_s: float = np.inf) -> RhythmEstimate:
        return (
            classify_rhythm(self.detected.within(start_s, end_s), self.model)
            if self.example.is_heart
            else RhythmEstimate()
        )

    def rhythm(self, start_s: float = 0, end_s: float = np.inf) -> Rhythm:
        return with_estimate(_BARE, self.detected.within(start_s, end_s), self.estimate(start_s, end_s))


def score_rhythm(
    examples: Sequence[Example], detections: Sequence[BeatIntervals], models: Sequence[Model]
) -> Report:
    report, groups = Report(), defaultdict(list)
    for example, detected, model in zip(examples, detections, models, strict=True):
        groups[_group_of(example)].append(_Result(example, detected, model))
    for name, results in sorted(groups.items()):
        subjects = [each.example.subject for each in results]
        _score_kinds(report, name, [each.estimate().kind for each in results], subjects)
        _score_rates(report, name, results)
        for verdict in Verdict:
            given = [each.example.verdict is verdict for each in results]
            report.add(f"{name}/verdict/{verdict}", share(given, subjects))
        if results[0].example.patient:
            _score_patients(report, name, results)
        else:
            quarters = list(pairwise(np.linspace(0, LENGTH_S, 5)))
            kinds = [overall_kind([each.rhythm(*ends) for ends in quarters]) for each in results]
            _score_kinds(report, f"{name}/in_four_parts", kinds, subjects)
    recorded = [each for results in groups.values() for each in results if each.example.patient]
    fast = [each for each in recorded if _FAST_BPM[0] <= (each.example.rate_bpm or 0) < _FAST_BPM[1]]
    _score_rates(report, "recorded/{}_to_{}".format(*_FAST_BPM), fast)
    return report


def _group_of(example: Example) -> str:
    if example.patient:
        return f"recorded/{example.group}/{'sinus' if example.kind else 'heart_disease'}"
    return f"{example.group}/{'sinus' if example.kind is RhythmKind.REGULAR else example.kind}"


def _score_kinds(
    report: Report, name: str, kinds: Sequence[RhythmKind | None], subjects: Sequence[str]
) -> None:
    for answer, members in _ANSWERS.items():
        report.add(f"{name}/{answer}", share([kind in members for kind in kinds], subjects))


def _score_patients(report: Report, name: str, results: Sequence[_Result]) -> None:
    patients = defaultdict(list)
    for each in results:
        patients[each.example.subject, each.example.patient].append(each.rhythm())
    kinds = [overall_kind(rhythms) for rhythms in patients.values()]
    _score_kinds(report, f"{name}/by_person", kinds, [subject for subject, _ in patients])


def _score_rates(report: Report, name: str, results: Sequence[_Result]) -> None:
    """A recording's annotation covers only part of it, so its rate is also taken over that part alone."""
    results = [each for each in results if each.example.rate_bpm]
    subjects = np.array([each.example.subject for each in results])
    truth = np.array([each.example.rate_bpm for each in results], float)
    found = np.array([each.estimate().heart_rate_bpm for each in results], float)
    right, given = np.abs(found - truth) <= _TOLERANCE_BPM, ~np.isnan(found)
    report.add(f"{name}/rate_within_5_bpm", share(right, subjects.tolist()))
    report.add(f"{name}/rate_given", share(given, subjects.tolist()))
    report.add(f"{name}/given_rate_within_5_bpm", share(right[given], subjects[given].tolist()))
    if results and results[0].example.patient:
        ends = (np.flatnonzero(each.example.targets >= 0)[[0, -1]] * FRAME_S for each in results)
        found = np.array([r.estimate(*e).heart_rate_bpm for r, e in zip(results, ends, strict=True)], float)
        right = np.abs(found - truth) <= _TOLERANCE_BPM
        report.add(f"{name}/annotated_part_within_5_bpm", share(right, subjects.tolist()))
