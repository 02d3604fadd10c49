"""Playback and zoom for the figure above it.

The sound travels over the visitor's own websocket once they press Play. st.audio would publish it at a URL.
"""

import json
from weakref import ref

import streamlit as st

from pcgweb.audio.encode import encode
from pcgweb.errors import PcgError, memory_errors
from pcgweb.exam.exam import Take
from pcgweb.hosting.assets import asset, script
from pcgweb.language import (
    from_english,
    script_messages,
    tr,
    translatable,
)
from pcgweb.presentation.playback import FILTERS_HZ, for_listening
from pcgweb.ui.components.markup import notice, show
from pcgweb.ui.state.access import require_access
from pcgweb.ui.state.cache import key_of
from pcgweb.ui.state.choices import carried_key

_MESSAGES = {
    "player": translatable("Playback and zoom"),
    "play": translatable("Play"),
    "pause": translatable("Pause"),
    "seek": translatable("Place in the recording"),
    "place": translatable("{seconds:.1f} seconds"),
    "zoomIn": translatable("Zoom in"),
    "zoomOut": translatable("Zoom out"),
    "earlier": translatable("Show earlier"),
    "later": translatable("Show later"),
}

_player = st.components.v2.component(
    "pcgweb_player", html=asset("player.html"), css=asset("player.css"), js=script("player.js")
)


def player(take: Take, slot: str | None = None) -> None:
    """Call it in the card that holds the take's figure. The takes of one `slot` share their options."""
    _controls(ref(take), slot or key_of(take))


@st.fragment
def _controls(held: ref[Take], slot: str) -> None:
    # Weakly held, since Streamlit keeps a fragment's arguments after the visitor has deleted the recording.
    if (take := held()) is None:
        return
    require_access()
    key = key_of(take)
    transport = st.container()
    with st.container(horizontal=True, vertical_alignment="center", gap="medium", key=f"options_{slot}"):
        band = st.segmented_control(
            tr("Filter"),
            list(FILTERS_HZ),
            format_func=tr,
            required=True,
            key=carried_key(f"band_{slot}", [*FILTERS_HZ][-1]),
            label_visibility="collapsed",
        )
        slow = st.toggle(tr("Half speed"), key=f"slow_{slot}")
        raised = st.toggle(tr("Raise the pitch, for phone speakers"), key=f"raised_{slot}")
    sound = b""
    if st.session_state.get(f"player_{key}", {}).get("wanted"):
        try:
            with memory_errors():
                sound = encode(for_listening(take.recording, str(band), slow=slow, raised=raised), "wav")
        except PcgError as error:
            show(notice(from_english(error.message), "error"))
    with transport:
        # One line of JSON, and then the WAV file, which as JSON would be a third larger.
        data = json.dumps(script_messages(_MESSAGES)).encode() + b"\n" + sound
        _player(key=f"player_{key}", data=data, on_wanted_change=lambda: None)
