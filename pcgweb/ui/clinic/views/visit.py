"""One visit: its exam, the reply, the person's earlier exams and their link."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from pcgweb.clinic import ExamSummary, Status, Visit, VisitSummary, open_clinic
from pcgweb.exam.record import ExamRecord
from pcgweb.export.reply import Reply
from pcgweb.language import english, tr
from pcgweb.recording import Position
from pcgweb.settings import load_settings
from pcgweb.ui.clinic import exam_view, frame, invitation, labels, reply_form, reports, rows
from pcgweb.ui.clinic.polling import NOTHING_SEEN
from pcgweb.ui.clinic.reply_view import signed_reply
from pcgweb.ui.clinic.state import Address, ClinicianState, View, clinician_state, navigate
from pcgweb.ui.components import compare
from pcgweb.ui.components.layout import heading
from pcgweb.ui.components.markup import card, muted, show, tag
from pcgweb.ui.state.exam_state import ExamState
from pcgweb.ui.state.page_state import action, current_page


def draw(state: ClinicianState, address: Address) -> Callable[[], bool] | None:
    visit = open_clinic().visits.open(state.session, address.visit)
    summary, view = visit.summary, state.view
    shown = [visit.latest.exam if visit.latest else None]
    shown.append(next((each.exam for each in visit.earlier if each.exam == view.compared), None))
    view.exams = {exam: view.exams.get(exam) or _load(state, exam) for exam in shown if exam}
    exam_state, earlier = (view.exams.get(exam or "") for exam in shown)
    heading(summary.name, tr("Visit"))
    with st.container(horizontal=True, vertical_alignment="center", key="visit_state"):
        show(labels.chips(summary, answer=False), labels.particulars(summary), style_class="visit-state")
        if summary.live:
            rows.join_button(summary)
        if summary.round:
            st.button(
                tr("Go to the round"), key="to_round", on_click=navigate, args=(View.ROUND, "", summary.round)
            )
    with st.container(key="new_link"):
        if view.invitation:
            invitation.new_link(view.invitation)
    if exam_state is None:
        _no_exam(visit)
        _earlier_exams(visit, None, None)
        _upkeep(visit)
        return _watch(state, summary)
    exam_view.overview(exam_state)
    with st.container(key="recordings"):
        take = exam_view.recordings(exam_state, earlier)
    reply_form.draw(state, visit, [position for position in Position if position in exam_state.takes])
    _earlier_exams(visit, exam_state, earlier)
    exam_view.beats(exam_state, earlier, take)
    second_opinion = card("clinician")
    _downloads(state, visit)
    _upkeep(visit)
    # Last, so that nothing waits for the methods.
    with second_opinion:
        exam_view.methods(exam_state, take)
    return None


def _load(state: ClinicianState, exam: str) -> ExamState:
    return ExamState.opened(open_clinic().visits.exam(state.session, exam), load_settings().models)


def _no_exam(visit: Visit) -> None:
    waiting = visit.summary.status is Status.INVITED
    with card("nothing"):
        show(
            tag("h2", tr("No exam yet") if waiting else tr("No exam was made")),
            muted(tr("It shows here and in the worklist as soon as it arrives.")) if waiting else None,
        )


def _watch(state: ClinicianState, summary: VisitSummary) -> Callable[[], bool]:
    """Through the worklist, the one reading that does not keep a sign-in alive."""
    seen = NOTHING_SEEN

    def has_news() -> bool:
        nonlocal seen
        seen = open_clinic().visits.worklist(state.session, search=summary.name, seen=seen)
        return any(row.visit == summary.visit and row != summary for row in seen.rows)

    return has_news


def _earlier_exams(visit: Visit, exam_state: ExamState | None, earlier: ExamState | None) -> None:
    with st.container(key="other_exams"):
        if not visit.earlier:
            return
        with card("list_exams"):
            show(tag("h2", tr("This person's other exams")))
            for each in visit.earlier:
                _earlier_exam(visit, each, can_compare=exam_state is not None)
        if exam_state and earlier:
            with card("compare"):
                compare.side_by_side(earlier, exam_state)


def _earlier_exam(visit: Visit, exam: ExamSummary, *, can_compare: bool) -> None:
    with st.container(horizontal=True, vertical_alignment="center", key=f"row_exam_{exam.exam}"):
        chips = tag("p", *labels.answer_chips(exam.next_step, exam.verdict), style_class="chips")
        show(tag("p", tag("strong", labels.when(exam.received))), chips, style_class="row")
        compared = clinician_state().view.compared == exam.exam
        if can_compare:
            st.button(
                tr("Stop comparing") if compared else tr("Compare"),
                key=f"compare_{exam.exam}",
                on_click=_compare,
                args=(None if compared else exam.exam,),
            )
        if exam.visit != visit.summary.visit:
            st.button(tr("Open"), key=f"other_{exam.exam}", on_click=navigate, args=(View.VISIT, exam.visit))
    if exam.reply:
        with st.expander(tr("Its signed reply"), key=f"its_reply_{exam.exam}"):
            show(signed_reply(exam.reply))


def _downloads(state: ClinicianState, visit: Visit) -> None:
    latest = visit.latest
    assert latest

    def fetch() -> tuple[ExamRecord, Reply | None]:
        return open_clinic().visits.exam(state.session, latest.exam), latest.reply

    with card("handoff"):
        show(
            tag("h2", tr("For the record")),
            muted(tr("The report and the FHIR bundle hold the reply once it is signed.")),
        )
        with st.container(horizontal=True, key="downloads"):
            reports.pdf_button("PDF report", fetch, latest.received)
            reports.data_buttons(fetch, latest.received)


def _upkeep(visit: Visit) -> None:
    invitation.controls(visit.summary)
    frame.confirmed_button(
        tr("Delete this visit"),
        tr(
            "This deletes the visit with its recordings and replies, and cannot be undone. "
            "A backup that was made earlier still holds them."
        ),
        tr("Yes, delete for good"),
        partial(_delete, visit.summary.visit),
        key="delete_visit",
    )


def _compare(exam: str | None) -> None:
    clinician_state().view.compared = exam


@action
def _delete(visit: str) -> None:
    state = clinician_state()
    open_clinic().visits.delete(state.session, visit)
    state.replies.pop(visit, None)
    navigate(View.WORKLIST)
    current_page().say(english("The visit was deleted for good."))
