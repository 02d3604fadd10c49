"""The visits, the most urgent first."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from pcgweb.clinic import Status, open_clinic
from pcgweb.exam.record import MAX_NAME_CHARS
from pcgweb.language import tr
from pcgweb.ui.clinic import frame, rows
from pcgweb.ui.clinic.labels import STATUS_WORDS
from pcgweb.ui.clinic.polling import NOTHING_SEEN
from pcgweb.ui.clinic.state import Address, ClinicianState, View, clinician_state, navigate
from pcgweb.ui.components.layout import heading
from pcgweb.ui.components.markup import card, muted, show, tag
from pcgweb.ui.state.choices import choice_key
from pcgweb.ui.state.page_state import Screen, go

_ALL = "all"


def draw(state: ClinicianState, _: Address) -> Callable[[], bool]:
    chosen = state.worklist
    statuses = [chosen.status] if chosen.status else []
    read = partial(
        open_clinic().visits.worklist,
        state.session,
        search=chosen.search,
        statuses=statuses,
        limit=frame.PAGE_ROWS,
    )
    worklist = read(offset=chosen.offset, seen=NOTHING_SEEN if state.polled else None)
    if chosen.offset and not worklist.rows:
        chosen.offset = 0
        worklist = read(seen=worklist)
    # Whatever the filter and the page show.
    read_sharing = partial(open_clinic().visits.worklist, state.session, live=True)
    sharing = state.view.sharing = read_sharing(seen=state.view.sharing or NOTHING_SEEN)
    live = sharing.rows
    state.view.live_links = {
        each.visit: link for each in live if (link := state.view.live_links.get(each.visit))
    }
    heading(tr("Worklist"))
    with st.container(key="sharing_now"):
        if live:
            with card("list_live"):
                show(tag("h2", tr("Sharing live now"), style_class="live-now"))
                for visit in live:
                    with rows.row(visit, "live"):
                        rows.join_button(visit)
    if not (worklist.total or chosen.search or statuses):
        _empty()
    else:
        _filters(state)
        with card("list_visits"):
            for visit in worklist.rows:
                with rows.row(visit, "visit"):
                    rows.open_button(visit, "visit")
            if not worklist.rows:
                show(tag("p", tr("No visit matches."), role="status", style_class="nothing"))
        frame.pager(chosen.offset, worklist.total, _turn)
        show(muted(tr("Exams to review come first: by the automated next step, and then the longest wait.")))
    return lambda: (
        (read(offset=chosen.offset, seen=worklist), read_sharing(seen=sharing)) != (worklist, sharing)
    )


def _empty() -> None:
    with card("nothing"):
        show(
            tag("h2", tr("No visits yet")),
            muted(tr("Send someone a link. They record their heart at home, and the exam arrives here.")),
        )
        st.button(
            tr("Make the first invitation"),
            key="first_invitation",
            type="primary",
            on_click=navigate,
            args=(View.INVITE,),
        )


def _filters(state: ClinicianState) -> None:
    st.session_state.setdefault("search", state.worklist.search)
    status_key = choice_key("status", state.worklist.status or _ALL)
    with st.container(horizontal=True, vertical_alignment="center", key="filters"):
        st.text_input(
            tr("Search"),
            key="search",
            placeholder=tr("Search by name or number"),
            icon=":material/search:",
            max_chars=MAX_NAME_CHARS,
            autocomplete="off",
            label_visibility="collapsed",
            on_change=_search,
        )
        st.pills(
            tr("Status"),
            [_ALL, *STATUS_WORDS],
            format_func=_status_words,
            required=True,
            wrap=True,
            key=status_key,
            label_visibility="collapsed",
            on_change=_filter,
            args=(status_key,),
        )


def _status_words(option: str) -> str:
    return tr("All", context="visits") if option == _ALL else tr(STATUS_WORDS[Status(option)])


def _search() -> None:
    chosen = clinician_state().worklist
    chosen.search, chosen.offset = st.session_state["search"], 0


def _filter(key: str) -> None:
    chosen, option = clinician_state().worklist, st.session_state[key]
    chosen.status, chosen.offset = None if option == _ALL else Status(option), 0


def _turn(offset: int) -> None:
    clinician_state().worklist.offset = offset
    go(Screen.WELCOME)
