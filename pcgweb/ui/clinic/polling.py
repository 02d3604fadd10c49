"""Notices, without a tap, that a sign-in has ended or that there is news."""

from collections.abc import Callable

import streamlit as st

from pcgweb.clinic import Worklist
from pcgweb.errors import PcgError
from pcgweb.ui.clinic.state import clinician_state

POLL_S = 5
# Passing any list as seen keeps a reading of the worklist from counting as the clinician's activity.
NOTHING_SEEN = Worklist((), -1)

_HAS_NEWS = "clinic_has_news"


def poll(has_news: Callable[[], bool]) -> None:
    """Draws the page anew once `has_news` says so or is refused. It must not count as activity."""
    # Not an argument, which Streamlit would keep after the sign-in has ended.
    st.session_state[_HAS_NEWS] = None
    _poll()
    st.session_state[_HAS_NEWS] = has_news


def stop_polling() -> None:
    st.session_state.pop(_HAS_NEWS, None)


def mark_polled() -> None:
    clinician_state().polled = True


@st.fragment(run_every=POLL_S)
def _poll() -> None:
    if (has_news := st.session_state.get(_HAS_NEWS)) is None:
        return
    try:
        news = has_news()
    except PcgError:
        news = True
    if news:
        mark_polled()
        st.rerun()
