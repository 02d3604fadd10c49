"""The page at /?listen=TOKEN: asking to join, waiting, and listening."""

import json

import streamlit as st

from pcgweb.hosting.admission import free_when_gone
from pcgweb.hosting.assets import asset, script
from pcgweb.language import from_english, tr, translatable
from pcgweb.live.heart import RATE_HZ
from pcgweb.live.listener import MAX_NAME_LENGTH, Listener, Standing
from pcgweb.live.share import ENDED, Ending, Share
from pcgweb.live.snapshot import Snapshot
from pcgweb.live.status import Sound, Status
from pcgweb.recording import Position
from pcgweb.ui import startup
from pcgweb.ui.components import layout
from pcgweb.ui.components.language import language_switch
from pcgweb.ui.components.markup import card, muted, notice, show, tag, title
from pcgweb.ui.live import widgets, words
from pcgweb.ui.live.listener_state import ListenerState, current_listener

POLL_S = 0.5
_NAME_KEY = "live_name"
_ENDINGS = {
    Ending.STOPPED: translatable("The person has stopped sharing. This link no longer works."),
    Ending.PERSON_GONE: translatable(
        "The person's page was closed, or lost its connection. This link no longer works."
    ),
    Ending.UNATTENDED: translatable("Nobody listened for a long time. This link no longer works."),
}
_DISMISSALS = {
    Standing.DECLINED: translatable("The person has declined your request."),
    Standing.REMOVED: translatable("The person has removed you from this exam."),
    Standing.GONE: translatable("You were away for too long. Ask to join again."),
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
    unseen, top, body, bottom, calls = (
        st.container(key=key) for key in ("unseen", "top", "body", "bottom", "live_unseen")
    )
    state.drawn = _basis(state)
    share, listener, snapshot = state.share, state.listener, state.snapshot
    with top, st.container(horizontal=True, vertical_alignment="center", wrap=False, key="header"):
        layout.brand(tr("Heart-sound screening"))
        language_switch()
    with bottom:
        show(layout.usage_statistics())
    with unseen:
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
            show(
                title(tr("Sharing has ended")),
                notice(tr(_ENDINGS[ending]) if ending else from_english(ENDED)),
            )
        elif snapshot:
            _listen(state, snapshot)
        elif not listener or listener.standing in _DISMISSALS:
            _join(state, listener)
        elif listener.session != state.session:
            show(
                title(tr("You are listening in another tab")),
                muted(tr("Reload this page to listen here instead.")),
            )
        else:
            show(
                title(tr("Waiting to be let in")),
                notice(
                    tr("Your request is on the person's screen. This page goes on by itself once they agree.")
                ),
            )
            st.button(tr("Withdraw the request"), key="live_leave", on_click=state.leave)
    with calls:
        for call in state.calls.values() if snapshot else ():
            call.draw()


def _join(state: ListenerState, earlier: Listener | None) -> None:
    show(title(tr("Listen to a heart exam"), tr("Live")))
    with card("live_join"):
        problem = (
            from_english(state.refusal) if state.refusal else earlier and tr(_DISMISSALS[earlier.standing])
        )
        show(
            tag("p", tr("The person will see your name. You hear and see nothing until they allow it.")),
            muted(tr("Use headphones: small speakers cannot play heart sounds.")),
            notice(problem, "error") if problem else None,
        )
        with st.form("live_join", border=False):
            st.text_input(tr("Your name"), key=_NAME_KEY, max_chars=MAX_NAME_LENGTH, autocomplete="name")
            st.form_submit_button(tr("Ask to join"), key="live_ask", type="primary", on_click=_ask_to_join)


def _ask_to_join() -> None:
    current_listener().ask_to_join(st.session_state.get(_NAME_KEY) or "")


def _listen(state: ListenerState, snapshot: Snapshot) -> None:
    # Two threads importing one large package can each see half of it.
    startup.warm_up().join()
    from pcgweb.presentation.playback import FILTERS_HZ
    from pcgweb.ui.live import listener_results

    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        show(title(tr("Listening live")))
        st.button(tr("Leave"), key="live_leave", on_click=state.leave)
    sound, chest = st.columns([3, 2])
    with sound, card("live_monitor"):
        data = {
            "rateHz": RATE_HZ,
            "filters": json.dumps(FILTERS_HZ),
            "positions": json.dumps({position.value: position.words for position in Position}),
            "words": words.for_script(words.MONITOR | {band: band for band in FILTERS_HZ}),
        }
        _monitor(key="live_monitor", data=data)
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
    coaching = activity.coaching if activity else None
    return Status(
        number=state.polls,
        position=activity.position if activity else None,
        recording=bool(activity and activity.recording),
        cue=coaching.cue if coaching else None,
        share=coaching.share if coaching else 0,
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
