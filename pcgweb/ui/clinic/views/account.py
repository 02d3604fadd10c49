"""The clinician's own account."""

import streamlit as st

from pcgweb.clinic import limits, open_clinic
from pcgweb.errors import PcgError
from pcgweb.language import english, tr, translatable
from pcgweb.ui.clinic import sign_in
from pcgweb.ui.clinic.state import Address, ClinicianState, clinician_state
from pcgweb.ui.components.layout import heading
from pcgweb.ui.components.markup import card, facts, muted, show, tag
from pcgweb.ui.state.page_state import action, current_page

_FIELDS = {
    "old": (translatable("Present password"), "current-password"),
    "new": (translatable("New password"), "new-password"),
    "repeated": (translatable("Repeat the new password"), "new-password"),
}


def draw(state: ClinicianState, _: Address) -> None:
    assert state.user
    with st.container(key="narrow"):
        heading(tr("Account"))
        names = {tr("User name"): state.user.name, tr("Name on replies"): state.user.full_name}
        with card("account"):
            show(facts(((label, tag("bdi", name)) for label, name in names.items()), "pairs"))
        with card("password"), st.form("change_password", border=False, clear_on_submit=True):
            show(
                tag("h2", tr("Change your password")),
                muted(
                    tr(
                        "Use {fewest} characters or more, such as a few unrelated words. "
                        "The change signs you out everywhere.",
                        fewest=limits.MIN_PASSWORD_CHARS,
                    )
                ),
            )
            for key, (label, purpose) in _FIELDS.items():
                st.text_input(tr(label), key=f"password_{key}", type="password", autocomplete=purpose)
            st.form_submit_button(
                tr("Change the password"),
                key="submit_password",
                type="primary",
                width="stretch",
                on_click=_change,
            )


@action
def _change() -> None:
    state = clinician_state()
    old, new, repeated = (st.session_state[f"password_{key}"] for key in _FIELDS)
    if new != repeated:
        raise PcgError("bad_password", english("The two new passwords differ. Type them again."))
    open_clinic().accounts.change_password(
        state.session, old, new, address=st.context.ip_address, doubted=sign_in.is_address_doubted()
    )
    sign_in.leave(state)
    current_page().say(english("Your password was changed. Sign in with the new one."))
