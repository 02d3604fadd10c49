"""The rule that turns a person's recordings into one answer."""

from collections.abc import Sequence

from pydantic import Field

from pcgweb.analysis import Analysis
from pcgweb.recording import Position, Value
from pcgweb.runtime import ModelsDir
from pcgweb.screening.findings import Verdict


class Summary(Value):
    """`positions_used` is how many positions the answer rests on; `retake` is the one worth recording next."""

    verdict: Verdict
    murmur_probability: float | None = Field(ge=0, le=1)
    loudest_position: Position | None
    positions_used: int
    retake: Position | None


def summarize(analyses: Sequence[Analysis], *, models: ModelsDir = None) -> Summary:
    """One answer for the person."""
    usable = [a for a in analyses if a.murmur_probability is not None]
    heard = [(a.murmur.strength, a.position) for a in usable if a.murmur and a.position]
    verdicts = {a.verdict for a in usable}
    verdict = next((v for v in Verdict if v in verdicts), Verdict.INCONCLUSIVE)
    answered = {a.position for a in usable}
    return Summary(
        verdict=verdict,
        murmur_probability=max((a.murmur_probability or 0.0 for a in usable), default=None),
        loudest_position=max(heard)[1] if heard else None,
        positions_used=len(answered),
        retake=next((position for position in Position if position not in answered), None),
    )
