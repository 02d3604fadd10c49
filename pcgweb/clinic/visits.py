"""The worklist, and each visit as a clinician opens it."""

from collections.abc import Iterable
from dataclasses import replace

from sqlalchemy import ColumnElement, false, func, select

from pcgweb.clinic import limits
from pcgweb.clinic.access import Call, Caller, signed_in
from pcgweb.clinic.names import query_terms
from pcgweb.clinic.records import (
    PRIORITIES,
    VISITS,
    checked_id,
    find_visit,
    inviter,
    not_found,
    read_exam_file,
    read_reply,
    summarize_visit,
)
from pcgweb.clinic.retention import delete_visits, purge_when_due
from pcgweb.clinic.reviews import read_draft
from pcgweb.clinic.store.schema import exams, name_terms, visits
from pcgweb.clinic.store.store import Store
from pcgweb.clinic.values import ExamSummary, Status, Visit, Worklist, utc
from pcgweb.errors import PcgError
from pcgweb.exam.file import read_exam
from pcgweb.exam.next_step import NextStep
from pcgweb.exam.record import ExamRecord
from pcgweb.language import english
from pcgweb.screening.findings import Verdict


class Visits:
    """Every clinician sees every visit."""

    def __init__(self, store: Store) -> None:
        self._store = store

    def worklist(
        self,
        session: Caller,
        *,
        search: str = "",
        statuses: Iterable[Status] = (),
        live: bool = False,
        offset: int = 0,
        limit: int = 50,
        seen: Worklist | None = None,
    ) -> Worklist:
        """Visits, the most urgent first: received exams by their next step and their wait, then the rest.

        Args:
            session: The clinician's token.
            search: Beginnings of words in the name or the reference, in any order, case and accents.
            statuses: Those to show; by default, all.
            live: Whether to show only those whose person is sharing live.
            offset: How many rows to skip.
            limit: How many to give, up to 1,000.
            seen: Polling passes the list that it shows. The call then does not count as activity, and is
                logged only if the list has changed.
        """
        with signed_in(self._store, session, active=seen is None):
            pass
        purge_when_due(self._store)
        with signed_in(self._store, session, active=False) as call:
            _expire(call)
            filters = self._filters(search, statuses)
            if live:
                # As a subquery, or SQLite would go through every visit in the worklist's order.
                sharing = select(visits.c.id).where(visits.c.live_until > call.now).correlate(None)
                filters.append(visits.c.id.in_(sharing))
            page = (
                select(visits.c.id)
                .where(*filters)
                .order_by(visits.c.priority, visits.c.sort_key, visits.c.id)
                .offset(max(offset, 0))
                .limit(min(max(limit, 0), limits.MAX_PAGE_ROWS))
            )
            query = VISITS.where(visits.c.id.in_(page))
            rows = call.connection.execute(query.order_by(visits.c.priority, visits.c.sort_key, visits.c.id))
            worklist = Worklist(
                tuple(summarize_visit(call, row) for row in rows),
                call.connection.scalar(select(func.count()).select_from(visits).where(*filters)) or 0,
            )
            if worklist != seen:
                call.log("view_worklist")
            return worklist

    def open(self, session: Caller, visit: str) -> Visit:
        """A visit with its reply or draft, and the person's earlier exams. `exam` gives the sound."""
        with signed_in(self._store, session) as call:
            row = find_visit(call, visit)
            query = select(exams).join(visits).where(visits.c.person_id == row.person_id)
            found = {
                each.id: ExamSummary(
                    each.id,
                    each.visit_id,
                    utc(each.received),
                    Verdict(each.verdict),
                    NextStep(each.next_step),
                    read_reply(call, each.id),
                )
                for each in call.connection.execute(query.order_by(exams.c.received.desc())).all()
            }
            latest = found.pop(row.exam_id, None)
            call.log("view_visit", visit)
            summary, draft = summarize_visit(call, row), read_draft(call, row.exam_id)
            return Visit(summary, row.version, inviter(call, row), latest, tuple(found.values()), *draft)

    def exam(self, session: Caller, exam: str) -> ExamRecord:
        """The sound and results of the exam with this id, named as in the clinic if it gives no name."""
        with signed_in(self._store, session) as call:
            visit = call.connection.scalar(select(exams.c.visit_id).filter_by(id=checked_id(exam, "exam")))
            if visit is None:
                raise not_found("exam")
            name, content = summarize_visit(call, find_visit(call, visit)).name, read_exam_file(call, exam)
            call.log("view_exam", visit)
        record = read_exam(content)
        if record.person.name.strip():
            return record
        return replace(record, person=record.person.model_copy(update={"name": name}))

    def live_link(self, session: Caller, visit: str) -> str:
        """The listener's link of a person who is sharing. They must still allow the listener in.

        Raises:
            PcgError: With the code not_live.
        """
        with signed_in(self._store, session) as call:
            row = find_visit(call, visit)
            if (row.live_until or 0) <= call.now:
                raise PcgError("not_live", english("This person is not sharing live now."))
            call.log("join_live", visit)
            return str(self._store.decrypt_json(row.live_link, f"live {visit}"))

    def delete(self, session: Caller, visit: str) -> None:
        """Deletes a visit for good, with its exams and replies, and the person if it was their last."""
        with signed_in(self._store, session) as call:
            delete_visits(call, [find_visit(call, visit).id], "delete_visit")
        self._store.database.erase_deleted()

    def _filters(self, search: str, statuses: Iterable[Status]) -> list[ColumnElement[bool]]:
        filters: list[ColumnElement[bool]] = [
            visits.c.person_id.in_(select(name_terms.c.person_id).filter_by(term=self._store.key.term(term)))
            for term in query_terms(search)
        ]
        if search.strip() and not filters:
            filters.append(false())
        if priorities := [priority for status in statuses for priority in PRIORITIES[status]]:
            filters.append(visits.c.priority.in_(priorities))
        return filters


def _expire(call: Call) -> None:
    call.connection.execute(
        visits.update()
        .where(visits.c.status == Status.INVITED.value, visits.c.expires <= call.now)
        .values(status=Status.EXPIRED.value, priority=PRIORITIES[Status.EXPIRED][0])
    )
