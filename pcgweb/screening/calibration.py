"""The few numbers, fitted on held-out subjects, that turn the networks' outputs into answers."""

import math

from pydantic import Field, ValidationError

from pcgweb.errors import PcgError
from pcgweb.language import english
from pcgweb.recording import Value
from pcgweb.runtime import Card
from pcgweb.screening.findings import Fault, Timing


class Calibration(Value):
    """`timings` and `shows_loudness` tell which descriptions of a murmur clearly beat guessing.

    A probability from `borderline_from` up to `threshold` gets no answer. `limits` holds the logit above
    which each check names its fault. A sound is cleared only if its logit for "no heartbeat" lies under the
    stricter `surely_a_heart_below`.
    """

    slope: float = 1.0
    offset: float = 0.0
    threshold: float = Field(0.5, ge=0, le=1)
    unsure_above: float = 0.0
    loud_above: float = 0.0
    timings: tuple[Timing, ...] = ()
    shows_loudness: bool = False
    borderline_from: float | None = Field(None, ge=0, le=1)
    surely_a_heart_below: float | None = None
    limits: dict[Fault, float] = Field(default_factory=dict)

    @classmethod
    def of(cls, card: Card) -> "Calibration":
        try:
            return cls.model_validate({**card.options, "threshold": card.threshold})
        except ValidationError as error:
            raise PcgError(
                "bad_model", english("The card {name}.json holds no valid calibration.", name=card.name)
            ) from error

    def probability(self, score: float | None) -> float | None:
        if score is None:
            return None
        return round(0.5 + 0.5 * math.tanh((self.slope * score + self.offset) / 2), 4)
