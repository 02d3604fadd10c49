"""Screening rounds: a list of people, examined one after another on a clinician's device."""

import csv
import io
from collections.abc import Sequence
from dataclasses import replace

from sqlalchemy import case, func, select

from pcgweb.clinic import intake, limits
from pcgweb.clinic.access import Call, Caller, signed_in
from pcgweb.clinic.names import tidy_name
from pcgweb.clinic.records import (
    VISITS,
    AnyRow,
    add_person,
    add_visit,
    checked_id,
    find_visit,
    not_found,
    read_reply,
    status_columns,
    summarize_visit,
    update_visit,
)
from pcgweb.clinic.store.schema import rounds, visits
from pcgweb.clinic.store.store import Store
from pcgweb.clinic.tokens import new_id
from pcgweb.clinic.values import RosterEntry, Round, RoundSummary, Status, utc
from pcgweb.errors import PcgError
from pcgweb.exam.next_step import NextStep
from pcgweb.exam.record import ExamRecord
from pcgweb.export.reply import Outcome
from pcgweb.export.spreadsheet import inert
from pcgweb.language import english
from pcgweb.recording import Position

_COLUMNS = (
    *("name", "reference", "age_years", "status", "referred", "examined"),
    *("automated_verdict", "automated_next_step", "clinician", "clinician_outcome"),
    *(f"clinician_{position}" for position in Position),
    *("advice", "visit"),
)
# The rule of VisitSummary.referred.
_REFERRED = case(
    (visits.c.outcome == Outcome.REFER.value, 1),
    (visits.c.outcome == Outcome.NO_REFERRAL.value, None),
    (visits.c.next_step == NextStep.SEE_CLINICIAN.value, 1),
)
_ROUNDS = (
    select(
        rounds,
        func.count().label("total"),
        func.count(case((visits.c.status.in_([Status.RECEIVED.value, Status.REVIEWED.value]), 1))).label(
            "done"
        ),
        func.count(case((visits.c.status == Status.EXPIRED.value, 1))).label("absent"),
        func.count(_REFERRED).label("referred"),
    )
    .join_from(rounds, visits)
    .group_by(rounds.c.id)
)


class Rounds:
    """Each person on a round has a visit, which is on the worklist like any other."""

    def __init__(self, store: Store) -> None:
        self._store = store

    def create(self, session: Caller, name: str, people: Sequence[RosterEntry]) -> str:
        """Makes a round of the `people` from `read_roster`, and gives its id.

        Raises:
            PcgError: With the code bad_name or bad_roster.
        """
        with signed_in(self._store, session) as call:
            if not 0 < len(people) <= limits.MAX_ROSTER_PEOPLE:
                raise PcgError(
                    "bad_roster",
                    english("A round has from 1 to {most} people.", most=limits.MAX_ROSTER_PEOPLE),
                )
            round_id = new_id()
            stored = self._store.encrypt_json(tidy_name(name), f"round {round_id}")
            call.connection.execute(rounds.insert().values(id=round_id, name=stored, created=call.now))
            for place, entry in enumerate(people):
                person = add_person(call, replace(entry, name=tidy_name(entry.name)))
                add_visit(call, person, round_id=round_id, round_place=place)
            call.log("create_round", round_id)
        return round_id

    def listing(self, session: Caller) -> list[RoundSummary]:
        """Every round, the newest first."""
        with signed_in(self._store, session) as call:
            call.log("view_rounds")
            rows = call.connection.execute(_ROUNDS.order_by(rounds.c.created.desc()))
            return [self._summary(row) for row in rows]

    def open(self, session: Caller, round_id: str) -> Round:
        """A round's progress and its people."""
        with signed_in(self._store, session) as call:
            summary, rows = self._read(call, round_id)
            call.log("view_round", round_id)
            return Round(summary, tuple(summarize_visit(call, row) for row in rows))

    def submit(self, session: Caller, visit: str, record: ExamRecord) -> None:
        """Stores the exam of a person on a round, with the list's name and age where it gives none.

        Repeating it is safe. Until a reply is signed, another exam takes its place and it stays as an
        earlier one.

        Raises:
            PcgError: As `Invited.send` does.
        """
        with signed_in(self._store, session) as call:
            row = _on_round(call, visit)
            listed, earlier = summarize_visit(call, row), intake.before_retake(call, row)
            call.count_attempt(f"send {visit}", limits.SENDS_PER_VISIT)
        given = record.person
        age_years = listed.age_years if given.age_years is None else given.age_years
        person = given.model_copy(update={"name": given.name.strip() or listed.name, "age_years": age_years})
        submission = intake.prepare(self._store, replace(record, person=person), earlier)
        with signed_in(self._store, session) as call:
            row = _on_round(call, visit)
            intake.receive(call, row, submission, is_open=row.status != Status.REVIEWED)

    def set_absent(self, session: Caller, visit: str, absent: bool = True) -> None:
        """Passes over a person who is still to be examined, or puts them back in the queue."""
        with signed_in(self._store, session) as call:
            if _on_round(call, visit).status not in (Status.INVITED, Status.EXPIRED):
                raise PcgError("already_sent", english("This person has been examined already."))
            update_visit(
                call, visit, **status_columns(Status.EXPIRED if absent else Status.INVITED, call.now)
            )
            call.log("mark_absent" if absent else "mark_present", visit)

    def results(self, session: Caller, round_id: str) -> bytes:
        """The round as CSV that a spreadsheet opens as UTF-8, and in which no cell can run as a formula."""
        file = io.StringIO()
        writer = csv.writer(file)
        writer.writerow(_COLUMNS)
        with signed_in(self._store, session) as call:
            for row in self._read(call, round_id)[1]:
                writer.writerow(inert(cell) if isinstance(cell, str) else cell for cell in _cells(call, row))
            call.log("export_round", round_id)
        return file.getvalue().encode("utf-8-sig")

    def _read(self, call: Call, round_id: str) -> tuple[RoundSummary, Sequence[AnyRow]]:
        row = call.connection.execute(_ROUNDS.where(rounds.c.id == checked_id(round_id, "round"))).first()
        if row is None:
            raise not_found("round")
        listed = VISITS.where(visits.c.round_id == round_id).order_by(visits.c.round_place)
        return self._summary(row), call.connection.execute(listed).all()

    def _summary(self, row: AnyRow) -> RoundSummary:
        name = self._store.decrypt_json(row.name, f"round {row.id}")
        return RoundSummary(row.id, name, utc(row.created), row.total, row.done, row.absent, row.referred)


def _on_round(call: Call, visit: str) -> AnyRow:
    if (row := find_visit(call, visit)).round_id is None:
        raise PcgError("not_found", english("This visit is not part of a screening round."))
    return row


def _cells(call: Call, row: AnyRow) -> list[object]:
    visit, reply = summarize_visit(call, row), read_reply(call, row.exam_id)
    # "no" would read as an all-clear for someone who was not examined, or who must be recorded again.
    settled = visit.outcome is Outcome.NO_REFERRAL or (visit.next_step is NextStep.NONE and not visit.outcome)
    return [
        visit.name,
        visit.reference,
        None if visit.age_years is None else round(visit.age_years, 2),
        {Status.EXPIRED: "absent", Status.INVITED: "waiting"}.get(visit.status, visit.status),
        "yes" if visit.referred else "no" if settled else None,
        visit.received and visit.received.isoformat(),
        visit.verdict,
        visit.next_step,
        reply and reply.clinician,
        visit.outcome,
        *(reply and reply.findings.get(position) for position in Position),
        reply and reply.advice,
        visit.visit,
    ]
