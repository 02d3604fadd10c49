"""How well the beats and the heart rate agree with the publishers' annotations."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from pcgweb.recording import Segment, State
from pcgweb.training.data.datasets import read_states
from pcgweb.training.evaluation.cases import Case, subjects_of
from pcgweb.training.evaluation.report import Report
from pcgweb.training.evaluation.statistics import bootstrap, share

_TOLERANCE_S = 0.06
_TOLERANCE_BPM = 5
_RATE_BANDS = (35, 60, 100, 140, 200)


def score_beats(report: Report, cases: Sequence[Case]) -> None:
    rates: list[tuple[Case, float]] = []
    for source in dict.fromkeys(case.clip.source for case in cases):
        annotated = [(c, truth) for c in cases if c.clip.source == source and (truth := read_states(c.clip))]
        score_sounds(
            report, f"beats/{source}/f1", [(c, c.analysis.segments, truth) for c, truth in annotated]
        )
        rated = [(case, rate) for case, truth in annotated if (rate := annotated_rate_bpm(truth))]
        _score_rates(report, source, rated)
        rates += rated
    for low, high in pairwise(_RATE_BANDS):
        _score_rates(report, f"{low}_to_{high}", [(case, rate) for case, rate in rates if low <= rate < high])


def count_matches(found: Sequence[Segment], truth: Sequence[Segment]) -> tuple[int, int, int]:
    """How many S1 and S2 match by their centres, were found inside annotated stretches, and are true."""
    spans = np.array([(segment.start_s - 0.001, segment.end_s + 0.001) for segment in truth])
    matched = claimed = annotated = 0
    for state in (State.S1, State.S2):
        detected, reference = (
            np.array([(s.start_s + s.end_s) / 2 for s in side if s.state is state]) for side in (found, truth)
        )
        detected = detected[
            ((detected[:, None] >= spans[:, 0]) & (detected[:, None] <= spans[:, 1])).any(axis=1)
        ]
        near = np.abs(detected[:, None] - reference) <= _TOLERANCE_S
        matched += int(min(near.any(axis=0).sum(), near.any(axis=1).sum()))
        claimed, annotated = claimed + len(detected), annotated + len(reference)
    return matched, claimed, annotated


def annotated_rate_bpm(truth: Sequence[Segment]) -> float | None:
    """From the mean length of the cycles that are annotated without a gap."""
    lengths = [
        five[4].start_s - five[0].start_s
        for five in zip(*(truth[shift:] for shift in range(5)), strict=False)
        if [segment.state for segment in five] == [*State, State.S1]
        and five[4].start_s - five[3].end_s < 0.02
    ]
    return 60 / float(np.mean(lengths)) if len(lengths) >= 2 else None


def score_sounds(
    report: Report, name: str, annotated: Sequence[tuple[Case, Sequence[Segment], Sequence[Segment]]]
) -> None:
    """F1 of S1 and S2, from each recording's found and true segments."""
    counts = np.array([count_matches(found, truth) for _, found, truth in annotated])
    subjects = subjects_of(case for case, _, _ in annotated)
    report.add(name, bootstrap(lambda rows: 2 * counts[rows, 0].sum() / counts[rows, 1:].sum(), subjects))


def _score_rates(report: Report, group: str, rated: Sequence[tuple[Case, float]]) -> None:
    right = [abs((case.analysis.heart_rate_bpm or 0) - rate) <= _TOLERANCE_BPM for case, rate in rated]
    report.add(f"heart_rate/{group}/within_5_bpm", share(right, subjects_of(case for case, _ in rated)))
