"""The app: the frame, and in it the screen that the visitor is on."""

import importlib

import streamlit as st

from pcgweb.capture import admit
from pcgweb.errors import PcgError
from pcgweb.recording import Position
from pcgweb.ui import download, frame, process, resume
from pcgweb.ui.markup import asset, notice, show
from pcgweb.ui.visit import Screen, current


def main() -> None:
    process.keep_private()
    # Not a Material icon, which the browser would fetch from Google.
    st.set_page_config("pcgweb: heart-sound screening", asset("logo.svg"), layout="wide")
    st.html(f"<style>{asset('page.css')}</style>")
    try:
        _draw()
    except PcgError as error:
        show(notice(error.message, "error"))
    process.warm_up()


def _draw() -> None:
    visit = current()
    # Each part has a fixed place, so that one growing never remounts another, least of all the recorder.
    unseen, top, body, bottom = (st.container(key=key) for key in ("unseen", "top", "body", "bottom"))
    with unseen:
        resume.keep(visit)
        frame.usher(visit)
    with top:
        if not admit(began=not visit.own.empty):
            return
        frame.header(visit)
    with bottom:
        frame.footer(visit)
    with body:
        # On demand, so that the first screen does not wait for SciPy and Plotly.
        screen = "position" if isinstance(visit.step, Position) else visit.step.value
        if visit.step not in (Screen.WELCOME, Screen.EMERGENCY):
            # Two threads importing one large package can each see half of it.
            process.warm_up().join()
        importlib.import_module(f"pcgweb.ui.screens.{screen}").draw(visit)
    with unseen:
        download.deliver()
