"""What surrounds a clinician's views, and the small parts that several of them share."""

from collections.abc import Callable

import streamlit as st

from pcgweb.hosting.assets import style_sheet
from pcgweb.language import tr, translatable
from pcgweb.ui.clinic.state import View, clinician_state, navigate
from pcgweb.ui.components import layout
from pcgweb.ui.components.language import language_switch
from pcgweb.ui.components.markup import muted, notice, show, tag

PAGE_ROWS = 20

_TABS = {
    View.WORKLIST: (translatable("Worklist"), "list_alt", (View.WORKLIST, View.VISIT)),
    View.INVITE: (translatable("Invite"), "person_add", (View.INVITE,)),
    View.ROUNDS: (translatable("Rounds"), "groups", (View.ROUNDS, View.ROUND)),
    View.ACCOUNT: (translatable("Account"), "account_circle", (View.ACCOUNT,)),
}


def add_styles() -> None:
    st.html(style_sheet("clinic.css"))


def header(view: View | None = None, sign_out: Callable[[], None] | None = None) -> None:
    """Without a view, for someone who is not signed in."""
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, key="header"):
        layout.brand(tr("Clinic"))
        if sign_out:
            st.button(tr("Sign out"), key="sign_out", type="tertiary", on_click=sign_out)
        language_switch()
    if view is None:
        return
    with st.container(horizontal=True, wrap=False, gap="xsmall", key="steps"):
        for target, (name, icon, views) in _TABS.items():
            st.button(
                tr(name),
                key=f"tab_{target.name.lower()}",
                icon=f":material/{icon}:",
                type="primary" if view in views else "secondary",
                width="stretch",
                on_click=navigate,
                args=(target,),
            )


def footer() -> None:
    with st.container(key="footer"):
        show(
            muted(
                tr(
                    "A screening aid, not a diagnosis. The clinic stores names, notes and sound encrypted, "
                    "and logs who views or changes them."
                )
            ),
            layout.usage_statistics(),
        )


def pager(offset: int, total: int, turn: Callable[[int], None]) -> None:
    if total <= PAGE_ROWS:
        return
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, key="pager"):
        st.button(
            tr("Previous", context="page"),
            key="previous_page",
            disabled=not offset,
            on_click=turn,
            args=(max(offset - PAGE_ROWS, 0),),
        )
        last = min(offset + PAGE_ROWS, total)
        shown = tr("{first:,} to {last:,} of {total:,}", first=offset + 1, last=last, total=total)
        show(tag("p", shown, role="status"))
        st.button(
            tr("Next", context="page"),
            key="next_page",
            disabled=last >= total,
            on_click=turn,
            args=(offset + PAGE_ROWS,),
        )


def confirmed_button(label: str, warning: str, yes: str, act: Callable[[], None], *, key: str) -> None:
    """A button for what cannot be undone, which asks first."""
    if clinician_state().view.confirming != key:
        st.button(label, key=key, on_click=_ask, args=(key,))
        return
    with st.container(key="confirming"):
        show(notice(warning, "warning"))
        with st.container(horizontal=True):
            st.button(tr("Cancel"), key=key, on_click=_ask, args=(None,))
            st.button(yes, key=f"{key}_yes", type="primary", on_click=_confirm, args=(act,))


def _ask(key: str | None) -> None:
    clinician_state().view.confirming = key


def _confirm(act: Callable[[], None]) -> None:
    _ask(None)
    act()
