"""A visit's link: shown once, and then replaced or withdrawn."""

import json
from datetime import UTC, datetime
from functools import partial
from urllib.parse import urlsplit

import streamlit as st

from pcgweb.clinic import Invitation, VisitSummary, open_clinic
from pcgweb.hosting.assets import script
from pcgweb.language import english, script_messages, tr, translatable
from pcgweb.presentation.qr import qr_svg
from pcgweb.ui.clinic import frame
from pcgweb.ui.clinic.labels import when
from pcgweb.ui.clinic.state import View, clinician_state, navigate
from pcgweb.ui.components.markup import card, muted, notice, picture, show, tag
from pcgweb.ui.state.page_state import action, current_page

_LOCAL_HOSTS = ("localhost", "127.0.0.1", "::1")
_COPY_WORDS = {
    "label": translatable("Copy the link"),
    "done": translatable("Copied"),
    "failed": translatable("Select the link to copy it"),
}

_copy = st.components.v2.component(
    "pcgweb_clinic_copy",
    html='<button type="button" class="pcg-copy" aria-live="polite"></button>',
    js=script("clinic_copy.js"),
    isolate_styles=False,
)


def present(invitation: Invitation) -> None:
    navigate(View.VISIT, invitation.visit)
    clinician_state().view.invitation = invitation


def new_link(invitation: Invitation) -> None:
    with card("invitation"):
        words, code = st.columns([2, 1], gap="medium", vertical_alignment="center")
        with words:
            show(
                tag("h2", tr("Pass this link on")),
                tag("p", invitation.link, style_class="link-text"),
                muted(
                    tr(
                        "It works until {time}, in the first browser that starts the exam. "
                        "It is shown only now, so copy it before you leave this page.",
                        time=when(invitation.expires),
                    )
                ),
                notice(
                    tr(
                        "This link works on this computer alone. For other devices, whoever runs the server "
                        "must give it an HTTPS address and set PCGWEB_PUBLIC_URL."
                    ),
                    "warning",
                )
                if urlsplit(invitation.link).hostname in _LOCAL_HOSTS
                else None,
            )
            messages = json.dumps(script_messages(_COPY_WORDS))
            _copy(key="copy_link", data={"text": invitation.link, "messages": messages})
        with code:
            show(
                picture(qr_svg(invitation.link), tr("The invitation's link as a QR code."), "invitation-code")
            )


def controls(visit: VisitSummary) -> None:
    until = visit.expires if visit.expires and visit.expires > datetime.now(UTC) else None
    with card("link"):
        show(
            tag("h2", tr("The person's link")),
            muted(tr("It works until {time}. The signed reply shows on it.", time=when(until)))
            if until
            else muted(tr("This visit has no working link. With one, the person can read the signed reply.")),
        )
        with st.container(horizontal=True, key="link_actions"):
            if until:
                frame.confirmed_button(
                    tr("Replace the link"),
                    tr("The present link stops working at once. The new one opens this visit and its reply."),
                    tr("Yes, replace it"),
                    partial(_replace, visit.visit),
                    key="replace",
                )
                frame.confirmed_button(
                    tr("Withdraw the link"),
                    tr("The person can then neither send an exam nor read a reply."),
                    tr("Yes, withdraw it"),
                    partial(_withdraw, visit.visit),
                    key="withdraw",
                )
            else:
                st.button(tr("Make a new link"), key="replace", on_click=_replace, args=(visit.visit,))
            if visit.received:
                st.button(
                    tr("Invite again, for a new visit"), key="again", on_click=_again, args=(visit.person,)
                )


@action
def _replace(visit: str) -> None:
    present(open_clinic().invitations.replace(clinician_state().session, visit, base_url=st.context.url))


@action
def _withdraw(visit: str) -> None:
    open_clinic().invitations.withdraw(clinician_state().session, visit)
    navigate(View.VISIT, visit)
    current_page().say(english("The link was withdrawn."))


@action
def _again(person: str) -> None:
    session = clinician_state().session
    present(open_clinic().invitations.invite(session, person=person, base_url=st.context.url))
