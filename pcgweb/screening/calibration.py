"""The few numbers, fitted on held-out subjects, that turn the networks' outputs into answers."""

import math

from pydantic import Field, ValidationError

from pcgweb.errors import PcgError
from pcgweb.recording import Value
from pcgweb.runtime import Card
from pcgweb.screening.findings import Timing


class Calibration(Value):
    """`timings` and `shows_loudness` list the traits that clearly beat guessing."""

    slope: float = 1.0
    offset: float = 0.0
    threshold: float = Field(0.5, ge=0, le=1)
    unsure_above: float = 0.0
    loud_above: float = 0.0
    timings: tuple[Timing, ...] = ()
    shows_loudness: bool = False

    @classmethod
    def of(cls, card: Card) -> "Calibration":
        try:
            return cls.model_validate({**card.options, "threshold": card.threshold})
        except ValidationError as error:
            raise PcgError("bad_model", f"The card {card.name}.json holds no valid calibration.") from error

    def probability(self, score: float | None) -> float | None:
        if score is None:
            return None
        return round(0.5 + 0.5 * math.tanh((self.slope * score + self.offset) / 2), 4)
