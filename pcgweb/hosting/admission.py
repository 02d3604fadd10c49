"""Turns newcomers away when the server is full, so that those who began can finish."""

from functools import cache

import streamlit as st

from pcgweb.hosting import streamlit_internals
from pcgweb.hosting.capacity import Capacity
from pcgweb.hosting.cleanup import close_unless_it_returns
from pcgweb.language import (
    tr,
)
from pcgweb.settings import load_settings

# A forgotten tab must not keep others out.
_IDLE_S = 600
_ADMITTED = "capture_admitted"


def admit(*, began: bool = False) -> bool:
    """Whether this visitor is served. If not, the page now says that the server is busy.

    Whoever was let in once, or `began` an exam before a reload or on another replica, is always served.
    """
    if _capacity().acquire(_session_id(), even_if_full=began or _ADMITTED in st.session_state):
        st.session_state[_ADMITTED] = True
        return True
    st.warning(
        tr(
            "The server is busy with other people's exams. Try again in a minute. With chest pain, fainting "
            "or severe breathlessness, do not wait: call emergency services now."
        )
    )
    st.button(tr("Try again"), key="capture_try_again", type="primary")
    return False


def free_when_gone() -> None:
    """For a page that admits its visitors by limits of its own: frees the session once its tab has gone."""
    _session_id()


@cache
def _capacity() -> Capacity:
    return Capacity(load_settings().max_sessions, _IDLE_S)


def _on_disconnect(session_id: str) -> None:
    _capacity().release(session_id)
    close_unless_it_returns(session_id)


# Releasing a session's cache is the only notice that Streamlit gives of a closed tab.
@st.cache_resource(scope="session", show_spinner=False, on_release=_on_disconnect)
def _session_id() -> str:
    return streamlit_internals.session_id()
