"""Invites a new person."""

import streamlit as st

from pcgweb.clinic import limits, open_clinic
from pcgweb.exam.record import MAX_NAME_CHARS
from pcgweb.language import tr
from pcgweb.ui.clinic import invitation
from pcgweb.ui.clinic.state import Address, ClinicianState, clinician_state
from pcgweb.ui.components.layout import heading
from pcgweb.ui.components.markup import card, muted, show
from pcgweb.ui.state.page_state import action


def draw(_: ClinicianState, __: Address) -> None:
    with st.container(key="narrow"):
        heading(tr("Invite someone"))
        show(muted(tr("You get a link and a QR code to pass on. The person needs no account and no app.")))
        with card("invite"), st.form("invite", border=False):
            st.text_input(
                tr("The person's name"), key="invited", max_chars=MAX_NAME_CHARS, autocomplete="off"
            )
            st.number_input(
                tr("Days until the link expires"),
                min_value=1,
                max_value=limits.MAX_INVITATION_DAYS,
                value=limits.INVITATION_DAYS,
                key="days",
            )
            st.form_submit_button(
                tr("Make the link"), key="make_link", type="primary", width="stretch", on_click=_invite
            )
        show(
            muted(
                tr(
                    "For someone who has been here before, open their last visit and choose Invite again. "
                    "Their earlier exams then show beside the new one."
                )
            )
        )


@action
def _invite() -> None:
    # A second tap, made before the first was answered, finds the link made.
    if clinician_state().view.invitation:
        return
    made = open_clinic().invitations.invite(
        clinician_state().session,
        st.session_state["invited"],
        days=st.session_state["days"],
        base_url=st.context.url,
    )
    invitation.present(made)
