"""Playback and zoom for the figure above it.

The sound travels over the visitor's own websocket once they press Play. st.audio would publish it at a URL.
"""

from weakref import ref

import streamlit as st

from pcgweb.audio.encode import encode
from pcgweb.errors import PcgError, memory_errors
from pcgweb.exam.exam import Take
from pcgweb.hosting.assets import asset
from pcgweb.presentation.playback import FILTERS_HZ, for_listening
from pcgweb.ui.components.markup import notice, show
from pcgweb.ui.state.access import require_access
from pcgweb.ui.state.cache import key_of

_player = st.components.v2.component(
    "pcgweb_player", html=asset("player.html"), css=asset("player.css"), js=asset("player.js")
)


def player(take: Take) -> None:
    """Call it in the card that holds the take's figure."""
    _controls(ref(take))


@st.fragment
def _controls(held: ref[Take]) -> None:
    # Weakly held, since Streamlit keeps a fragment's arguments after the visitor has deleted the recording.
    if (take := held()) is None:
        return
    require_access()
    key = key_of(take)
    transport = st.container()
    with st.container(horizontal=True, vertical_alignment="center", gap="medium", key=f"options_{key}"):
        band = st.segmented_control(
            "Filter",
            list(FILTERS_HZ),
            default="Wide",
            required=True,
            key=f"band_{key}",
            label_visibility="collapsed",
        )
        slow = st.toggle("Half speed", key=f"slow_{key}")
        raised = st.toggle("Raise the pitch, for phone speakers", key=f"raised_{key}")
    sound = None
    if st.session_state.get(f"player_{key}", {}).get("wanted"):
        try:
            with memory_errors():
                sound = encode(for_listening(take.recording, band, slow=slow, raised=raised), "wav")
        except PcgError as error:
            show(notice(error.message, "error"))
    with transport:
        _player(key=f"player_{key}", data=sound, on_wanted_change=lambda: None)
