"""Each visitor's language: the one in the address, else the one last used, else the browser's."""

from dataclasses import dataclass
from weakref import WeakValueDictionary

import streamlit as st

from pcgweb.hosting.streamlit_internals import session_id
from pcgweb.language import negotiate, set_language_source
from pcgweb.language.catalogue import offered

PARAMETER = "lang"
_KEY = "language"


@dataclass
class _Choice:
    code: str


# Beside the session state, which owns each: reading that can end a run, and a message is wanted anywhere.
_choices: WeakValueDictionary[str, _Choice] = WeakValueDictionary()


def follow_visitor() -> None:
    """Call it first in every run. Callbacks and fragments then keep to the language of the last run."""
    if _KEY not in st.session_state:
        wishes = filter(None, (st.context.locale, st.context.headers.get("Accept-Language")))
        st.session_state[_KEY] = _Choice(negotiate(",".join(wishes)))
    choice = _choices[session_id()] = st.session_state[_KEY]
    choice.code = offered(st.query_params.get(PARAMETER, "")) or choice.code
    set_language_source(_of_visitor)


def choose_language(code: str) -> None:
    """In the address, where a reload finds it."""
    if known := offered(code):
        st.query_params[PARAMETER] = known


def _of_visitor() -> str | None:
    choice = _choices.get(session_id())
    return choice.code if choice else None
