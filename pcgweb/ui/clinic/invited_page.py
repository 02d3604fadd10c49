"""`/?invite=TOKEN`: the ordinary exam, with the clinic as its destination."""

from functools import partial

import streamlit as st

from pcgweb.language import tr, translatable
from pcgweb.presentation.wording import EMERGENCY
from pcgweb.recording import Position
from pcgweb.ui import exam_page
from pcgweb.ui.clinic import frame, invited_screens
from pcgweb.ui.clinic.browser_token import browser_token
from pcgweb.ui.clinic.invited_state import InvitedState, current_invited, invited_state
from pcgweb.ui.clinic.polling import POLL_S
from pcgweb.ui.components import layout
from pcgweb.ui.components.markup import notice, show, tag
from pcgweb.ui.live import sharing
from pcgweb.ui.state.destination import Destination, current_destination, set_destination
from pcgweb.ui.state.page_state import PageState

_UNSENT = translatable(
    "Recordings stay in this tab and in the server's memory until you send them from the summary. The clinic "
    "then stores the exam, encrypted, and its clinicians can open it. This browser keeps a key to your link."
)
_SENT = translatable(
    "The clinic stores the exam that you sent, encrypted, and its clinicians can open it. This browser keeps "
    "a key to your link, so whoever opens the link here can read the reply."
)
_RETAKE = translatable("New recordings stay in this tab and in the server's memory until you send them.")
_SHARING = translatable(
    "The clinic sees that you are sharing and logs it, and its clinicians can ask to listen."
)
_NOT_WORKING = translatable(
    "Nothing is sent from this page. Recordings stay in this tab and in the server's memory."
)
# Set while the whole page is drawn, which has just asked the clinic.
_DRAWING = "invited_drawing"


def draw() -> None:
    frame.add_styles()
    with st.container(key="clinic_unseen"):
        browser = browser_token()
    if browser is None:
        show(notice(tr("Opening your invitation…")), tag("p", tr(EMERGENCY), style_class="emergency"))
        return
    state = invited_state(st.query_params["invite"], browser)
    if (before := current_destination()) and before.scope != state.scope:
        layout.forget_exam()
    state.check()
    set_destination(_destination(state))
    exam_page.draw()


def _destination(state: InvitedState) -> Destination:
    status = state.status
    banner, sending = partial(_banner, state), partial(invited_screens.send_card, state)
    if status is None:
        return Destination(
            state.scope, tr(_NOT_WORKING), banner, sending, partial(invited_screens.refused, state)
        )
    sentences = [_SENT if status.received else _UNSENT]
    if status.received and status.can_send:
        sentences.append(_RETAKE)
    if sharing.current_link():
        sentences.append(_SHARING)
    privacy = " ".join(map(tr, sentences))
    if not status.can_send:
        return Destination(state.scope, privacy, banner, sending, partial(invited_screens.arrived, state))
    retake = status.reply.retake[0] if status.reply and status.reply.retake else None
    return Destination(state.scope, privacy, banner, sending, retake=retake)


def _banner(state: InvitedState, page: PageState) -> None:
    """Drawn once this run's taps and uploads have taken effect."""
    link = sharing.current_link()
    # Opening the link is not enough, since a messenger does that to preview it.
    acted = page.own.begun or link or (isinstance(page.step, Position) and not page.example)
    if acted and state.status and not state.status.claimed:
        state.check(claim=True)
    state.offer_live(link)
    with st.container(key="invited_banner"):
        invited_screens.banner(state, page)
    with st.container(key="invited_unseen"):
        if state.status and (link or state.status.received):
            st.session_state[_DRAWING] = True
            _poll()


@st.fragment(run_every=POLL_S)
def _poll() -> None:
    if st.session_state.pop(_DRAWING, False):
        return
    state = current_invited()
    seen = state.status
    state.offer_live(sharing.current_link())
    state.check()
    if state.status != seen:
        st.rerun()
