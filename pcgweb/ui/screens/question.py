"""Asks for what a file does not say: its sample rate, or which of its signals is the heart sound."""

from collections.abc import Sequence

import streamlit as st

from pcgweb.errors import PcgError
from pcgweb.language import (
    english,
    tr,
    tr_plural,
)
from pcgweb.recording import MAX_RATE_HZ, MIN_RATE_HZ
from pcgweb.ui.components.layout import heading
from pcgweb.ui.components.markup import bullets, card, muted, show, tag
from pcgweb.ui.state.ingest import read_again
from pcgweb.ui.state.page_state import PageState, Screen, action, current_page, go
from pcgweb.ui.state.uploads import Question


def draw(page: PageState) -> None:
    asked = _alike(page.own.questions)
    if not asked:
        heading(tr("No file is waiting"))
        st.button(tr("Go to the summary"), key="cancel", on_click=go, args=(Screen.SUMMARY,))
        return
    candidates, count = asked[0].candidates, len(asked)
    heading(tr("Which signal is the heart sound?") if candidates else tr("What is the sample rate?"))
    key = f"answer_{page.moves}"
    with card("asked"), st.form("asked", border=False):
        names = bullets(tag("bdi", question.upload.name) for question in asked)
        if candidates:
            why = tr_plural(
                "This file holds more than one signal:", "These files hold more than one signal:", count
            )
            show(tag("p", why), names)
            st.selectbox(
                tr("The heart sound"),
                candidates,
                index=None,
                placeholder=tr("Choose an option"),
                key=key,
                filter_mode=None,
                width=320,
            )
        else:
            why = tr_plural(
                "This file does not say how many samples were taken each second:",
                "These files do not say how many samples were taken each second:",
                count,
            )
            show(tag("p", why), names)
            st.number_input(tr("Sample rate in Hz"), value=None, step=1.0, format="%g", key=key, width=320)
            show(
                muted(
                    tr(
                        "From {lowest} to {highest:,}; 4 kHz is 4000. Look in the recorder's settings "
                        "or manual. Do not guess: a wrong rate changes the pitch and the heart rate, and can "
                        "hide a murmur.",
                        lowest=MIN_RATE_HZ,
                        highest=MAX_RATE_HZ,
                    )
                ),
                muted(
                    tr("If a header (.hea) came with it, upload the two together instead: it has the rate.")
                )
                if any(question.upload.name.lower().endswith(".dat") for question in asked)
                else None,
            )
        with st.container(horizontal=True):
            label = tr_plural("Read the file", "Read the files", count)
            st.form_submit_button(label, key="read", type="primary", on_click=_answer, args=(key,))
            st.form_submit_button(tr("I do not know"), key="cancel", on_click=_leave)


def _alike(questions: Sequence[Question]) -> list[Question]:
    """The latest question, with those like it about the files that came with it."""
    return [
        each
        for each in questions
        if (each.candidates, each.upload.pick) == (questions[-1].candidates, questions[-1].upload.pick)
    ]


@action
def _answer(key: str) -> None:
    page, answer = current_page(), st.session_state.get(key)
    if not (asked := _alike(page.own.questions)):
        return
    field = "signal" if asked[0].candidates else "rate_hz"
    if answer is None:
        raise PcgError(
            "bad_call",
            english("Choose one of the signals.") if asked[0].candidates else english("Type the rate."),
        )
    if field == "rate_hz" and not MIN_RATE_HZ <= answer <= MAX_RATE_HZ:
        raise PcgError(
            "bad_rate",
            english(
                "The sample rate must be from {lowest} to {highest} Hz, not {rate:g}.",
                lowest=MIN_RATE_HZ,
                highest=MAX_RATE_HZ,
                rate=answer,
            ),
        )
    read_again(page, [question.upload.model_copy(update={field: answer}) for question in asked])


@action
def _leave() -> None:
    page = current_page()
    page.go(Screen.SUMMARY if page.came_from in (Screen.WELCOME, Screen.ACCURACY) else page.came_from)
