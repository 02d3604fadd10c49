"""The rule that turns a person's recordings into one answer."""

import math
from collections.abc import Hashable, Iterable, Sequence

from pydantic import Field

from pcgweb.analysis import Analysis
from pcgweb.language import ENGLISH, english, format_list, use_language
from pcgweb.recording import Position, Value
from pcgweb.screening.findings import Verdict

# A true murmur mostly carries to a second position, and a noise does not.
_RUNNER_UP_WEIGHT = 0.3


class Summary(Value):
    """The answer for a person.

    Attributes:
        positions_used: How many positions the answer rests on.
        retake: The position to record next.
        repeated: The positions that do not count, since their sound is that of another position.
        warnings: Sentences on the exam as a whole.
    """

    verdict: Verdict
    murmur_probability: float | None = Field(ge=0, le=1)
    loudest_position: Position | None
    positions_used: int
    retake: Position | None
    repeated: tuple[Position, ...] = ()
    warnings: tuple[str, ...] = ()


def summarize(
    analyses: Sequence[Analysis],
    *,
    unread: Sequence[Position | None] = (),
    duplicates: Iterable[Sequence[int]] = (),
) -> Summary:
    """One answer for the person. A recording with no position counts as a place of its own.

    Args:
        analyses: One for each recording.
        unread: The position of each file that could not be read, which counts as tried.
        duplicates: For each sound that came more than once, its indices in `analyses`.
    """
    given = [analysis.position for analysis in analyses] + list(unread)
    places = [position or number for number, position in enumerate(given)]
    spread = [group for group in duplicates if len({places[index] for index in group}) > 1]
    copies = {index for group in spread for index in _copies(group, analyses, places)}
    counted = [(places[index], each) for index, each in enumerate(analyses) if index not in copies]
    verdict = combine(
        [(place, analysis.verdict) for place, analysis in counted]
        + [(place, Verdict.INCONCLUSIVE) for place in places[len(analyses) :]]
    )
    probabilities: dict[Hashable, float] = {}
    for place, analysis in counted:
        if analysis.murmur_probability is not None:
            probabilities[place] = max(analysis.murmur_probability, probabilities.get(place, 0))
    heard = [(analysis.murmur.strength, analysis.position) for _, analysis in counted if analysis.murmur]
    # First a position that failed, then one that was skipped.
    unanswered = sorted(
        (position for position in Position if position not in probabilities),
        key=lambda each: each not in places,
    )
    # Beside named positions, a recording from elsewhere does not stand in for one that is missing.
    used = len(Position) - len(unanswered) or min(len(probabilities), len(Position))
    return Summary(
        verdict=verdict,
        murmur_probability=_pooled(probabilities.values()) if probabilities else None,
        loudest_position=max(heard, key=lambda each: each[0])[1] if heard else None,
        positions_used=used,
        retake=unanswered[0] if used < len(Position) else None,
        repeated=tuple(each for each in unanswered if any(places[index] is each for index in copies)),
        warnings=tuple(_same_sound([given[index] for index in group]) for group in spread),
    )


def _copies(group: Sequence[int], analyses: Sequence[Analysis], places: Sequence[Hashable]) -> list[int]:
    """The recordings of one sound that are left out, which never makes the answer more reassuring.

    A copy with a murmur is the one to stay, and a copy with no answer still counts as a position tried.
    """

    def rank(index: int) -> tuple[int, float]:
        murmur = analyses[index].murmur
        return list(Verdict).index(analyses[index].verdict), -murmur.strength if murmur else 0

    kept = min(group, key=rank)
    return [
        index
        for index in group
        if places[index] != places[kept] and analyses[index].verdict is not Verdict.INCONCLUSIVE
    ]


def _same_sound(positions: Sequence[Position | None]) -> str:
    names = [position.value for position in Position if position in positions]
    if None not in positions:
        with use_language(ENGLISH):
            listed = format_list(names)
        problem = english("The same sound was given for the {positions} positions.", positions=listed)
    elif names:
        problem = english(
            "The same sound was given {count:d} times, also as {positions}.",
            count=len(positions),
            positions=" and ".join(names),
        )
    else:
        problem = english("The same sound was given {count:d} times.", count=len(positions))
    advice = english("It counts once: record each position on its own.")
    return f"{problem} {advice}"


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
