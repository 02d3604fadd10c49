"""The recording card, as Streamlit draws it."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache

import streamlit as st

from pcgweb.capture.connection import IDLE_S, Connection, OnRecorded
from pcgweb.capture.messages import MAX_CHUNK_SAMPLES
from pcgweb.capture.monitor import Monitor
from pcgweb.capture.stream import MAX_LISTENING_S, MAX_RECORDING_S
from pcgweb.capture.wording import MESSAGES
from pcgweb.hosting.assets import asset, script
from pcgweb.hosting.capacity import Capacity
from pcgweb.language import current_language, script_messages
from pcgweb.recording import Position
from pcgweb.settings import load_settings

CARD_KEY = "capture_card"
RELAY_KEY = "capture_relay"
_CONNECTION_KEY = "capture_line"

_card = st.components.v2.component(
    "pcgweb_recorder", html=asset("recorder.html"), css=asset("recorder.css"), js=script("recorder.js")
)
_relay = st.components.v2.component("pcgweb_relay", js=script("relay.js"))


@dataclass(frozen=True)
class Guidance:
    """What spoken guidance needs of the exam. The sentences are in the current language.

    Attributes:
        preparation: Said once, before the first directions.
        directions: How to find this position.
        unclear: For each position whose recording gave no answer, what to do better.
        done: A CSS selector for the screen that follows this position, if that ends the exam.
        on_recorded: Takes the place of the recorder's own for a recording that a voice guided. If that run
            draws the recorder for the same position, and it is `unclear`, it is recorded again.
    """

    preparation: Sequence[str]
    directions: Sequence[str]
    unclear: Mapping[Position, Sequence[str]]
    done: str | None
    on_recorded: OnRecorded


def recorder(
    position: Position, *, on_recorded: OnRecorded, guidance: Guidance, monitor: Monitor | None = None
) -> None:
    """Draw the recorder for a position. A page has at most one.

    `on_recorded(position, recording, hands_free)` runs as a widget callback. After a hands-free recording
    the recorder carries on by itself if that run draws it for another position. A `monitor` hears the
    microphone as it records, and the browser then sends its sound without delay.
    """
    settings = load_settings()
    if _CONNECTION_KEY not in st.session_state:
        st.session_state[_CONNECTION_KEY] = Connection(settings, _capacity())
    connection: Connection = st.session_state[_CONNECTION_KEY]
    connection.monitor, connection.language = monitor, current_language()
    spoken = {
        "preparation": guidance.preparation,
        "directions": guidance.directions,
        "unclear": guidance.unclear,
    }
    data = {
        "position": position.value,
        "positionWords": position.words,
        # As text, since a nested dictionary would make Streamlit import pandas.
        "words": json.dumps({**script_messages(MESSAGES), **spoken}, ensure_ascii=False),
        "done": guidance.done,
        "collected": connection.collected,
        "path": settings.capture,
        "monitored": monitor is not None,
        "maxRecordingS": MAX_RECORDING_S,
        "maxListeningS": MAX_LISTENING_S,
        "maxChunkSamples": MAX_CHUNK_SAMPLES,
    }
    with st.container(gap=None):
        _card(
            key=CARD_KEY,
            data=data,
            on_finished_change=lambda: connection.collect(on_recorded, guidance.on_recorded),
        )
        _relay_messages(connection, data["collected"])


def close_recorder() -> None:
    """Forget whatever sound this session's recorder still holds."""
    if connection := st.session_state.pop(_CONNECTION_KEY, None):
        connection.hang_up()


@st.fragment
def _relay_messages(connection: Connection, drawn_collected: object) -> None:
    """Apart from the card, so that a message reruns nothing else and resends only a few lines of script."""
    if connection.collected != drawn_collected:
        # Streamlit merged the request to collect into a run of this fragment alone.
        st.rerun()
    _relay(
        key=RELAY_KEY,
        data={"reply": connection.reply.model_dump_json(exclude_none=True)},
        on_request_change=lambda: _pass_on(connection),
    )


def _pass_on(connection: Connection) -> None:
    # A message can arrive just after the recorder has left the page.
    if request := st.session_state.get(RELAY_KEY, {}).get("request"):
        connection.on_request(request)


@cache
def _capacity() -> Capacity:
    return Capacity(load_settings().max_recordings, IDLE_S)
