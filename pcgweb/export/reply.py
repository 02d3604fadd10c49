"""A clinician's signed reply to an exam, which reports show beside the automated answer."""

from enum import StrEnum
from typing import Annotated

from pydantic import AfterValidator, AwareDatetime

from pcgweb.exam.record import writable
from pcgweb.language import tr, translatable
from pcgweb.recording import Position, Value


class Finding(StrEnum):
    """What a clinician heard at one position."""

    MURMUR = "murmur"
    NO_MURMUR = "no_murmur"
    CANNOT_TELL = "cannot_tell"

    @property
    def words(self) -> str:
        return tr(_FINDING_WORDS[self])


class Outcome(StrEnum):
    """What a clinician decided."""

    REFER = "refer"
    NO_REFERRAL = "no_referral"
    RETAKE = "retake"

    @property
    def words(self) -> str:
        return tr(_OUTCOME_WORDS[self])


# None of these is a wording of the automated answer, so that neither can be taken for the other.
_FINDING_WORDS = {
    Finding.MURMUR: translatable("The clinician heard a murmur."),
    Finding.NO_MURMUR: translatable("The clinician heard no murmur."),
    Finding.CANNOT_TELL: translatable("The clinician could not judge this recording."),
}
_OUTCOME_WORDS = {
    Outcome.REFER: translatable("The clinician advises an examination in person."),
    Outcome.NO_REFERRAL: translatable("The clinician makes no referral."),
    Outcome.RETAKE: translatable("The clinician asks for a new recording."),
}


class Reply(Value):
    """A clinician's signed reply.

    Attributes:
        clinician: The name of whoever signed it.
        signed: When they did.
        outcome: What they decided.
        findings: What they heard, at each position that they judged.
        advice: Their own words.
        retake: The positions to record again, if the outcome is a retake.
    """

    clinician: Annotated[str, AfterValidator(writable)]
    signed: AwareDatetime
    outcome: Outcome
    findings: dict[Position, Finding]
    advice: Annotated[str, AfterValidator(writable)] = ""
    retake: tuple[Position, ...] = ()

    @property
    def hears_no_murmur(self) -> bool:
        """Whether every finding that the clinician gave is that of no murmur."""
        return set(self.findings.values()) <= {Finding.NO_MURMUR}
