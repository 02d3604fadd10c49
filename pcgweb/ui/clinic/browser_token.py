"""The token by which the clinic knows an invited person's browser again."""

import re

import streamlit as st

from pcgweb.hosting.assets import asset
from pcgweb.ui.clinic.cookies import BROWSER_COOKIE

_KEY = "browser_token"
_READER = "browser_token_reader"
_SHAPE = re.compile(r"[\w-]{22,100}")

_reader = st.components.v2.component("pcgweb_clinic_browser", js=asset("clinic_browser.js"))


def browser_token() -> str | None:
    """None until the browser has answered, and empty if it keeps neither cookies nor storage."""
    if _KEY not in st.session_state:
        if _SHAPE.fullmatch(cookie := st.context.cookies.get(BROWSER_COOKIE, "")):
            st.session_state[_KEY] = cookie
        else:
            _reader(key=_READER, on_token_change=_note)
    token: str | None = st.session_state.get(_KEY)
    return token


def _note() -> None:
    answer = st.session_state.get(_READER, {}).get("token")
    if isinstance(answer, dict) and isinstance(token := answer.get("value"), str):
        st.session_state[_KEY] = token if _SHAPE.fullmatch(token) else ""
