"""What surrounds every screen: the header, the steps and the footer."""

import streamlit as st

from pcgweb.capture import close_recorder
from pcgweb.hosting.assets import asset
from pcgweb.language import (
    english,
    from_english,
    tr,
    translatable,
)
from pcgweb.presentation.chest import verdict_colour
from pcgweb.presentation.wording import EMERGENCY, SIMULATED, position_name
from pcgweb.recording import Position
from pcgweb.screening.findings import Verdict
from pcgweb.ui.components import download, transfer
from pcgweb.ui.components.language import language_switch
from pcgweb.ui.components.markup import Html, muted, notice, picture, show, tag, title
from pcgweb.ui.components.privacy import privacy_statement
from pcgweb.ui.live import sharing
from pcgweb.ui.state.destination import current_destination
from pcgweb.ui.state.page_state import PageState, Screen, Step, action, current_page, go

_ICONS = {
    None: "radio_button_unchecked",
    Verdict.MURMUR: "error",
    Verdict.NO_MURMUR: "check_circle",
    Verdict.INCONCLUSIVE: "help",
}

_USAGE_STATISTICS = translatable(
    "The platform that hosts this site gathers usage statistics: your browser tells Streamlit about this "
    "visit and which parts of the page were drawn, but sends no recording, name or result."
)

_focus = st.components.v2.component("pcgweb_focus", js=asset("focus.js"))


def move_focus(page: PageState) -> None:
    # In a dict: Streamlit imports pandas to find out what a bare number is.
    _focus(key="focus", data={"moves": page.moves})


def brand(subtitle: str) -> None:
    name = tag("span", tag("strong", "pcgweb"), tag("span", subtitle))
    show(picture(asset("logo.svg"), "", "logo"), name, style_class="brand")


def header(page: PageState) -> None:
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, key="header"):
        brand(tr("Heart-sound screening"))
        st.button(tr("Home"), key="home", type="tertiary", on_click=go, args=(Screen.WELCOME,))
        st.button(tr("Accuracy"), key="accuracy", type="tertiary", on_click=go, args=(Screen.ACCURACY,))
        language_switch()
    if destination := current_destination():
        destination.banner(page)
    if isinstance(page.step, Position) or page.step is Screen.SUMMARY:
        _steps(page)
        if page.example:
            _example_bar(page)


def heading(text: str, eyebrow: str | None = None) -> None:
    """The screen's title, which takes the focus, and after it whatever there is to tell."""
    page = current_page()
    show(
        tag("div", title(text, eyebrow), data_moves=str(page.moves), data_step=page.step.value),
        *(notice(from_english(words), tone) for words, tone in page.notices),
    )


def footer(page: PageState) -> None:
    with st.container(horizontal=True, vertical_alignment="center", key="footer"):
        show(
            tag("p", tr(EMERGENCY), style_class="emergency"),
            muted(tr("A screening aid, not a diagnosis."), " ", privacy_statement()),
            usage_statistics(),
        )
        if page.confirming_deletion:
            with st.container(horizontal=True, width="content"):
                st.button(tr("Keep them"), key="delete", on_click=_confirm, args=(False,))
                st.button(tr("Yes, delete for good"), key="delete_yes", type="primary", on_click=_delete)
        elif page.own.begun or page.earlier:
            with st.container(horizontal=True, width="content"):
                st.button(
                    tr("Delete my recordings"),
                    key="delete",
                    icon=":material/delete:",
                    on_click=_confirm,
                    args=(True,),
                )


def usage_statistics() -> Html | None:
    return muted(tr(_USAGE_STATISTICS)) if st.get_option("browser.gatherUsageStats") else None


def forget_exam() -> None:
    """Let go of all that this session holds of a person."""
    sharing.stop()
    close_recorder()
    download.forget()
    transfer.forget()
    current_page().forget()


def _steps(page: PageState) -> None:
    verdicts = page.shown.verdicts()
    ticks = page.shown.is_clear()
    icons = _ICONS if ticks else _ICONS | {Verdict.NO_MURMUR: "do_not_disturb_on"}
    steps: list[tuple[Step, str, str]] = [(p, position_name(p), icons[verdicts.get(p)]) for p in Position]
    tints = "".join(
        f".st-key-step_{p.value} [kind=secondary] {{ color: {verdict_colour(verdict, ticks=ticks)} }}"
        for p, verdict in verdicts.items()
    )
    st.html(f"<style>{tints}</style>")
    with st.container(horizontal=True, wrap=False, gap="xsmall", key="steps"):
        for step, name, icon in [*steps, (Screen.SUMMARY, tr("Summary"), "assignment")]:
            st.button(
                name,
                key=f"step_{step.value}",
                icon=f":material/{icon}:",
                type="primary" if step is page.step else "secondary",
                width="stretch",
                on_click=go,
                args=(step,),
            )


def _example_bar(page: PageState) -> None:
    with st.container(horizontal=True, vertical_alignment="center", key="example_bar"):
        show(
            tag(
                "p",
                tr(SIMULATED)
                if page.shown.simulated
                else tr("Example: a real recording, offered by this site."),
            )
        )
        st.button(
            tr("Leave the example"), key="leave_example", type="tertiary", on_click=go, args=(Screen.WELCOME,)
        )


def _confirm(asking: bool) -> None:
    current_page().confirming_deletion = asking


@action
def _delete() -> None:
    forget_exam()
    current_page().say(
        english(
            "Your recordings were deleted from this tab and from the server's memory. An exam that was sent "
            "stays with the clinic, which can delete it."
        )
        if current_destination()
        else english("Your recordings were deleted, from this tab and from the server.")
    )
