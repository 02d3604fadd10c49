"""What a published method says of one recording."""

from typing import Self

from pydantic import Field

from pcgweb.language import english, from_english, tr, translatable
from pcgweb.recording import Value
from pcgweb.runtime import Card, Metric

NORMAL, ABNORMAL = "normal", "abnormal"
TWO_CLASSES = (NORMAL, ABNORMAL)
# Where a card keeps its second stage's score: two metrics and an option.
SCORE_ACCURACY, SCORE_GUESSING = "second_stage/accuracy", "second_stage/guessing"
SCORE_MEASURED_ON = "second_stage_measured_on"

# What the shipped cards say that a method and its second stage were measured on.
english("unseen patients of CirCor and BMD-HS, normal against abnormal, averaged over the sets")
english("adults of BMD-HS, a source that it never saw")
_CLASSES = (
    translatable("normal", context="class"),
    translatable("abnormal", context="class"),
    translatable("murmur", context="class"),
    translatable("artifact", context="class"),
)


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


def class_name(label: str) -> str:
    """A class of the shipped models in the current language. Any other is its trainer's own word."""
    return tr(label, context="class") if label in _CLASSES else label


def describe_score(score: SecondStageScore | None) -> str:
    """The sentences that go with a second stage's probabilities, wherever they are shown."""
    if score is None:
        return tr("This second stage was never scored on a source that it had not seen. Do not rely on it.")
    low, high = score.accuracy.low, score.accuracy.high
    if low is None or high is None:
        template = translatable(
            "The second stage was right in {right:.0%} of its answers on {source}; "
            "always giving the commonest answer is right in {guessing:.0%}."
        )
    else:
        template = translatable(
            "The second stage was right in {right:.0%} ({low:.0%} to {high:.0%}) of its answers on {source}; "
            "always giving the commonest answer is right in {guessing:.0%}."
        )
    measured = tr(
        template,
        right=score.accuracy.value,
        low=low,
        high=high,
        guessing=score.guessing,
        source=from_english(score.measured_on),
    )
    proven = low is not None and low > score.guessing
    worth = tr("It is not a diagnosis.") if proven else tr("It has not been shown to beat guessing.")
    return f"{measured} {worth}"
