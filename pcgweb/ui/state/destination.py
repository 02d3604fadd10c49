"""The clinic that this page's exam is meant for, if any. The exam's screens know of it through this alone."""

from collections.abc import Callable
from dataclasses import dataclass

import streamlit as st

from pcgweb.recording import Position
from pcgweb.ui.state.page_state import PageState

# Begins the scope of a round's exam, which the tab keeps only while it is in progress.
ROUND_SCOPE = "round-"

_KEY = "destination"


@dataclass(frozen=True)
class Destination:
    """What an invitation, or a screening round, adds to the exam's page.

    Attributes:
        scope: Names this person's part of the tab's storage, so that two people's recordings never mix.
        privacy: Where the recordings are and will go, for the first screen and the footer.
        banner: Draws what stands above every screen.
        sending: Draws the summary's card for sending the exam.
        home: Draws what takes the first screen's place, once the clinic waits for no exam.
        retake: The position to begin with, if the clinician asked for one again.
    """

    scope: str
    privacy: str
    banner: Callable[[PageState], None]
    sending: Callable[[PageState], None]
    home: Callable[[PageState], None] | None = None
    retake: Position | None = None


def current_destination() -> Destination | None:
    destination: Destination | None = st.session_state.get(_KEY)
    return destination


def set_destination(destination: Destination | None) -> None:
    st.session_state[_KEY] = destination
