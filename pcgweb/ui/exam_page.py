"""The exam's page: the layout, and in it the screen that the visitor is on."""

import importlib
from contextlib import ExitStack

import streamlit as st

from pcgweb.hosting.admission import admit
from pcgweb.hosting.work_queue import heavy_work
from pcgweb.recording import Position
from pcgweb.ui import startup
from pcgweb.ui.components import download, layout, transfer
from pcgweb.ui.live import sharing, sharing_panel
from pcgweb.ui.state import persistence
from pcgweb.ui.state.page_state import PageState, Screen, current_page


def draw() -> None:
    page = current_page()
    with page.lock, ExitStack() as turn:
        _draw(page, turn)


def _draw(page: PageState, turn: ExitStack) -> None:
    # Each part has a fixed place, so that one growing never remounts another, least of all the recorder.
    unseen, top = st.container(key="unseen"), st.container(key="top")
    bar, link, offer = (st.container(key=f"live_{key}") for key in ("bar", "link", "offer"))
    body, bottom, receiving, call = (
        st.container(key=key) for key in ("body", "bottom", "receiving", "live_unseen")
    )
    with top:
        admitted = admit(began=page.own.begun or sharing.current_share() is not None)
    if admitted:
        transfer.collect(page)
    if page.files_arrived:
        page.files_arrived = False
        # Their first drawing costs as much as their analysis.
        turn.enter_context(heavy_work(finishing=True))
    with unseen:
        persistence.persist(page)
        layout.move_focus(page)
        sharing_panel.prepare(page)
    if not admitted:
        return
    with receiving:
        transfer.receive()
    with top:
        layout.header(page)
    sharing_panel.controls(page, bar, link, offer)
    with bottom:
        layout.footer(page)
    with body:
        # On demand, so that the first screen does not wait for SciPy.
        screen = "position" if isinstance(page.step, Position) else page.step.value
        if page.step not in (Screen.WELCOME, Screen.EMERGENCY):
            # Two threads importing one large package can each see half of it.
            startup.warm_up().join()
        importlib.import_module(f"pcgweb.ui.screens.{screen}").draw(page)
    with unseen:
        download.deliver()
    page.notices_shown = len(page.notices)
    with call:
        sharing_panel.voice_call()
