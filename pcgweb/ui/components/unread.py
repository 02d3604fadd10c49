"""The files that could not be read, and the way to supply what one of them lacks."""

from collections.abc import Sequence

import streamlit as st

from pcgweb.exam.exam import Unread
from pcgweb.language import (
    tr,
)
from pcgweb.presentation.wording import describe_unread, position_name
from pcgweb.recording import Position
from pcgweb.ui.components.markup import card, muted, notice, show, tag
from pcgweb.ui.state.page_state import PageState, Screen, action, current_page, go


def at_position(page: PageState, position: Position) -> None:
    # Always there, so that a file which fails late does not move the recorder to another place.
    with st.container(key="unread_here"):
        if here := [unread for unread in page.shown.unread if unread.position is position]:
            show(*(notice(describe_unread(unread), "error") for unread in here))
            _question_button(page, here)


def whole_exam(page: PageState) -> None:
    exam_state = page.shown
    if not exam_state.unread:
        return
    with card("unread"):
        show(
            tag("h2", tr("Files that could not be read")),
            muted(
                tr(
                    "Each counts as a position that gave no answer, and is listed in the report. "
                    "Remove one only if it was chosen by mistake."
                )
            ),
        )
        for number, unread in enumerate(exam_state.unread):
            with st.container(horizontal=True, vertical_alignment="center", key=f"unread_{number}"):
                text = describe_unread(unread)
                if unread.position:
                    text = tr("{name}: {text}", name=position_name(unread.position), text=text)
                show(notice(text, "error"))
                if not page.example:
                    st.button(
                        tr("Remove from the exam"),
                        key=f"withdraw_{number}",
                        type="tertiary",
                        on_click=_withdraw,
                        args=(unread,),
                    )
        _question_button(page, exam_state.unread)


def _question_button(page: PageState, unread: Sequence[Unread]) -> None:
    if question := next((each for each in page.shown.questions if each.unread in unread), None):
        label = tr("Choose the signal") if question.candidates else tr("Give the sample rate")
        st.button(label, key="question", on_click=go, args=(Screen.QUESTION,))


@action
def _withdraw(unread: Unread) -> None:
    page = current_page()
    page.own.withdraw(unread)
    page.go(Screen.SUMMARY)
