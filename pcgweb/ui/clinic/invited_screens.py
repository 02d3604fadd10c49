"""What an invited person reads: who invited them, what is sent, that it arrived, and the reply."""

from functools import partial
from urllib.parse import urlsplit

import streamlit as st

from pcgweb import clinic
from pcgweb.exam.next_step import NextStep
from pcgweb.exam.record import ExamRecord
from pcgweb.export.reply import Reply
from pcgweb.language import from_english, tr, translatable
from pcgweb.presentation.advice import STEP_WORDS, cautions
from pcgweb.ui import startup
from pcgweb.ui.clinic import reports, sending
from pcgweb.ui.clinic.invited_state import BAD_INVITATION, InvitedState
from pcgweb.ui.clinic.labels import when
from pcgweb.ui.clinic.reply_view import isolated, signed_reply
from pcgweb.ui.components.layout import heading
from pcgweb.ui.components.markup import Html, card, muted, notice, show, tag
from pcgweb.ui.state.page_state import PageState, Screen, go

_ARRIVED = translatable("The clinic has your exam")
_DO_NOT_WAIT = translatable(
    "Do not wait for the clinic if the person has chest pain, fainting or severe breathlessness: call "
    "emergency services now."
)


def banner(state: InvitedState, page: PageState) -> None:
    status, at_home = state.status, page.step is Screen.WELCOME
    if page.step is Screen.EMERGENCY or (at_home and not (status and status.can_send)):
        return
    if status is None:
        show(notice(_problem(state), "error"))
    elif status.can_send and status.reply and at_home:
        with card("reply"):
            show(tag("h2", tr("The clinic's reply")), signed_reply(status.reply))
            _pdf_button(state, status)
    elif status.can_send and at_home:
        with st.container(key="clinic_bar"):
            invited = (
                tr("You are invited by {name} to record your heart.", name=isolated(status.clinician))
                if status.clinician
                else tr("You are invited by the clinic to record your heart.")
            )
            show(
                tag("p", tag("strong", invited)), muted(tr("At the end you choose whether to send the exam."))
            )
    elif status.can_send and page.step is Screen.SUMMARY and not sending.why_not(page):
        with st.container(key="clinic_bar"):
            show(
                tag("p", tag("strong", tr("This exam is not sent yet."))),
                muted(tr("Send it below the result.")),
            )
    elif status.reply:
        with st.container(horizontal=True, vertical_alignment="center", key="clinic_bar"):
            words = (
                tr("The clinic has asked for a new recording.")
                if status.can_send
                else tr("The clinic has replied.")
            )
            show(tag("p", tag("strong", words)))
            st.button(tr("Read the reply"), key="read_reply", on_click=go, args=(Screen.WELCOME,))


def send_card(state: InvitedState, page: PageState) -> None:
    status = state.status
    with card("send"):
        if status is None and not _is_dead(state):
            show(tag("h2", tr("This exam cannot be sent just now")), muted(tr("It stays in this tab.")))
            st.button(tr("Try again"), key="try_again", type="primary")
        elif status is None:
            show(
                tag("h2", tr("This exam cannot be sent with this link")),
                muted(tr("Save the exam file below. With a new link, open that file on the first screen.")),
            )
        elif reason := sending.why_not(page):
            show(tag("h2", tr("Send your own exam")), notice(reason, "warning"))
        elif not status.can_send:
            show(
                tag("h2", tr(_ARRIVED)),
                muted(tr("Anything that you change here now is not sent.")),
                tag("p", tr(_DO_NOT_WAIT), style_class="emergency"),
            )
            st.button(tr("Look for the reply"), key="to_status", on_click=go, args=(Screen.WELCOME,))
        else:
            _offer(state, status, page)


def arrived(state: InvitedState, page: PageState) -> None:
    status = state.status
    assert status
    with st.container(key="status_page"):
        heading(tr("The clinic has replied") if status.reply else tr(_ARRIVED))
        with card("status"):
            show(muted(tr("This link is for {name}.", name=isolated(status.name or ""))), _steps(status))
            if status.reply:
                show(signed_reply(status.reply))
                _pdf_button(state, status)
            else:
                later = tr(
                    "You can close this page. The reply will show here: open the same link again, in this "
                    "browser, before {time}.",
                    time=when(status.expires),
                )
                show(tag("p", later))
            if state.problem:
                doubt = tr("This may be out of date.")
                show(notice(f"{doubt} {_problem(state)}", "warning"))
        with card("warning"):
            show(
                tag("p", tr(_DO_NOT_WAIT), style_class="emergency"),
                tag(
                    "p",
                    tr("Nobody watches this page for emergencies. If the person feels worse, see a doctor."),
                ),
            )
        _own_result(page, with_step=not status.reply, at_clinic=status.next_step)


