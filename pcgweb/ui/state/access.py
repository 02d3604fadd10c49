"""Lets a fragment, which runs without the page around it, repeat that page's access check."""

from collections.abc import Callable

import streamlit as st

_KEY = "access_check"


def guard_fragments(allowed: Callable[[], bool] | None) -> None:
    """None is for a page that shows the visitor's own recordings alone."""
    st.session_state[_KEY] = allowed


def require_access() -> None:
    """Leaves the fragment for a run of the whole page, which says why access has ended."""
    if (allowed := st.session_state.get(_KEY)) and not allowed():
        guard_fragments(None)
        st.rerun()
