"""Says which recording belongs to which position, where the files' names do not, or were wrong."""

from collections import Counter
from functools import partial

import streamlit as st

from pcgweb.exam.exam import Take
from pcgweb.language import (
    format_list,
    tr,
)
from pcgweb.presentation.wording import position_name
from pcgweb.recording import Position
from pcgweb.ui.components.layout import heading
from pcgweb.ui.components.markup import card, muted, notice, show
from pcgweb.ui.components.result import chip, source
from pcgweb.ui.state.cache import key_of
from pcgweb.ui.state.choices import carried_key
from pcgweb.ui.state.file_names import names_another_site
from pcgweb.ui.state.page_state import PageState, Screen, action, current_page, go

_POSITIONS = {position.value: position for position in Position}
_FURTHER, _NO_POSITION, _LEFT_OUT = "further", "none", "out"


def draw(page: PageState) -> None:
    heading(tr("Match recordings to positions"))
    show(
        muted(
            tr("Choose where on the chest each was made. One that you leave out is kept, but does not count.")
        )
    )
    with card("matching"):
        for number, (take, proposed) in enumerate(_proposals(page), 1):
            about, choice = st.columns([3, 2], vertical_alignment="bottom")
            with about:
                show(source(take), chip(take.analysis.verdict))
            again = [_FURTHER] if take.analysis.position else []
            options = [*_POSITIONS, *again, _NO_POSITION, _LEFT_OUT]
            choice.selectbox(
                tr("Position of recording {number}", number=number),
                options,
                format_func=partial(_option_name, take),
                placeholder=tr("Choose an option"),
                key=_key(page, take, proposed),
                filter_mode=None,
            )
    if twice := _taken_twice(page):
        show(
            notice(
                tr(
                    "Each position takes one recording, but {positions} has more.",
                    positions=format_list(twice),
                ),
                "error",
            )
        )
    with st.container(horizontal=True):
        st.button(
            tr("Use these positions"), key="match", type="primary", disabled=bool(twice), on_click=_apply
        )
        st.button(tr("Cancel"), key="cancel", on_click=go, args=(Screen.SUMMARY,))


def _option_name(take: Take, option: str) -> str:
    if option == _FURTHER:
        return tr("{name}, as a further recording", name=position_name(take.analysis.position))
    if option in _POSITIONS:
        return position_name(_POSITIONS[option])
    return tr("Leave out") if option == _LEFT_OUT else tr("Another spot, or not known")


def _key(page: PageState, take: Take, proposed: str) -> str:
    return carried_key(f"match_{key_of(take)}_{page.moves}", proposed)


def _proposals(page: PageState) -> list[tuple[Take, str]]:
    """What each take is now. Just after an upload, those with no position get the free ones in turn."""
    exam_state = page.own
    proposals = [(exam_state.takes[p], name) for name, p in _POSITIONS.items() if p in exam_state.takes]
    free = (name for name, p in _POSITIONS.items() if page.guessing and p not in exam_state.takes)
    for take in exam_state.further:
        if take.analysis.position:
            proposals.append((take, _FURTHER))
        else:
            elsewhere = names_another_site(take.file or "")
            proposals.append((take, _NO_POSITION if elsewhere else next(free, _NO_POSITION)))
    return proposals + [(take, _LEFT_OUT) for take in exam_state.spare]


def _choices(page: PageState) -> list[tuple[Take, str]]:
    """A recording that arrived after the screen was drawn keeps what is proposed for it."""
    return [(take, st.session_state[_key(page, take, proposed)]) for take, proposed in _proposals(page)]


def _taken_twice(page: PageState) -> list[str]:
    counts = Counter(choice for _, choice in _choices(page))
    return [position.words for name, position in _POSITIONS.items() if counts[name] > 1]


@action
def _apply() -> None:
    page = current_page()
    if _taken_twice(page):
        return
    choices = _choices(page)
    first = [(take, _POSITIONS[choice]) for take, choice in choices if choice in _POSITIONS]
    further = [
        (take, None if choice == _NO_POSITION else take.analysis.position)
        for take, choice in choices
        if choice not in (*_POSITIONS, _LEFT_OUT)
    ]
    page.own.assign([*first, *further])
    page.go(Screen.SUMMARY)
