"""Downloads over the visitor's own websocket. st.download_button would publish the file at a URL."""

import base64
import secrets
from collections.abc import Callable
from typing import Literal

import streamlit as st

from pcgweb.errors import PcgError, memory_errors
from pcgweb.hosting.assets import asset
from pcgweb.language import (
    from_english,
)
from pcgweb.ui.components.markup import notice, show

_PENDING = "download_pending"

_saver = st.components.v2.component("pcgweb_save", js=asset("save.js"))


def download_button(
    label: str,
    make: Callable[[], bytes],
    *,
    name: str,
    mime: str,
    key: str,
    kind: Literal["primary", "secondary", "tertiary"] = "secondary",
) -> bool:
    """`make` runs only after a click, and after every callback, so it sees what was typed just before.

    Returns whether the file is now on its way.
    """
    if st.button(label, key=key, type=kind, icon=":material/download:"):
        try:
            with memory_errors():
                content = base64.b64encode(make()).decode()
        except PcgError as error:
            show(notice(from_english(error.message), "error"))
        else:
            st.session_state[_PENDING] = {
                "id": secrets.token_hex(4),
                "name": name,
                "mime": mime,
                "content": content,
            }
            return True
    return False


def deliver() -> None:
    """Call it after the last download button."""
    if pending := st.session_state.get(_PENDING):
        _saver(key=f"save_{pending['id']}", data=pending, on_saved_change=forget)


def forget() -> None:
    st.session_state.pop(_PENDING, None)
