"""What the person sees of live listening: the button, the link, and who is asking or listening."""

from dataclasses import dataclass, replace

import streamlit as st

from pcgweb.errors import PcgError
from pcgweb.hosting.assets import asset, script
from pcgweb.hosting.streamlit_internals import Container, session_id
from pcgweb.language import english, from_english, tr
from pcgweb.live.listener import Listener, PositionRequest
from pcgweb.live.share import Share
from pcgweb.live.snapshot import Snapshot
from pcgweb.live.status import Status
from pcgweb.recording import Position
from pcgweb.screening.findings import Verdict
from pcgweb.ui.components.markup import data_url, muted, notice, show, tag
from pcgweb.ui.live import sharing, widgets, words
from pcgweb.ui.live.call import Call
from pcgweb.ui.state.exam_state import ExamState
from pcgweb.ui.state.page_state import PageState, Screen, current_page, go

_POLL_S = 1.0
_KEY = "live_panel"

_link = st.components.v2.component(
    "pcgweb_live_link", html=asset("live_link.html"), css=asset("live_widgets.css"), js=script("live_link.js")
)


@dataclass
class _Panel:
    """`drawn` is what the last full run rested on. `refusal` says why the last listener was not let in."""

    share: Share
    call: Call
    code: str
    drawn: object = None
    refusal: str | None = None


def prepare(page: PageState) -> None:
    """Call it before the screen is drawn, in a container that is not shown."""
    sharing.tell_if_ended(page)
    widgets.keep_in_tab("pcgweb.live.share", sharing.secret(), on_found=sharing.resume)
    if share := sharing.current_share():
        share.publish(_snapshot(page))
    else:
        st.session_state.pop(_KEY, None)


def controls(page: PageState, bar: Container, link: Container, offer: Container) -> None:
    if not (panel := _panel()):
        if page.step not in (Screen.EMERGENCY, Screen.ACCURACY):
            offer.button(
                tr("Share live"), key="live_share", icon=":material/headphones:", on_click=sharing.start
            )
        return
    panel.drawn = _basis(panel)
    with bar:
        # Alone in its container. Streamlit can drop a polled fragment for a moment, and would then draw it
        # over whatever had moved up into its place.
        with st.container(key="live_people"):
            _people()
        with st.container(horizontal=True, vertical_alignment="center", key="live_controls"):
            if panel.share.allowed:
                widgets.voice_controls()
            else:
                show(
                    tag("p", tr("Sharing is on. Nobody is listening yet."), style_class="live", role="status")
                )
            st.button(tr("Stop sharing"), key="live_stop", on_click=_stop)
    with link, st.container(key="card_live_link"):
        data = {"link": sharing.current_link(), "code": panel.code, "folded": bool(panel.share.allowed)}
        _link(key="live_link_widget", data=data | {"words": words.for_script(words.LINK)})


def voice_call() -> None:
    """Call it last in the run, in a container that is not shown."""
    if panel := _panel():
        if panel.share.allowed:
            panel.call.draw()
        else:
            panel.call.hang_up()


def _panel() -> _Panel | None:
    if not (share := sharing.current_share()):
        return None
    panel: _Panel | None = st.session_state.get(_KEY)
    if not panel or panel.share is not share:
        from pcgweb.presentation.qr import qr_svg

        session = session_id()
        call = Call("voice", share, lambda: share.belongs_to(session) and share.person_present)
        code = data_url(qr_svg(sharing.current_link() or "").encode(), "image/svg+xml")
        panel = st.session_state[_KEY] = _Panel(share, call, code)
    return panel


def _basis(panel: _Panel) -> object:
    panel.call.renew_if_ended()
    return bool(panel.share.allowed) and panel.call.attempt, current_page().moves


