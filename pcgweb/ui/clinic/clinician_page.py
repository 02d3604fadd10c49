"""Checks the sign-in, and draws the view that the address names."""

import importlib
from collections.abc import Callable

import streamlit as st

from pcgweb.errors import PcgError, memory_errors
from pcgweb.hosting.assets import asset
from pcgweb.language import from_english, tr
from pcgweb.ui import exam_page, startup
from pcgweb.ui.clinic import frame, polling, round_exam, sign_in
from pcgweb.ui.clinic.state import Address, ClinicianState, View, ViewState, clinician_state, current_address
from pcgweb.ui.components import download, layout
from pcgweb.ui.components.markup import muted, notice, show
from pcgweb.ui.state.access import guard_fragments
from pcgweb.ui.state.destination import ROUND_SCOPE, set_destination
from pcgweb.ui.state.page_state import current_page

_tab = st.components.v2.component("pcgweb_clinic_tab", js=asset("clinic_tab.js"))


def draw() -> None:
    state, address = clinician_state(), current_address()
    frame.add_styles()
    unseen = st.container(key="clinic_unseen")
    polling.stop_polling()
    guard_fragments(sign_in.is_still_signed_in)
    set_destination(None)
    if state.view.address != address:
        state.view = ViewState(address)
    examined = address.visit if address.view is View.ROUND_EXAM else None
    if state.examining not in (None, examined):
        round_exam.leave(state)
    with unseen:
        keep = examined and round_exam.scope(examined)
        _tab(
            key="clinic_tab", data={"rounds": ROUND_SCOPE, "keep": keep}, on_woken_change=polling.mark_polled
        )
        sign_in.change_cookie(state)
    has_news = _draw_checked(state, address)
    state.polled = False
    if state.token:
        with unseen:
            polling.poll(has_news or _has_ended)


def _draw_checked(state: ClinicianState, address: Address) -> Callable[[], bool] | None:
    """Gives the view's own way to ask for news, if it has one."""
    user, failure, destination = None, None, None
    try:
        user = sign_in.signed_in_user(state)
        # The cookie comes first, so that a reload or a new tab is signed in as soon as this one is.
        if user and not state.cookie_change and address.view is View.ROUND_EXAM:
            destination = round_exam.destination(state, address)
    except PcgError as error:
        failure = error
    if destination:
        set_destination(destination)
        exam_page.draw()
        return None
    page, has_news = current_page(), None
    unseen, top, body, bottom = (st.container(key=key) for key in ("unseen", "top", "body", "bottom"))
    with unseen:
        layout.move_focus(page)
    with top:
        frame.header(address.view if user else None, sign_in.sign_out if state.token else None)
    with bottom:
        frame.footer()
    with body:
        if failure:
            layout.heading(tr("This cannot be opened now"))
            _refusal(state, failure)
        elif user is None:
            sign_in.draw()
        elif state.cookie_change:
            show(notice(tr("Signing in…")))
        else:
            has_news = _view(state, address)
    with unseen:
        download.deliver()
    page.notices_shown = len(page.notices)
    # A fault is not asked after every few seconds: the clinician tries again.
    return (lambda: False) if failure and not user else has_news


def _view(state: ClinicianState, address: Address) -> Callable[[], bool] | None:
    if address.view is View.VISIT:
        # Two threads importing one large package can each see half of it.
        startup.warm_up().join()
    view = importlib.import_module(f"pcgweb.ui.clinic.views.{address.view.name.lower()}")
    try:
        with memory_errors():
            has_news: Callable[[], bool] | None = view.draw(state, address)
    except PcgError as error:
        if error.code == sign_in.SIGNED_OUT:
            st.rerun()
        state.view = ViewState(address)
        layout.heading(tr("This cannot be opened now"))
        _refusal(state, error)
        return None
    return has_news


def _refusal(state: ClinicianState, error: PcgError) -> None:
    kept = tr("The exam in progress is still in this tab.") if state.examining else None
    show(notice(from_english(error.message), "error"), muted(kept) if kept else None)
    if error.code != "not_found":
        st.button(tr("Try again"), key="try_again", type="primary")


def _has_ended() -> bool:
    return not sign_in.is_still_signed_in()
