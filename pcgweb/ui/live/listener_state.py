"""One listener's session: the share that their link names, and their place in it."""

from dataclasses import dataclass, field

import streamlit as st

from pcgweb.errors import PcgError
from pcgweb.hosting.streamlit_internals import session_id
from pcgweb.live.listener import Listener
from pcgweb.live.registry import registry
from pcgweb.live.share import Share
from pcgweb.live.snapshot import Snapshot
from pcgweb.recording import Position
from pcgweb.ui.live.call import Call

_KEY = "live_listener"


@dataclass
class ListenerState:
    """It holds no recording, so that none outlives the share.

    `next_sample` is the first that the websocket has yet to carry. The last full run rested on `drawn`.
    """

    token: str = field(repr=False)
    share: Share | None
    session: str
    listener: Listener | None = None
    key: str = field(default="", repr=False)
    calls: dict[str, Call] = field(default_factory=dict)
    refusal: str | None = None
    replaying: Position | None = None
    next_sample: int | None = None
    polls: int = 0
    drawn: object = None

    @property
    def snapshot(self) -> Snapshot | None:
        """None unless they have been allowed in."""
        return self.share.snapshot_for(self.listener, self.session) if self.share and self.listener else None

    def ask_to_join(self, name: str) -> None:
        self.refusal = None
        try:
            if self.share:
                self.leave()
                self._become(self.share, *self.share.ask_to_join(name, self.session))
        except PcgError as error:
            self.refusal = error.message

    def rejoin(self, key: str) -> None:
        if self.share and (listener := self.share.rejoin(key, self.session)):
            self._become(self.share, listener, key)

    def request(self, position: Position) -> None:
        if self.share and self.listener:
            self.share.request(self.listener, self.session, position)

    def leave(self) -> None:
        if self.share and self.listener and self.listener.session == self.session:
            self.share.leave(self.listener)
        for call in self.calls.values():
            call.hang_up()
        self.listener, self.key, self.calls = None, "", {}

    def _become(self, share: Share, listener: Listener, key: str) -> None:
        session = self.session

        def permitted() -> bool:
            return share.serves(listener, session)

        self.listener, self.key, self.next_sample, self.replaying = listener, key, None, None
        self.calls = {"heart": Call("heart", share, permitted), "voice": Call("voice", share, permitted)}


def current_listener() -> ListenerState:
    token = st.query_params.get("listen", "")
    state: ListenerState | None = st.session_state.get(_KEY)
    if not state or state.token != token:
        if state:
            state.leave()
        state = st.session_state[_KEY] = ListenerState(token, registry().find(token), session_id())
    return state
