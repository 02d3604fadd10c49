"""Starts a clean exam, for whoever comes next."""

import streamlit as st

from pcgweb.language import english, tr
from pcgweb.ui.components.layout import forget_exam
from pcgweb.ui.components.markup import notice, show
from pcgweb.ui.state.page_state import PageState, action, current_page


def next_person(page: PageState) -> None:
    """The button keeps its key beside the warning, and with it the keyboard's focus."""
    asking = page.confirming_next and not page.own.is_saved
    with st.container(key="next_person_bar"):
        if asking:
            warning = tr(
                "This exam was neither saved nor sent, or has changed since. Starting the next person "
                "deletes it. To keep it, download the report or the exam file first."
            )
            show(notice(warning, "error"))
        else:
            st.empty()
        with st.container(horizontal=True):
            st.button(
                tr("Keep this exam") if asking else tr("Next person"),
                key="next_person",
                icon=None if asking else ":material/person_add:",
                on_click=_keep if asking else _ask,
            )
            if asking:
                st.button(tr("Delete it and go on"), key="next_anyway", on_click=_start)


@action
def _ask() -> None:
    page = current_page()
    if page.own.is_saved:
        _start()
    else:
        page.confirming_next = True


def _keep() -> None:
    current_page().confirming_next = False


@action
def _start() -> None:
    page = current_page()
    # What the tab holds for other invitations is not this exam's to delete.
    setup, other_items = page.setup.for_next_person(), page.other_items
    forget_exam()
    page.setup, page.other_items = setup, other_items
    page.say(english("Ready for the next person. Nothing of the last exam is left here."))
