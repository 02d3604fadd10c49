"""Keeps what is chosen among translated options when the language changes."""

import streamlit as st

from pcgweb.language import current_language, language_codes


def choice_key(name: str, chosen: object) -> str:
    """The key for a widget that starts on `chosen`, which the caller keeps up to date.

    The browser reports a choice by its label, which in another language is no option. So each language has
    a widget of its own.
    """
    st.session_state.setdefault(key := f"{name}_{current_language()}", chosen)
    return key


def carried_key(name: str, default: object) -> str:
    """As `choice_key`, for a choice that only its widget holds: it passes from the last language's."""
    held = (st.session_state.get(f"{name}_{code}") for code in language_codes())
    return choice_key(name, next((each for each in held if each is not None), default))