@st.fragment(run_every=_POLL_S)
def _people() -> None:
    """Polls, since a listener's run cannot start the person's."""
    panel = _panel()
    if not panel or panel.drawn != _basis(panel):
        st.rerun()
    share, call = panel.share, panel.call
    share.webrtc_blocked = call.blocked
    no_voice = call.blocked or all(listener.webrtc_blocked for listener in share.allowed)
    widgets.send_status(Status(no_voice=no_voice, hears_voice=call.hears_voice))
    for listener in share.allowed:
        _listening(share, listener, said_no_voice=no_voice)
    for listener in share.waiting:
        with _row(f"asks_{listener.id}"):
            asks = tr("{name} asks to listen.", name=listener.name)
            show(
                tag("p", asks, style_class="live", role="alert"),
                muted(tr("Allow only someone to whom you sent the link.")),
            )
            with st.container(horizontal=True, width="content"):
                key = f"live_allow_{listener.id}"
                st.button(tr("Allow"), key=key, type="primary", on_click=_allow, args=(listener,))
                st.button(
                    tr("Decline"), key=f"live_decline_{listener.id}", on_click=_dismiss, args=(listener,)
                )
    if panel.refusal and share.waiting:
        show(notice(from_english(panel.refusal), "error"))


def _listening(share: Share, listener: Listener, *, said_no_voice: bool) -> None:
    name, present = listener.name, share.is_present(listener)
    with _row(f"listens_{listener.id}"):
        show(
            tag("p", tr("{name} is listening.", name=name), style_class="live heard", role="status")
            if present
            else tag(
                "p", tr("{name} is away, and may come back.", name=name), style_class="live", role="status"
            ),
            muted(tr("There is no voice with this listener."))
            if listener.webrtc_blocked and not said_no_voice
            else None,
        )
        key = f"live_remove_{listener.id}"
        st.button(tr("Remove"), key=key, type="tertiary", on_click=_dismiss, args=(listener,))
    if (request := listener.request) and not request.declined:
        where = request.position.words
        if request.retake:
            asks = tr("{name} asks for a retake of the {position} position.", name=name, position=where)
            label = tr("Retake {position}", position=where)
        else:
            asks = tr("{name} asks for the {position} position.", name=name, position=where)
            label = tr("Go to {position}", position=where)
        with _row(f"request_{listener.id}"):
            show(tag("p", asks, role="alert"))
            with st.container(horizontal=True, width="content"):
                # By position too, so that a tap never accepts a request that has since been changed.
                key, args = f"{listener.id}_{request.position.value}", (listener, request)
                st.button(label, key=f"live_accept_{key}", type="primary", on_click=_accept, args=args)
                st.button(tr("Not now"), key=f"live_not_now_{key}", on_click=_put_off, args=(listener,))


def _row(key: str) -> Container:
    return st.container(horizontal=True, vertical_alignment="center", key=f"live_{key}")


def _allow(listener: Listener) -> None:
    if panel := _panel():
        panel.refusal = None
        try:
            panel.share.allow(listener)
        except PcgError as error:
            panel.refusal = error.message


def _dismiss(listener: Listener) -> None:
    if panel := _panel():
        panel.refusal = None
        panel.share.dismiss(listener)


def _accept(listener: Listener, request: PositionRequest) -> None:
    if share := sharing.current_share():
        share.answer_request(listener, accepted=True)
        go(request.position, not current_page().example)


def _put_off(listener: Listener) -> None:
    if share := sharing.current_share():
        share.answer_request(listener, accepted=False)


def _stop() -> None:
    sharing.stop()
    current_page().say(english("Sharing has stopped. The link no longer works."))


def _snapshot(page: PageState) -> Snapshot:
    exam_state: ExamState = page.shown
    snapshot = Snapshot(page.step if isinstance(page.step, Position) else None, example=bool(page.example))
    if not (exam_state.counted or exam_state.unread):
        return snapshot
    return replace(
        snapshot,
        takes=dict(exam_state.takes),
        verdicts=exam_state.verdicts(),
        exam=exam_state.exam(),
        advice=exam_state.advice(),
        age_years=exam_state.person.age_years,
        clear=exam_state.is_clear(),
        murmur_set_aside=any(take.analysis.verdict is Verdict.MURMUR for take in exam_state.spare),
    )
