"""Signing in and out, and the check of the sign-in that every run makes."""

import os
import secrets
from urllib.parse import urlencode

import streamlit as st

from pcgweb.clinic import User, open_clinic
from pcgweb.errors import PcgError
from pcgweb.hosting.assets import asset
from pcgweb.language import english, tr
from pcgweb.ui.clinic import cookies, oidc
from pcgweb.ui.clinic.state import (
    ClinicianState,
    View,
    ViewState,
    WorklistFilter,
    chosen_language,
    clinician_state,
    navigate,
)
from pcgweb.ui.components import download, layout
from pcgweb.ui.components.markup import card, muted, notice, show, tag
from pcgweb.ui.live import sharing
from pcgweb.ui.state.page_state import action, current_page

SIGNED_OUT = "signed_out"

_cookie = st.components.v2.component("pcgweb_clinic_cookie", js=asset("clinic_cookie.js"))


def signed_in_user(state: ClinicianState) -> User | None:
    """Asks the clinic, in every run."""
    if state.token is None:
        state.token = st.context.cookies.get(cookies.SIGN_IN_COOKIE, "")
    if not state.token:
        return None
    try:
        user = open_clinic().accounts.user(state.token, active=not state.polled)
    except PcgError as error:
        if error.code != SIGNED_OUT:
            raise
        _lock(state)
        if state.user:
            current_page().notices = [
                (english("Your sign-in has ended. Sign in again to carry on."), "warning")
            ]
        return None
    if state.user not in (None, user):
        _forget_work(state)
    state.user = user
    return user


def is_still_signed_in() -> bool:
    """For fragments. It does not count as activity, and is False also if the clinic cannot be asked."""
    try:
        open_clinic().accounts.user(clinician_state().session, active=False)
    except PcgError:
        return False
    return True


def is_address_doubted() -> bool:
    """Uvicorn believes X-Forwarded-For from loopback, where a tunnel may pass on what the visitor wrote."""
    return "X-Forwarded-For" in st.context.headers and not os.environ.get("FORWARDED_ALLOW_IPS")


def draw() -> None:
    with st.container(key="narrow"):
        layout.heading(tr("Clinic"), tr("For clinicians"))
        if problem := oidc.PROBLEMS.get(st.query_params.get("problem", "")):
            show(notice(tr(problem), "error"))
        with card("sign_in"):
            with st.form("sign_in", border=False):
                st.text_input(tr("User name"), key="user_name", autocomplete="username")
                st.text_input(
                    tr("Password"), key="password", type="password", autocomplete="current-password"
                )
                st.form_submit_button(
                    tr("Sign in"), key="submit_sign_in", type="primary", width="stretch", on_click=_sign_in
                )
            if oidc.is_offered():
                words = tr("Use your organisation's account")
                start = f"{oidc.START_PATH}?{urlencode(chosen_language())}".rstrip("?")
                show(tag("a", words, href=start, style_class="link-button"))
        show(
            muted(
                tr("Were you invited to record your heart? Open the link that the clinic sent you instead.")
            ),
            None if cookies.are_served() else muted(tr("On this server, reloading the page signs you out.")),
        )


def change_cookie(state: ClinicianState) -> None:
    if state.cookie_change:
        change, ticket = state.cookie_change
        _cookie(key=f"cookie_{change}", data={"id": change, "ticket": ticket}, on_done_change=_cookie_changed)


@action
def sign_out() -> None:
    state = clinician_state()
    token = state.session
    # This page goes first, so that it is closed even if the database cannot be reached.
    leave(state)
    open_clinic().accounts.sign_out(token)
    current_page().say(english("You are signed out."))


def leave(state: ClinicianState) -> None:
    """Drops the sign-in from this page and this browser, with all that was open."""
    _lock(state)
    _forget_work(state)
    state.user = None
    if cookies.are_served():
        state.cookie_change = (secrets.token_hex(4), "")
    navigate(View.WORKLIST)


@action
def _sign_in() -> None:
    state, accounts = clinician_state(), open_clinic().accounts
    if state.token:
        return
    name, password = st.session_state["user_name"], st.session_state["password"]
    st.session_state["password"] = ""
    st.query_params.pop("problem", None)
    state.token = accounts.sign_in(
        name, password, address=st.context.ip_address, doubted=is_address_doubted()
    )
    if cookies.are_served():
        state.cookie_change = (secrets.token_hex(4), accounts.ticket(state.token))
    current_page().clear_notices()


def _cookie_changed() -> None:
    clinician_state().cookie_change = None


def _lock(state: ClinicianState) -> None:
    state.token, state.view, state.worklist = "", ViewState(), WorklistFilter()
    sharing.stop()
    download.forget()


def _forget_work(state: ClinicianState) -> None:
    state.replies.clear()
    if state.examining:
        state.examining = None
        layout.forget_exam()
