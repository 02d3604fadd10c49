"""A reply while one clinician writes it, and another may be changing the same visit."""

import secrets
from dataclasses import dataclass, field, replace
from typing import Self

from pcgweb.clinic import Draft, Visit
from pcgweb.export.reply import Finding, Outcome
from pcgweb.recording import Position


@dataclass(frozen=True)
class ReplyFields:
    """As a draft, but with no decision until one is chosen."""

    findings: dict[Position, Finding] = field(default_factory=dict)
    advice: str = ""
    outcome: Outcome | None = None
    retake: tuple[Position, ...] = ()

    @classmethod
    def of(cls, draft: Draft | None) -> Self:
        if draft is None:
            return cls()
        # A draft cannot tell "no referral" from "not decided", and only the latter is safe to assume.
        outcome = Outcome.REFER if draft.refer else Outcome.RETAKE if draft.retake else None
        return cls(draft.findings, draft.advice, outcome, draft.retake)

    def draft(self) -> Draft:
        retake = (self.retake or tuple(Position)) if self.outcome is Outcome.RETAKE else ()
        return Draft(self.findings, self.advice, self.outcome is Outcome.REFER, retake)


@dataclass
class UnsignedReply:
    """`saved` is what the clinic held at `version`, and `typed` is in the `widgets`, named after `key`."""

    exam: str | None
    version: int
    saved: ReplyFields
    typed: ReplyFields
    key: str = field(default_factory=lambda: secrets.token_hex(4))
    widgets: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, visit: Visit) -> Self:
        saved = ReplyFields.of(visit.draft)
        return cls(visit.latest.exam if visit.latest else None, visit.version, saved, saved)

    @property
    def changed(self) -> bool:
        return self.typed != self.saved

    def merged(self, visit: Visit) -> "UnsignedReply":
        """On the visit as it is now, with both clinicians' advice. What they disagree on is left open."""
        now = UnsignedReply.of(visit)
        theirs, mine = now.saved, self.typed
        if now.exam != self.exam:
            # Findings and a decision belong to the sound on which they were made.
            mine = ReplyFields(advice=mine.advice)
        findings = {
            position: finding
            for position, finding in (theirs.findings | mine.findings).items()
            if theirs.findings.get(position, finding) is finding
        }
        texts = [theirs.advice, mine.advice]
        containing = [text for text in texts if all(other in text for other in texts)]
        outcomes = {theirs.outcome, mine.outcome} - {None}
        typed = ReplyFields(
            findings,
            containing[0] if containing else "\n\n".join(texts),
            outcomes.pop() if len(outcomes) == 1 else None,
            tuple(each for each in Position if each in (*theirs.retake, *mine.retake)),
        )
        return replace(now, typed=typed)
