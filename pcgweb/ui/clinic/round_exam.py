"""One person's exam in a screening round: the ordinary exam, on the clinician's device."""

from functools import partial

import streamlit as st

from pcgweb.clinic import Round, Status, VisitSummary, open_clinic
from pcgweb.errors import PcgError
from pcgweb.exam.record import ExamRecord, Person
from pcgweb.language import english, tr, translatable
from pcgweb.ui.clinic import frame, labels, sending
from pcgweb.ui.clinic.state import Address, ClinicianState, View, clinician_state, navigate
from pcgweb.ui.components import layout
from pcgweb.ui.components.markup import card, muted, notice, show, tag
from pcgweb.ui.state.destination import ROUND_SCOPE, Destination
from pcgweb.ui.state.page_state import PageState, Screen, action, current_page

_PRIVACY = translatable(
    "Saving this exam stores it, encrypted, at the clinic, where its clinicians can open it. Until then the "
    "recordings stay in this tab and in the server's memory. Both are cleared before the next person."
)


def scope(visit: str) -> str:
    return f"{ROUND_SCOPE}{visit}"


def destination(state: ClinicianState, address: Address) -> Destination:
    opened = open_clinic().rounds.open(state.session, address.round)
    visit = next((each for each in opened.people if each.visit == address.visit), None)
    if visit is None:
        raise PcgError(
            "not_found", english("This person is not on the round. Their visit may have been deleted.")
        )
    state.examining, own = visit.visit, current_page().own
    if own.person == Person():
        own.person = Person(name=visit.name, age_years=visit.age_years)
    return Destination(
        scope(visit.visit), tr(_PRIVACY), partial(_banner, opened, visit), partial(_sending, opened, visit)
    )


def leave(state: ClinicianState) -> None:
    page, state.examining = current_page(), None
    setup = page.setup.for_next_person()
    layout.forget_exam()
    page.setup = setup


def _banner(opened: Round, visit: VisitSummary, page: PageState) -> None:
    summary = opened.summary
    progress = tr(
        "Examined: {done:,} of {total:,}. Referred: {referred:,}.",
        done=summary.done,
        total=summary.total,
        referred=summary.referred,
    )
    with st.container(horizontal=True, vertical_alignment="center", key="clinic_bar"):
        who = tag("p", tag("strong", tag("bdi", " · ".join([visit.name, *labels.identity(visit)]))))
        unsaved = page.step is Screen.SUMMARY and not sending.why_not(page)
        show(
            who,
            muted(progress),
            muted(tr("This exam is not saved yet. Save it below the result.")) if unsaved else None,
        )
        back = partial(_go_to, None, summary.round)
        if page.own.begun:
            frame.confirmed_button(
                tr("Back to the round"),
                tr("This person's recordings are not saved. Leaving deletes them."),
                tr("Yes, leave"),
                back,
                key="leave_round",
            )
            return
        if visit.status is Status.INVITED:
            st.button(
                tr("Mark as absent"), key=f"absent_{visit.visit}", on_click=_absent, args=(opened, visit)
            )
        st.button(tr("Back to the round"), key="leave_round", on_click=back)


def _sending(opened: Round, visit: VisitSummary, page: PageState) -> None:
    with card("send"):
        show(tag("h2", tr("Save this exam to the round")))
        if reason := sending.why_not(page):
            show(notice(reason, "warning"))
            return
        show(sending.contents(page.own, {tr("For", context="whose exam it is"): visit.name}))
        sending.emergency_question(
            tr(
                "Does the person have chest pain, fainting or severe breathlessness? Then call emergency "
                "services now."
            )
        )
        label = tr("Save, and go to the next person") if _after(opened, visit) else tr("Save, and finish")
        sending.send_button(label, page, partial(_submit, opened, visit))


def _after(opened: Round, visit: VisitSummary) -> VisitSummary | None:
    """The next who waits, going round to those who were passed over."""
    place = opened.people.index(visit)
    others = (*opened.people[place + 1 :], *opened.people[:place])
    return next((each for each in others if each.status is Status.INVITED), None)


def _submit(opened: Round, visit: VisitSummary, record: ExamRecord) -> None:
    open_clinic().rounds.submit(clinician_state().session, visit.visit, record)
    _go_to(_after(opened, visit), opened.summary.round)
    current_page().say(english("The last exam was saved."))


@action
def _absent(opened: Round, visit: VisitSummary) -> None:
    open_clinic().rounds.set_absent(clinician_state().session, visit.visit)
    _go_to(_after(opened, visit), opened.summary.round)


def _go_to(visit: VisitSummary | None, round_id: str) -> None:
    leave(clinician_state())
    if visit:
        navigate(View.ROUND_EXAM, visit.visit, round_id)
    else:
        navigate(View.ROUND, round_id=round_id)
