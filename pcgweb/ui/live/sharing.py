"""This visitor's own share: starting it, taking it up after a reload, and ending it."""

from dataclasses import dataclass

import streamlit as st

from pcgweb.hosting.streamlit_internals import session_id
from pcgweb.language import english
from pcgweb.live.heart import HeartFeed
from pcgweb.live.links import REPLICA_HEADER, listener_link
from pcgweb.live.registry import Ownership, registry
from pcgweb.live.share import GRACE_S, UNATTENDED_S, Ending, Share
from pcgweb.settings import load_settings
from pcgweb.ui.state.page_state import PageState, action, current_page

_KEY = "live_sharing"
_LOST = english(
    "Live sharing has ended, because this page was away for too long or the server was restarted."
)
_ENDINGS = {
    None: english("Live sharing has moved to another tab."),
    Ending.STOPPED: english("Live sharing was stopped in another tab."),
    Ending.PERSON_GONE: english(
        "Live sharing has ended, because this page was away for over {seconds} seconds.", seconds=GRACE_S
    ),
    Ending.UNATTENDED: english(
        "Live sharing has ended, because nobody listened for {minutes} minutes.", minutes=UNATTENDED_S // 60
    ),
}


@dataclass(frozen=True)
class _Sharing:
    ownership: Ownership
    link: str


def current_share() -> Share | None:
    sharing = _current()
    return sharing.ownership.share if sharing else None


def current_link() -> str | None:
    """The listener's link, while this visitor is sharing."""
    sharing = _current()
    return sharing.link if sharing else None


def monitor() -> HeartFeed | None:
    """Where the recorder passes its sound on, while this visitor is sharing."""
    share = current_share()
    return share.heart if share else None


@action
def start() -> None:
    if not _current():
        _hold(registry().open(session_id()))


def stop() -> None:
    """End this visitor's share, if there is one. Its link never works again."""
    if share := current_share():
        share.end()
    st.session_state.pop(_KEY, None)


def secret() -> str:
    """What the tab must keep to `resume` the share."""
    sharing = _current()
    return f"{sharing.ownership.token} {sharing.ownership.key}" if sharing else ""


@action
def resume(kept: str) -> None:
    token, _, key = kept.partition(" ")
    if _current():
        return
    if ownership := registry().resume(token, key, session_id()):
        _hold(ownership)
    else:
        current_page().say(_LOST, "warning")


def tell_if_ended(page: PageState) -> None:
    """Say so, once, if the share has ended other than by this page's doing."""
    if _KEY in st.session_state and not _current():
        page.say(_ENDINGS[st.session_state.pop(_KEY).ownership.share.ending], "warning")


def _current() -> _Sharing | None:
    sharing: _Sharing | None = st.session_state.get(_KEY)
    return sharing if sharing and sharing.ownership.share.belongs_to(session_id()) else None


def _hold(ownership: Ownership) -> None:
    address = str(load_settings().public_url or st.context.url or "")
    link = listener_link(address, ownership.token, st.context.headers.get(REPLICA_HEADER))
    st.session_state[_KEY] = _Sharing(ownership, link)
