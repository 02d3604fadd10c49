"""`/?clinic`: the clinicians' page, if this host has a clinic."""

import streamlit as st

from pcgweb.clinic import has_clinic
from pcgweb.hosting.admission import free_when_gone
from pcgweb.language import tr
from pcgweb.ui.components import layout
from pcgweb.ui.components.language import language_switch
from pcgweb.ui.components.markup import muted, show
from pcgweb.ui.state.page_state import current_page


def draw() -> None:
    free_when_gone()
    if has_clinic():
        # On demand, so that a host without a clinic loads no database library.
        from pcgweb.ui.clinic import clinician_page

        with current_page().lock:
            clinician_page.draw()
        return
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, key="header"):
        layout.brand(tr("Clinic"))
        language_switch()
    layout.heading(tr("This site has no clinic"))
    show(muted(tr("Whoever runs the server can start one with the command pcgweb clinic add-user.")))