def refused(state: InvitedState, page: PageState) -> None:
    dead = _is_dead(state)
    with st.container(key="status_page"):
        heading(tr("Ask the clinic for a new link") if dead else tr("Your invitation cannot be opened now"))
        show(notice(_problem(state), "error"))
        if not dead:
            st.button(tr("Try again"), key="try_again", type="primary")
        _own_result(page, with_step=True)


def _offer(state: InvitedState, status: clinic.InvitedStatus, page: PageState) -> None:
    show(tag("h2", tr("Send this exam")))
    if status.reply and status.reply.retake:
        show(
            muted(
                tr(
                    "The clinician asked for these positions to be recorded again. You need to send only "
                    "these: the clinic keeps your other recordings."
                )
            )
        )
        with st.container(horizontal=True):
            for position in status.reply.retake:
                label = tr("Record the {position} position again", position=position.words)
                st.button(label, key=f"asked_{position.value}", on_click=go, args=(position, True))
    host = urlsplit(st.context.url or "").hostname
    parties = {
        tr("To", context="who gets the exam"): tr("The clinicians of the clinic at {host}", host=host),
        tr("Invited by"): status.clinician,
        tr("For", context="whose exam it is"): status.name or "",
    }
    show(sending.contents(page.own, parties))
    sending.emergency_question(
        tr(
            "Does the person have chest pain, fainting or severe breathlessness? Then do not wait for a "
            "reply: call emergency services now."
        )
    )
    sending.send_button(tr("Send to the clinic"), page, partial(_send, state, page))


def _send(state: InvitedState, page: PageState, record: ExamRecord) -> None:
    state.send(record)
    page.go(Screen.WELCOME)


def _steps(status: clinic.InvitedStatus) -> Html:
    assert status.received
    sent = tag("li", tag("strong", tr("Exam received")), muted(when(status.received)))
    if status.reply:
        replied = tag("li", tag("strong", tr("Reply signed")), muted(when(status.reply.signed)))
    else:
        replied = tag("li", tag("strong", tr("No reply yet")), style_class="pending")
    return tag("ol", sent, replied, style_class="milestones")


def _pdf_button(state: InvitedState, status: clinic.InvitedStatus) -> None:
    def fetch() -> tuple[ExamRecord, Reply]:
        # Two threads importing one large package can each see half of it.
        startup.warm_up().join()
        return clinic.open_clinic().invited.answered(state.invite, state.browser)

    assert status.received
    with st.container(horizontal=True, key="reply_download"):
        reports.pdf_button(tr("PDF report with the reply"), fetch, status.received)


def _own_result(page: PageState, *, with_step: bool, at_clinic: NextStep | None = None) -> None:
    """Until a clinician has spoken, the automated next step stands."""
    own = page.own
    if not own.counted:
        return
    if with_step and at_clinic and at_clinic is not own.advice().next_step:
        # After a retake, this tab may lack the position at which a murmur was heard.
        with card("own_result"):
            step = tag("p", tr(STEP_WORDS[at_clinic]), style_class="decision-title")
            show(
                tag("h2", tr("The automated result")),
                tag("div", step, style_class=f"decision {at_clinic.value}"),
                muted(tr("This counts all the recordings that the clinic has for this visit.")),
            )
    elif with_step:
        startup.warm_up().join()
        from pcgweb.ui.components.result import step_banner

        advice = own.advice()
        notes = cautions(advice, [take.analysis for take in own.counted], own.person.age_years)
        with card("own_result"):
            show(tag("h2", tr("The automated result")), step_banner(advice, *notes))
    st.button(tr("See the recordings in this tab"), key="to_summary", on_click=go, args=(Screen.SUMMARY,))


def _is_dead(state: InvitedState) -> bool:
    """Whether the link will never work, rather than that the clinic has a fault."""
    return state.problem is not None and state.problem[0] in (BAD_INVITATION, "no_clinic")


def _problem(state: InvitedState) -> str:
    return from_english(state.problem[1]) if state.problem else ""
