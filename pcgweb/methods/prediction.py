"""What a published method says of one recording."""

from typing import Self

from pydantic import Field

from pcgweb.recording import Value
from pcgweb.runtime import Card, Metric

NORMAL, ABNORMAL = "normal", "abnormal"
TWO_CLASSES = (NORMAL, ABNORMAL)
# Where a card keeps its second stage's score: two metrics and an option.
SCORE_ACCURACY, SCORE_GUESSING = "second_stage/accuracy", "second_stage/guessing"
SCORE_MEASURED_ON = "second_stage_measured_on"


class SecondStageScore(Value):
    """How often a second stage was right on a source that it never trained on.

    Attributes:
        accuracy: The share of its answers in which the likeliest class was one that the patient had.
        guessing: The same share for the best answer that is always the same.
        measured_on: Whose recordings those were.
    """

    accuracy: Metric
    guessing: float
    measured_on: str

    @classmethod
    def of(cls, card: Card) -> Self | None:
        """The score that this card holds, or None if it holds none."""
        accuracy, guessing = card.figures.get(SCORE_ACCURACY), card.figures.get(SCORE_GUESSING)
        measured_on = card.options.get(SCORE_MEASURED_ON)
        if accuracy is None or guessing is None or not isinstance(measured_on, str):
            return None
        return cls(accuracy=accuracy, guessing=guessing.value, measured_on=measured_on)


class Prediction(Value):
    """One method's answer for one recording.

    Attributes:
        label: The class chosen, or None when the method cannot run on the recording.
        probabilities: By class.
        second_stage: The five-class probabilities of the methods that have them. It is empty when the stage
            finds no cycle, and when the label is "normal" unless the model's card knows of no cascade.
        second_stage_score: How far `second_stage` can be trusted. None if that is empty or was never scored.
        reason: Why there is no label.
    """

    label: str | None
    probabilities: dict[str, float] = Field(default_factory=dict)
    second_stage: dict[str, float] = Field(default_factory=dict)
    second_stage_score: SecondStageScore | None = None
    reason: str | None = None


class CannotRunError(Exception):
    """The method finds nothing to work on in this recording. The message is the reason."""


def describe_score(score: SecondStageScore | None) -> str:
    """The sentences that go with a second stage's probabilities, wherever they are shown."""
    if score is None:
        return "This second stage was never scored on a source that it had not seen. Do not rely on it."
    low, high = score.accuracy.low, score.accuracy.high
    interval = "" if low is None or high is None else f" ({low:.0%} to {high:.0%})"
    proven = low is not None and low > score.guessing
    return (
        f"The second stage was right in {score.accuracy.value:.0%}{interval} of its answers on "
        f"{score.measured_on}; always giving the commonest answer is right in {score.guessing:.0%}. "
        + ("It is not a diagnosis." if proven else "It has not been shown to beat guessing.")
    )
