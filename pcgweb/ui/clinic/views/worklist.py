"""The visits, the most urgent first."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from pcgweb.clinic import Status, open_clinic
from pcgweb.exam.record import MAX_NAME_CHARS
from pcgweb.ui.clinic import frame, rows
from pcgweb.ui.clinic.labels import STATUS_WORDS
from pcgweb.ui.clinic.polling import NOTHING_SEEN
from pcgweb.ui.clinic.state import Address, ClinicianState, View, clinician_state, navigate
from pcgweb.ui.components.layout import heading
from pcgweb.ui.components.markup import card, muted, show, tag
from pcgweb.ui.state.page_state import Screen, go

_ALL = "All"
# The newest ones. Each must be decrypted every few seconds.
_WATCHED_INVITATIONS = 200
_STATUSES = {words: status for status, words in STATUS_WORDS.items()}


def draw(state: ClinicianState, _: Address) -> Callable[[], bool]:
    chosen = state.worklist
    statuses: list[Status] = [_STATUSES[chosen.status]] if chosen.status in _STATUSES else []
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
    # Whoever shares is among the invited, whatever the filter and the page show.
    read_invited = partial(
        open_clinic().visits.worklist, state.session, statuses=[Status.INVITED], limit=_WATCHED_INVITATIONS
    )
    invited = state.view.invited = read_invited(seen=state.view.invited or NOTHING_SEEN)
    live = list({each.visit: each for each in (*worklist.rows, *invited.rows) if each.live}.values())
    state.view.live_links = {
        each.visit: link for each in live if (link := state.view.live_links.get(each.visit))
    }
    heading("Worklist")
    with st.container(key="sharing_now"):
        if live:
            with card("list_live"):
                show(tag("h2", "Sharing live now", style_class="live-now"))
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
                show(tag("p", "No visit matches.", role="status", style_class="nothing"))
        frame.pager(chosen.offset, worklist.total, _turn)
        show(muted("Exams to review come first: by the automated next step, and then the longest wait."))
    return lambda: (
        (read(offset=chosen.offset, seen=worklist), read_invited(seen=invited)) != (worklist, invited)
    )


def _empty() -> None:
    with card("nothing"):
        show(
            tag("h2", "No visits yet"),
            muted("Send someone a link. They record their heart at home, and the exam arrives here."),
        )
        st.button("Make the first invitation", type="primary", on_click=navigate, args=(View.INVITE,))


def _filters(state: ClinicianState) -> None:
    st.session_state.setdefault("search", state.worklist.search)
    st.session_state.setdefault("status", state.worklist.status or _ALL)
    with st.container(horizontal=True, vertical_alignment="center", key="filters"):
        st.text_input(
            "Search",
            key="search",
            placeholder="Search by name or number",
            icon=":material/search:",
            max_chars=MAX_NAME_CHARS,
            autocomplete="off",
            label_visibility="collapsed",
            on_change=_filter,
        )
        st.pills(
            "Status",
            [_ALL, *_STATUSES],
            required=True,
            wrap=True,
            key="status",
            label_visibility="collapsed",
            on_change=_filter,
        )


def _filter() -> None:
    chosen = clinician_state().worklist
    chosen.search, chosen.status, chosen.offset = st.session_state["search"], st.session_state["status"], 0


def _turn(offset: int) -> None:
    clinician_state().worklist.offset = offset
    go(Screen.WELCOME)
