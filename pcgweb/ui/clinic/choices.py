"""Keeps what is chosen among translated options when the language changes."""

import streamlit as st

from pcgweb.language import current_language


def choice_key(name: str, chosen: object) -> str:
    """The key for a widget that starts on `chosen`, which the caller keeps up to date.

    The browser reports a choice by its label, which in another language is no option. So each language has
    a widget of its own.
    """
    st.session_state.setdefault(key := f"{name}_{current_language()}", chosen)
    return key
