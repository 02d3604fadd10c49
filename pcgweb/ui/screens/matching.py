"""Says which recording belongs to which position, where the files' names do not, or were wrong."""

from collections import Counter

import streamlit as st

from pcgweb.exam.exam import Take
from pcgweb.export.wording import listed, position_name
from pcgweb.recording import Position
from pcgweb.ui.draft import Draft
from pcgweb.ui.frame import heading
from pcgweb.ui.markup import card, muted, notice, show
from pcgweb.ui.memo import key_of
from pcgweb.ui.result import chip, source
from pcgweb.ui.visit import Screen, Visit, action, current, go

_LEFT_OUT = "Leave out"


def draw(visit: Visit) -> None:
    heading("Match recordings to positions")
    show(
        muted("Choose where on the chest each was made. One that you leave out is kept, but does not count.")
    )
    with card("matching"):
        for number, (take, guess) in enumerate(_guesses(visit.own), 1):
            about, choice = st.columns([3, 2], vertical_alignment="bottom")
            with about:
                show(source(take), chip(take.analysis.verdict))
            options = [*map(position_name, Position), _LEFT_OUT]
            choice.selectbox(
                f"Position of recording {number}",
                options,
                index=options.index(position_name(guess) if guess else _LEFT_OUT),
                key=f"match_{key_of(take)}",
                filter_mode=None,
            )
    counts = Counter(position for position, _ in _chosen(visit.own))
    if twice := [position.value for position, count in counts.items() if count > 1]:
        show(notice(f"Each position takes one recording, but {listed(twice)} has more.", "error"))
    with st.container(horizontal=True):
        st.button("Use these positions", key="match", type="primary", disabled=bool(twice), on_click=_apply)
        st.button("Cancel", key="cancel", on_click=go, args=(Screen.SUMMARY,))


def _guesses(draft: Draft) -> list[tuple[Take, Position | None]]:
    """What a take is or its name says; then the free positions in turn, for the takes that never had one."""
    guesses: list[tuple[Take, Position | None]] = [(draft.takes[p], p) for p in Position if p in draft.takes]
    free = [position for position in Position if position not in draft.takes]
    for take in sorted(draft.spare, key=lambda take: take.analysis.position is None):
        wanted = take.analysis.position or next(iter(free), None)
        guesses.append((take, free.pop(free.index(wanted)) if wanted in free else None))
    return guesses


def _chosen(draft: Draft) -> list[tuple[Position, Take]]:
    choices = ((st.session_state[f"match_{key_of(take)}"], take) for take, _ in _guesses(draft))
    return [(Position.parse(choice), take) for choice, take in choices if choice != _LEFT_OUT]


@action
def _apply() -> None:
    visit = current()
    chosen = _chosen(visit.own)
    if len(dict(chosen)) == len(chosen):
        visit.own.arrange(dict(chosen))
        visit.go(Screen.SUMMARY)
