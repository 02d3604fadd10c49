"""The rule that turns a person's recordings into one answer."""

import math
from collections.abc import Hashable, Iterable, Sequence

from pydantic import Field

from pcgweb.analysis import Analysis
from pcgweb.recording import Position, Value
from pcgweb.screening.findings import Verdict

# A true murmur mostly carries to a second position, and a noise does not.
_RUNNER_UP_WEIGHT = 0.3


class Summary(Value):
    """`positions_used` counts the positions that the answer rests on; `retake` is the one to record next."""

    verdict: Verdict
    murmur_probability: float | None = Field(ge=0, le=1)
    loudest_position: Position | None
    positions_used: int
    retake: Position | None


def summarize(analyses: Sequence[Analysis]) -> Summary:
    """One answer for the person. A recording with no position counts as a place of its own."""
    places = [analysis.position or number for number, analysis in enumerate(analyses)]
    verdict = combine(zip(places, (analysis.verdict for analysis in analyses), strict=True))
    probabilities: dict[Hashable, float] = {}
    for place, analysis in zip(places, analyses, strict=True):
        if analysis.murmur_probability is not None:
            probabilities[place] = max(analysis.murmur_probability, probabilities.get(place, 0))
    heard = [(analysis.murmur.strength, analysis.position) for analysis in analyses if analysis.murmur]
    # First a position that failed, then one that was skipped.
    unanswered = sorted(
        (position for position in Position if position not in probabilities),
        key=lambda each: each not in places,
    )
    return Summary(
        verdict=verdict,
        murmur_probability=_pooled(probabilities.values()) if probabilities else None,
        loudest_position=max(heard, key=lambda each: each[0])[1] if heard else None,
        positions_used=min(len(probabilities), len(Position)),
        retake=unanswered[0] if unanswered and len(probabilities) < len(Position) else None,
    )


def combine(verdicts: Iterable[tuple[Hashable, Verdict]]) -> Verdict:
    """A murmur at any place is a murmur. "No murmur" needs an answer at half of the places tried."""
    tried, answered = set(), set()
    for place, verdict in verdicts:
        if verdict is Verdict.MURMUR:
            return verdict
        tried.add(place)
        if verdict is Verdict.NO_MURMUR:
            answered.add(place)
    return Verdict.NO_MURMUR if answered and 2 * len(answered) >= len(tried) else Verdict.INCONCLUSIVE


def _pooled(probabilities: Iterable[float]) -> float:
    """A weighted mean of the two highest log-odds."""
    highest = [math.log((each + 1e-5) / (1 - each + 1e-5)) for each in sorted(probabilities)[-2:]]
    return round(
        1 / (1 + math.exp(-(1 - _RUNNER_UP_WEIGHT) * highest[-1] - _RUNNER_UP_WEIGHT * highest[0])), 4
    )
