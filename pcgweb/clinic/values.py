"""What the clinic hands to its callers. Times are in UTC, and names are raw text that a page must escape."""

from dataclasses import dataclass, field
from datetime import UTC, datetime
from enum import StrEnum

from pcgweb.exam.next_step import NextStep
from pcgweb.export.reply import Finding, Outcome, Reply
from pcgweb.recording import Position
from pcgweb.screening.findings import Verdict


class Status(StrEnum):
    """A visit that waits for a retake is invited again. One that was withdrawn or missed is expired."""

    INVITED = "invited"
    RECEIVED = "received"
    REVIEWED = "reviewed"
    EXPIRED = "expired"


@dataclass(frozen=True)
class User:
    """`name` is what they sign in with, and `full_name` is what invited people and reports show."""

    name: str
    full_name: str


@dataclass(frozen=True)
class Invitation:
    """Only a hash of the token is kept, so the link cannot be shown again: replace it instead."""

    visit: str
    link: str = field(repr=False)
    token: str = field(repr=False)
    expires: datetime


@dataclass(frozen=True)
class InvitedStatus:
    """What an invited person may know.

    Attributes:
        clinician: Who invited them; empty for an invitation from the command line.
        claimed: Whether the link belongs to this browser. Until then all that has a default is None.
        can_send: Whether the clinic waits for an exam: the first, or a retake.
        received: When the latest exam arrived.
        reply: The signed reply to the latest exam, which may ask for a retake.
        next_step: The automated one for the latest exam, with all that a retake kept of the exam before.
    """

    clinician: str
    status: Status
    claimed: bool
    can_send: bool
    expires: datetime
    name: str | None = None
    received: datetime | None = None
    reply: Reply | None = None
    next_step: NextStep | None = None


@dataclass(frozen=True)
class VisitSummary:
    """A line of the worklist or of a round.

    Attributes:
        person: The same for all of a person's visits. Give it to `invite` to invite them again.
        reference: The person's number or class, from a round's spreadsheet.
        verdict: The automated answer to the latest exam, as is `next_step`.
        outcome: The clinician's signed decision on the latest exam.
        expires: When the link stops working; None without a link.
        live: Whether the person is sharing live at this moment.
    """

    visit: str
    person: str
    name: str
    reference: str
    age_years: float | None
    status: Status
    verdict: Verdict | None
    next_step: NextStep | None
    outcome: Outcome | None
    created: datetime
    received: datetime | None
    expires: datetime | None
    live: bool
    round: str | None

    @property
    def referred(self) -> bool:
        """The clinician's decision where there is one, and else the automated next step."""
        if self.outcome in (Outcome.REFER, Outcome.NO_REFERRAL):
            return self.outcome is Outcome.REFER
        return self.next_step is NextStep.SEE_CLINICIAN


@dataclass(frozen=True)
class Worklist:
    """One page of visits. `total` counts those that match, on all pages."""

    rows: tuple[VisitSummary, ...]
    total: int


@dataclass(frozen=True)
class Draft:
    """A reply as it is being written. `retake` counts only in `ask_retake`, and `refer` only in `sign`."""

    findings: dict[Position, Finding] = field(default_factory=dict)
    advice: str = ""
    refer: bool = False
    retake: tuple[Position, ...] = ()


@dataclass(frozen=True)
class ExamSummary:
    """An exam without its sound, which `visits.exam` gives for `exam`."""

    exam: str
    visit: str
    received: datetime
    verdict: Verdict
    next_step: NextStep
    reply: Reply | None


@dataclass(frozen=True)
class Visit:
    """A visit as a clinician opens it.

    Attributes:
        version: Give it back with each change to the reply.
        latest: The exam to review, with its signed reply if it has one.
        earlier: The person's other exams, newest first: those before a retake, and those of other visits.
        draft: The unsigned reply, which `draft_by` saved last.
    """

    summary: VisitSummary
    version: int
    invited_by: str
    latest: ExamSummary | None
    earlier: tuple[ExamSummary, ...]
    draft: Draft | None
    draft_by: str | None


@dataclass(frozen=True)
class RosterEntry:
    name: str
    age_years: float | None = None
    reference: str = ""


@dataclass(frozen=True)
class Roster:
    """The people on a spreadsheet. `warnings` are in English, to show before the round is made."""

    people: tuple[RosterEntry, ...]
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class RoundSummary:
    """`done` of the `total` people have an exam, `absent` were marked so, and `referred` need a clinician."""

    round: str
    name: str
    created: datetime
    total: int
    done: int
    absent: int
    referred: int


@dataclass(frozen=True)
class Round:
    """`people` are in the spreadsheet's order. One who is absent has the status expired."""

    summary: RoundSummary
    people: tuple[VisitSummary, ...]

    @property
    def next(self) -> VisitSummary | None:
        """The first person who is still to be examined."""
        return next((each for each in self.people if each.status is Status.INVITED), None)


@dataclass(frozen=True)
class AuditEntry:
    """`actor` is "user NAME", "operator", "invited" or "anonymous". `target` is the id of what they used."""

    time: datetime
    actor: str
    action: str
    target: str | None


def utc(time_s: float) -> datetime:
    return datetime.fromtimestamp(int(time_s), UTC)
