"""The page at /?listen=TOKEN: asking to join, waiting, and listening."""

import json

import streamlit as st

from pcgweb.hosting.admission import free_when_gone
from pcgweb.hosting.assets import asset, script
from pcgweb.live.heart import RATE_HZ
from pcgweb.live.listener import MAX_NAME_LENGTH, Listener, Standing
from pcgweb.live.share import ENDED, Ending, Share
from pcgweb.live.snapshot import Snapshot
from pcgweb.live.status import Sound, Status
from pcgweb.ui import startup
from pcgweb.ui.components.markup import card, muted, notice, picture, show, tag, title
from pcgweb.ui.live import widgets
from pcgweb.ui.live.listener_state import ListenerState, current_listener

POLL_S = 0.5
_NAME_KEY = "live_name"
_ENDINGS = {
    Ending.STOPPED: "The person has stopped sharing. This link no longer works.",
    Ending.PERSON_GONE: "The person's page was closed, or lost its connection. This link no longer works.",
    Ending.UNATTENDED: "Nobody listened for a long time. This link no longer works.",
}
_DISMISSALS = {
    Standing.DECLINED: "The person has declined your request.",
    Standing.REMOVED: "The person has removed you from this exam.",
    Standing.GONE: "You were away for too long. Ask to join again.",
}

_monitor = st.components.v2.component(
    "pcgweb_live_monitor",
    html=asset("live_monitor.html"),
    css=asset("live_widgets.css"),
    js=script("live_monitor.js"),
)


def draw() -> None:
    free_when_gone()
    state = current_listener()
    # Each part has a fixed place, so that a new result never remounts the sound.
    unseen, top, body, calls = (st.container(key=key) for key in ("unseen", "top", "body", "live_unseen"))
    state.drawn = _basis(state)
    share, listener, snapshot = state.share, state.listener, state.snapshot
    with top:
        name = tag("span", tag("strong", "pcgweb"), tag("span", "Heart-sound screening"))
        show(picture(asset("logo.svg"), "", "logo"), name, style_class="brand")
    with unseen:
        widgets.add_styles()
        if share and not share.ending:
            answered = widgets.keep_in_tab(
                "pcgweb.live.listener", state.key, on_found=state.rejoin, awaited=True
            )
            if listener and listener.standing in (Standing.WAITING, Standing.ALLOWED):
                _poll()
            if not answered:
                return
    with body:
        if not share or share.ending:
            ending = share and share.ending
            show(title("Sharing has ended"), notice(_ENDINGS[ending] if ending else ENDED))
        elif snapshot:
            _listen(state, snapshot)
        elif not listener or listener.standing in _DISMISSALS:
            _join(state, listener)
        elif listener.session != state.session:
            show(title("You are listening in another tab"), muted("Reload this page to listen here instead."))
        else:
            show(
                title("Waiting to be let in"),
                notice(
                    "Your request is on the person's screen. This page goes on by itself once they agree."
                ),
            )
            st.button("Withdraw the request", key="live_leave", on_click=state.leave)
    with calls:
        for call in state.calls.values() if snapshot else ():
            call.draw()


def _join(state: ListenerState, earlier: Listener | None) -> None:
    show(title("Listen to a heart exam", "Live"))
    with card("live_join"):
        problem = state.refusal or (earlier and _DISMISSALS[earlier.standing])
        show(
            tag("p", "The person will see your name. You hear and see nothing until they allow it."),
            muted("Use headphones: small speakers cannot play heart sounds."),
            notice(problem, "error") if problem else None,
        )
        with st.form("live_join", border=False):
            st.text_input("Your name", key=_NAME_KEY, max_chars=MAX_NAME_LENGTH, autocomplete="name")
            st.form_submit_button("Ask to join", key="live_ask", type="primary", on_click=_ask_to_join)


def _ask_to_join() -> None:
    current_listener().ask_to_join(st.session_state.get(_NAME_KEY) or "")


def _listen(state: ListenerState, snapshot: Snapshot) -> None:
    # Two threads importing one large package can each see half of it.
    startup.warm_up().join()
    from pcgweb.presentation.playback import FILTERS_HZ
    from pcgweb.ui.live import listener_results

    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        show(title("Listening live"))
        st.button("Leave", key="live_leave", on_click=state.leave)
    sound, chest = st.columns([3, 2])
    with sound, card("live_monitor"):
        _monitor(key="live_monitor", data={"rateHz": RATE_HZ, "filters": json.dumps(FILTERS_HZ)})
        widgets.voice_controls()
    with chest, card("live_chest"):
        listener_results.chest(snapshot)
    listener_results.draw(state, snapshot)


def _basis(state: ListenerState) -> object:
    for call in state.calls.values():
        call.renew_if_ended()
    listener, snapshot = state.listener, state.snapshot
    return (
        state.share and state.share.ending,
        listener and (listener.standing, listener.session, listener.request),
        snapshot and snapshot.revision,
        [call.attempt for call in state.calls.values()],
    )


@st.fragment(run_every=POLL_S)
def _poll() -> None:
    """The person's run cannot start a listener's."""
    state = current_listener()
    if state.drawn != _basis(state):
        st.rerun()
    state.polls += 1
    if state.share and state.listener and state.snapshot:
        widgets.send_status(_status(state, state.share, state.listener), _rewind)


def _status(state: ListenerState, share: Share, listener: Listener) -> Status:
    activity, voice = share.heart.activity, state.calls["voice"]
    listener.webrtc_blocked = voice.blocked
    return Status(
        number=state.polls,
        position=activity.position if activity else None,
        recording=bool(activity and activity.recording),
        coaching=activity.coaching if activity else None,
        person_away=not share.person_present,
        no_voice=voice.blocked or share.webrtc_blocked,
        hears_voice=voice.hears_voice,
        sound=_sound(state, share, listener),
    )


def _sound(state: ListenerState, share: Share, listener: Listener) -> Sound | None:
    """The websocket carries the heart whenever WebRTC does not."""
    start = share.heart.end if state.next_sample is None else state.next_sample
    found = None if state.calls["heart"].connected else share.sound_for(listener, state.session, start)
    sound, state.next_sample = found or (None, None)
    return sound


def _rewind(start: int) -> None:
    current_listener().next_sample = start
