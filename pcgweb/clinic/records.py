"""The rows of people, visits and exams, as every part of the clinic reads and changes them."""

import re
from dataclasses import asdict
from typing import Any

from sqlalchemy import Row, select

from pcgweb.clinic.access import Call
from pcgweb.clinic.names import index_terms
from pcgweb.clinic.store.schema import exam_files, exams, name_terms, people, users, visits
from pcgweb.clinic.tokens import new_id
from pcgweb.clinic.values import RosterEntry, Status, VisitSummary, utc
from pcgweb.errors import PcgError
from pcgweb.exam.next_step import NextStep
from pcgweb.export.reply import Outcome, Reply
from pcgweb.language import english
from pcgweb.screening.findings import Verdict

AnyRow = Row[*tuple[Any, ...]]

# The worklist's order. A received exam comes sooner for its next step.
PRIORITIES = {
    Status.RECEIVED: (0, 1, 2),
    Status.INVITED: (3,),
    Status.REVIEWED: (4,),
    Status.EXPIRED: (5,),
}
_URGENCY = (NextStep.SEE_CLINICIAN, NextStep.RETAKE, NextStep.NONE)
_NOT_FOUND = {
    "exam": english("The clinic has no such exam. It may have been deleted."),
    "person": english("The clinic has no such person. It may have been deleted."),
    "round": english("The clinic has no such round. It may have been deleted."),
    "visit": english("The clinic has no such visit. It may have been deleted."),
}

VISITS = select(visits, people.c.details).join_from(visits, people)


def status_columns(status: Status, now: float, next_step: NextStep | None = None) -> dict[str, Any]:
    """Of received exams, the one that has waited longest is first; of the rest, the newest."""
    return {
        "status": status.value,
        "priority": PRIORITIES[status][_URGENCY.index(next_step) if next_step else 0],
        "sort_key": now if status is Status.RECEIVED else -now,
        "changed": now,
    }


def checked_id(text: str, kind: str) -> str:
    """An id may come from an address or a command line, with characters that a database refuses."""
    if not re.fullmatch("[0-9a-f]{16}", text):
        raise not_found(kind)
    return text


def not_found(kind: str) -> PcgError:
    return PcgError("not_found", _NOT_FOUND[kind])


def add_person(call: Call, entry: RosterEntry) -> str:
    person = new_id()
    details = call.store.encrypt_json(asdict(entry), f"person {person}")
    call.connection.execute(people.insert(), {"id": person, "details": details})
    if terms := {call.store.key.term(term) for term in index_terms(f"{entry.name} {entry.reference}")}:
        call.connection.execute(name_terms.insert(), [{"term": term, "person_id": person} for term in terms])
    return person


def add_visit(call: Call, person: str, **values: object) -> str:
    visit = new_id()
    row = {"id": visit, "person_id": person, "user_id": call.user_id, "version": 0, "created": call.now}
    call.connection.execute(visits.insert(), row | status_columns(Status.INVITED, call.now) | values)
    return visit


def find_visit(call: Call, visit: str) -> AnyRow:
    """The row, locked to the transaction's end."""
    query = VISITS.where(visits.c.id == checked_id(visit, "visit")).with_for_update(of=visits)
    if (row := call.connection.execute(query).first()) is None:
        raise not_found("visit")
    return row


def update_visit(call: Call, visit: str, **values: object) -> None:
    call.connection.execute(visits.update().filter_by(id=visit).values(values))


def summarize_visit(call: Call, row: AnyRow) -> VisitSummary:
    lapsed = row.status == Status.INVITED and row.expires is not None and row.expires <= call.now
    return VisitSummary(
        visit=row.id,
        person=row.person_id,
        **call.store.decrypt_json(row.details, f"person {row.person_id}"),
        status=Status.EXPIRED if lapsed else Status(row.status),
        verdict=row.verdict and Verdict(row.verdict),
        next_step=row.next_step and NextStep(row.next_step),
        outcome=row.outcome and Outcome(row.outcome),
        created=utc(row.created),
        received=row.received and utc(row.received),
        expires=row.expires and utc(row.expires),
        live=(row.live_until or 0) > call.now,
        round=row.round_id,
    )


def inviter(call: Call, row: AnyRow) -> str:
    """Empty for an invitation that was made on the command line."""
    details = call.connection.scalar(select(users.c.details).filter_by(id=row.user_id))
    return str(call.store.decrypt_json(details, f"user {row.user_id}")["full_name"]) if details else ""


def read_reply(call: Call, exam: str | None) -> Reply | None:
    stored = call.connection.scalar(select(exams.c.reply).filter_by(id=exam))
    return Reply.model_validate_json(call.store.key.decrypt(stored, f"reply {exam}")) if stored else None


def read_exam_file(call: Call, exam: str) -> bytes:
    stored = call.connection.scalar(select(exam_files.c.content).filter_by(exam_id=exam))
    if stored is None:
        raise not_found("exam")
    return call.store.key.decrypt(stored, f"exam {exam}")
