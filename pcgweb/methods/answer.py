"""What a published method says of one recording."""

from pydantic import Field

from pcgweb.recording import Value

NORMAL = "normal"


class Answer(Value):
    """`label` is None, and `reason` says why, when the method cannot run on the recording.

    `second_stage` holds the raw five-class probabilities of the methods that have them.
    """

    label: str | None
    probabilities: dict[str, float] = Field(default_factory=dict)
    second_stage: dict[str, float] = Field(default_factory=dict)
    reason: str | None = None


class CannotRunError(Exception):
    """The method finds nothing to work on in this recording. The message is the reason."""
