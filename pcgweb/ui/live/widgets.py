"""The components that both pages of live listening draw."""

import secrets
from collections.abc import Callable
from dataclasses import dataclass, field

import streamlit as st

from pcgweb.hosting.assets import asset, script
from pcgweb.live.status import Status
from pcgweb.ui.live import words

STATUS_KEY = "live_relay"
TAB_KEY = "live_tab"
_TAB_STATE_KEY = "live_tab_state"

_tab = st.components.v2.component("pcgweb_live_tab", js=script("live_tab.js"))
_relay = st.components.v2.component("pcgweb_live_relay", js=script("live_relay.js"))
_voice = st.components.v2.component(
    "pcgweb_live_voice",
    html=asset("live_voice.html"),
    css=asset("live_widgets.css"),
    js=script("live_voice.js"),
)


@dataclass
class _TabState:
    """`session` lets the browser tell what this session wrote from what an earlier one left."""

    session: str = field(default_factory=lambda: secrets.token_hex(8))
    answered: bool = False


def keep_in_tab(name: str, secret: str, *, on_found: Callable[[str], None], awaited: bool = False) -> bool:
    """Keep a secret over a reload. Call it once in every run; it draws nothing.

    `on_found` runs as a widget callback, with the secret that an earlier session left. A tab that is
    `awaited` answers even if it has none, which costs a run. Returns whether the tab has answered.
    """
    tab: _TabState = st.session_state.setdefault(_TAB_STATE_KEY, _TabState())

    def found() -> None:
        answer = st.session_state.get(TAB_KEY, {}).get("found")
        if isinstance(answer, dict) and not tab.answered:
            tab.answered = True
            if isinstance(kept := answer.get("secret"), str) and kept:
                on_found(kept)

    data = {"name": name, "secret": secret, "awaited": awaited, **vars(tab)}
    _tab(key=TAB_KEY, data=data, on_found_change=found, on_woken_change=lambda: None)
    return tab.answered


def send_status(status: Status, on_rewind: Callable[[int], None] = lambda _: None) -> None:
    """`on_rewind` runs as a widget callback, with the first sample that the browser has missed."""

    def rewind() -> None:
        asked = st.session_state.get(STATUS_KEY, {}).get("rewind")
        if isinstance(asked, dict) and isinstance(start := asked.get("start"), int):
            on_rewind(start)

    with st.container(key="live_status"):
        # As text, since a nested dictionary would make Streamlit import pandas.
        data = {"status": status.model_dump_json(exclude_none=True)}
        _relay(key=STATUS_KEY, data=data, on_rewind_change=rewind)


def voice_controls() -> None:
    _voice(key="live_voice", data={"words": words.for_script(words.VOICE)})
