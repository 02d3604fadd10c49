"""One WebRTC call between a page and the server, on streamlit-webrtc. web/live_call.js works its frame."""

import logging
import secrets
import warnings
from collections import deque
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Literal

import streamlit as st

from pcgweb.capture.addresses import restrict_addresses
from pcgweb.capture.ice import ice_servers
from pcgweb.hosting.assets import script
from pcgweb.live.share import Share
from pcgweb.live.voice import Speaker
from pcgweb.settings import load_settings

if TYPE_CHECKING:
    from aiortc import MediaStreamTrack
    from streamlit_webrtc import AudioSinkTrack

_LOG = logging.getLogger(__name__)
# The label by which the script finds the frame's button. Nobody sees it.
_START = "start"
# streamlit-webrtc looks its state up for any message, also one from a frame that has just gone.
_OLD_FRAMES_KEPT = 4

_controller = st.components.v2.component("pcgweb_live_call", js=script("live_call.js"))


class Call:
    """The heart's sound to a listener, or voice both ways, for as long as it is `permitted`.

    A call that fails is tried again as a new `attempt`, with a new frame and new tracks.
    """

    def __init__(self, name: Literal["heart", "voice"], share: Share, permitted: Callable[[], bool]) -> None:
        self.name = name
        self.attempt = secrets.token_hex(4)
        self.connected = False
        self._share = share
        self._permitted = permitted
        self._possible = load_settings().capture != "websocket"
        self._blocked = False
        self._track: MediaStreamTrack | None = None
        self._sink: AudioSinkTrack | None = None
        self._speaker: Speaker | None = None
        self._old_keys: deque[str] = deque()
        self._servers: list[dict[str, Any]] = []

    @property
    def blocked(self) -> bool:
        return self._blocked or not self._possible

    @property
    def hears_voice(self) -> bool:
        return self._speaker is not None and self._speaker.hears_a_microphone

    def renew_if_ended(self) -> None:
        """A track ends when the websocket drops, however briefly, and the browser cannot tell."""
        if self._track and self._track.readyState == "ended":
            self.hang_up()

    def hang_up(self) -> None:
        if self._track:
            self._old_keys.append(self._key)
        if len(self._old_keys) > _OLD_FRAMES_KEPT:
            st.session_state.pop(self._old_keys.popleft(), None)
        self.attempt, self.connected = secrets.token_hex(4), False
        self._track = self._sink = self._speaker = None

    def draw(self) -> None:
        """Nothing shows. Draw it last, since streamlit-webrtc starts the run anew to send its answer.

        It is no fragment: one that runs right after a full run can be remounted, which ends its call.
        """
        if self._possible:
            with st.container(key=f"live_call_{self.name}"):
                self._draw_frame()

    @property
    def _key(self) -> str:
        return f"live_{self.name}_{self.attempt}"

    def _draw_frame(self) -> None:
        from streamlit_webrtc import WebRtcMode, webrtc_streamer

        if not self._permitted():
            return
        if not self._track:
            self._prepare()
        data = {"name": self.name, "attempt": self.attempt, "sends": self.name == "voice", "start": _START}
        _controller(key=f"live_report_{self.name}", data=data, on_report_change=self._on_report)
        policy = "relay" if load_settings().turn_only else "all"
        with st.container(key=f"live_frame_{self.attempt}"):
            try:
                webrtc_streamer(
                    self._key,
                    # RECVONLY would add a video line. The script sets the direction.
                    WebRtcMode.SENDRECV,
                    # A list even when empty, or both ends would ask a public STUN server.
                    server_rtc_configuration={"iceServers": self._servers},
                    frontend_rtc_configuration={"iceServers": self._servers, "iceTransportPolicy": policy},
                    media_stream_constraints={"audio": False, "video": False},
                    source_audio_track=self._track,
                    sink_audio_track=self._sink,
                    sendback_video=False,
                    audio_html_attrs={"autoPlay": False, "muted": True},
                    translations={"start": _START},
                )
            except Exception as error:  # aiortc meets a bad description with whatever its parser trips over
                cause = type(error).__name__
                _LOG.warning("A WebRTC connection could not be set up (%s).", cause)  # not translated
                self._blocked = True

    def _prepare(self) -> None:
        from streamlit_webrtc import AudioSinkTrack

        from pcgweb.live.tracks import HeartTrack, VoiceTrack

        # streamlit-webrtc 0.79 asks for the event loop in a way that Python 3.14 deprecates.
        warnings.filterwarnings("ignore", ".*get_event_loop_policy", DeprecationWarning, "streamlit_webrtc")
        settings, attempt = load_settings(), self.attempt
        restrict_addresses(settings)
        self._servers = [server.model_dump(exclude_none=True) for server in ice_servers(settings)]

        def permitted() -> bool:
            return self.attempt == attempt and self._permitted()

        if self.name == "heart":
            self._track = HeartTrack(self._share.heart, permitted)
        else:
            self._speaker = self._share.voice.join(permitted)
            self._track = track = VoiceTrack(self._speaker)
            self._sink = AudioSinkTrack(track.on_frame)

    def _on_report(self) -> None:
        report = st.session_state.get(f"live_report_{self.name}", {}).get("report")
        if not isinstance(report, dict) or report.get("attempt") != self.attempt:
            return
        state = report.get("state")
        self.connected = state == "connected"
        if state in ("connected", "blocked"):
            self._blocked = state == "blocked"
        elif state == "failed":
            self.hang_up()
