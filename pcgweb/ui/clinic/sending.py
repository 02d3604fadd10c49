"""What an invitation's card for sending and a round's have in common."""

from collections.abc import Callable

import streamlit as st

from pcgweb.age import describe_age
from pcgweb.errors import PcgError, memory_errors
from pcgweb.exam.record import ExamRecord
from pcgweb.language import from_english, tr
from pcgweb.presentation.symptoms import describe_symptoms
from pcgweb.presentation.wording import position_name
from pcgweb.ui.components.markup import Html, facts, muted, notice, show, tag
from pcgweb.ui.state.exam_state import ExamState
from pcgweb.ui.state.page_state import PageState, Screen, go

_PASSING_FAULTS = ("disk_full", "database_lost", "database_busy", "too_many_attempts", "out_of_memory")


def why_not(page: PageState) -> str | None:
    """What keeps the exam on show from being sent."""
    if page.example or page.own.simulated:
        return tr(
            "This is an example, so it cannot be sent. Leave the example and record the person's own heart."
        )
    return None if page.own.counted else tr("There is no recording to send yet.")


def contents(exam_state: ExamState, first: dict[str, str]) -> Html:
    """All that leaves with the exam, after the `first` facts."""
    person = exam_state.person
    recordings = (
        tr(
            "{position} ({seconds:.0f} s)",
            position=position_name(take.analysis.position),
            seconds=take.analysis.duration_s,
        )
        for take in exam_state.counted
    )
    files = [each.file for each in exam_state.counted] + [each.file for each in exam_state.unread]
    given = first | {
        tr("Recordings, with their results"): ", ".join(recordings),
        tr("File names"): ", ".join(filter(None, files)),
        tr("Name"): person.name,
        tr("Age"): "" if person.age_years is None else describe_age(person.age_years),
        tr("Symptoms"): describe_symptoms(person.symptoms),
        tr("Notes"): person.notes,
    }
    return facts(((name, tag("bdi", value)) for name, value in given.items() if value), "findings")


def emergency_question(warning: str) -> None:
    """Asked again here, since a file opened on the first screen leads past it."""
    with st.container(horizontal=True, vertical_alignment="center", key="emergency_again"):
        show(tag("p", warning, style_class="emergency"))
        st.button(tr("Yes, one of these"), key="emergency", on_click=go, args=(Screen.EMERGENCY,))


def send_button(label: str, page: PageState, send: Callable[[ExamRecord], None]) -> None:
    """Not by a callback, so that `send` comes after whatever was typed just before the tap."""
    with st.container(key="answers"):
        tapped = st.button(label, key="send", type="primary", icon=":material/send:")
    if tapped:
        try:
            with st.spinner(tr("Sending. Keep this page open.")), memory_errors():
                send(page.own.record())
        except PcgError as error:
            page.send_failure = (error.code, error.message)
        else:
            st.rerun()
    if page.send_failure:
        code, message = page.send_failure
        again = tr("The exam is still in this tab. Try again later: it will not be stored twice.")
        show(notice(from_english(message), "error"), muted(again) if code in _PASSING_FAULTS else None)
