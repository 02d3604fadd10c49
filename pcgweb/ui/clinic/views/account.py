"""The clinician's own account."""

import streamlit as st

from pcgweb.clinic import limits, open_clinic
from pcgweb.errors import PcgError
from pcgweb.ui.clinic import sign_in
from pcgweb.ui.clinic.state import Address, ClinicianState, clinician_state
from pcgweb.ui.components.layout import heading
from pcgweb.ui.components.markup import card, facts, muted, show, tag
from pcgweb.ui.state.page_state import action, current_page

_FIELDS = {
    "old": ("Present password", "current-password"),
    "new": ("New password", "new-password"),
    "repeated": ("Repeat the new password", "new-password"),
}


def draw(state: ClinicianState, _: Address) -> None:
    assert state.user
    with st.container(key="narrow"):
        heading("Account")
        names = {"User name": state.user.name, "Name on replies": state.user.full_name}
        with card("account"):
            show(facts(((label, tag("bdi", name)) for label, name in names.items()), "pairs"))
        with card("password"), st.form("change_password", border=False, clear_on_submit=True):
            show(
                tag("h2", "Change your password"),
                muted(
                    f"Use {limits.MIN_PASSWORD_CHARS} characters or more, such as a few unrelated words. "
                    "The change signs you out everywhere."
                ),
            )
            for key, (label, purpose) in _FIELDS.items():
                st.text_input(label, key=f"password_{key}", type="password", autocomplete=purpose)
            st.form_submit_button("Change the password", type="primary", width="stretch", on_click=_change)


@action
def _change() -> None:
    state = clinician_state()
    old, new, repeated = (st.session_state[f"password_{key}"] for key in _FIELDS)
    if new != repeated:
        raise PcgError("bad_password", "The two new passwords differ. Type them again.")
    open_clinic().accounts.change_password(state.session, old, new, address=st.context.ip_address)
    sign_in.leave(state)
    current_page().say("Your password was changed. Sign in with the new one.")
