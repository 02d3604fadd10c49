"""The exam's page: the layout, and in it the screen that the visitor is on."""

import importlib

import streamlit as st

from pcgweb.hosting.admission import admit
from pcgweb.recording import Position
from pcgweb.ui import startup
from pcgweb.ui.components import download, layout, transfer
from pcgweb.ui.state import persistence
from pcgweb.ui.state.page_state import PageState, Screen, current_page


def draw() -> None:
    page = current_page()
    with page.lock:
        _draw(page)


def _draw(page: PageState) -> None:
    # Each part has a fixed place, so that one growing never remounts another, least of all the recorder.
    parts = ("unseen", "top", "body", "bottom", "receiving")
    unseen, top, body, bottom, receiving = (st.container(key=key) for key in parts)
    with top:
        admitted = admit(began=page.own.begun)
    if admitted:
        transfer.collect(page)
    with unseen:
        persistence.persist(page)
        layout.move_focus(page)
    if not admitted:
        return
    with receiving:
        transfer.receive()
    with top:
        layout.header(page)
    with bottom:
        layout.footer(page)
    with body:
        # On demand, so that the first screen does not wait for SciPy and Plotly.
        screen = "position" if isinstance(page.step, Position) else page.step.value
        if page.step not in (Screen.WELCOME, Screen.EMERGENCY):
            # Two threads importing one large package can each see half of it.
            startup.warm_up().join()
        importlib.import_module(f"pcgweb.ui.screens.{screen}").draw(page)
    with unseen:
        download.deliver()
    page.notices_shown = len(page.notices)
