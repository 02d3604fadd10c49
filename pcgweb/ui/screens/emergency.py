"""Shown instead of the exam to anyone with emergency symptoms."""

import streamlit as st

from pcgweb.language import (
    tr,
)
from pcgweb.ui.components.layout import heading
from pcgweb.ui.components.markup import bullets, card, show, tag
from pcgweb.ui.state.page_state import PageState, Screen, go


def draw(_: PageState) -> None:
    with card("emergency"):
        heading(tr("Call emergency services now"))
        show(
            tag(
                "p",
                tr(
                    "Do not wait, and do not record first. This app cannot detect or rule out a heart attack."
                ),
                style_class="lead",
            ),
            bullets(
                (
                    tr(
                        "Call your local emergency number: 112 in the EU and India, 119 in Indonesia, 192 "
                        "in Brazil, 911 in North America, 999 in the UK."
                    ),
                    tr("Do not drive yourself, and keep someone with you if you can."),
                    tr("Do as the call handler says."),
                )
            ),
        )
    st.button(tr("Back"), key="back", icon=":material/arrow_back:", on_click=go, args=(Screen.WELCOME,))
