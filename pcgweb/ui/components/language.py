"""The language switch, and the notice of how the page was translated."""

import json

import streamlit as st

from pcgweb.hosting.assets import asset
from pcgweb.language import ENGLISH, current_language, language_codes, tr
from pcgweb.language.catalogue import language_name
from pcgweb.presentation.wording import MODEL_TRANSLATED
from pcgweb.ui.components.markup import muted, show
from pcgweb.ui.state.language import choose_language

_KEY = "language_switch"

_switch = st.components.v2.component(
    "pcgweb_language",
    html="<label><select></select></label>",
    css=asset("language.css"),
    js=asset("language.js"),
)


def language_switch() -> None:
    """The browser's own menu, which a phone and a screen reader handle best. A page has at most one."""
    names = {code: language_name(code) for code in language_codes()}
    data = {"label": tr("Language"), "current": current_language(), "names": json.dumps(names)}
    _switch(key=_KEY, data=data, width="content", on_chosen_change=_chosen)


def translation_notice() -> None:
    if current_language() != ENGLISH:
        show(muted(tr(MODEL_TRANSLATED)), style_class="translated")


def _chosen() -> None:
    choose_language(str(st.session_state.get(_KEY, {}).get("chosen")))
