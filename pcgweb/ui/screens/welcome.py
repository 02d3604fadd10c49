"""The first screen: what this is, the emergency question, and the other ways in."""

import streamlit as st

from pcgweb.language import tr
from pcgweb.presentation.chest import chest_svg
from pcgweb.presentation.wording import PURPOSE
from pcgweb.recording import Position
from pcgweb.ui.components.layout import heading
from pcgweb.ui.components.markup import card, muted, picture, show, tag
from pcgweb.ui.components.person import age_field
from pcgweb.ui.components.privacy import privacy_statement
from pcgweb.ui.components.setup import setup_questions
from pcgweb.ui.state import examples
from pcgweb.ui.state.destination import current_destination
from pcgweb.ui.state.ingest import recordings_picker
from pcgweb.ui.state.page_state import PageState, Screen, go


def draw(page: PageState) -> None:
    destination = current_destination()
    if destination and destination.home:
        destination.home(page)
        return
    with st.container(key="hero"):
        words, drawing = st.columns([3, 2], gap="large", vertical_alignment="center")
    with words:
        heading(tr("Check a heart for a murmur"), tr("Four spots · about two minutes · no account"))
        show(tag("p", tr(PURPOSE), style_class="lead"))
        age_field(page.own)
        _question(page, destination.retake if destination else None)
        if destination:
            show(muted(privacy_statement()))
    with drawing:
        show(
            picture(
                chest_svg(current=Position.MITRAL),
                tr("The four spots on the chest, seen from the front."),
                "chest",
            )
        )
    with card("setup"):
        show(
            tag("h2", tr("Before you start")),
            muted(tr("These answers are optional. They choose the directions.")),
        )
        setup_questions(page, wide=True)
    trying, opening = st.columns(2)
    with trying, card("examples"):
        _examples()
    with opening, card("open"):
        show(
            tag("h2", tr("Already have recordings?")),
            muted(
                tr("Audio files, MATLAB or CSV files, raw samples, or WFDB records with their signal files.")
            ),
        )
        recordings_picker(tr("Open a saved exam (.pcg), or the recordings of one person"))


def _question(page: PageState, retake: Position | None) -> None:
    missing = (position for position in Position if position not in page.own.takes)
    with card("question"):
        show(
            tag("h2", tr("First, is this an emergency?")),
            tag("p", tr("Does the person have chest pain, fainting or severe breathlessness?")),
        )
        with st.container(horizontal=True, key="answers"):
            st.button(
                tr("No, start the exam") if page.own.empty else tr("No, continue the exam"),
                key="begin",
                type="primary",
                on_click=go,
                args=(retake, True) if retake else (next(missing, Screen.SUMMARY),),
            )
            st.button(tr("Yes, one of these"), key="emergency", on_click=go, args=(Screen.EMERGENCY,))


def _examples() -> None:
    show(
        tag("h2", tr("Try an example")),
        muted(tr("See a whole exam and its result, made from simulated sounds.")),
    )
    with st.container(horizontal=True, key="example_buttons"):
        st.button(
            tr("A normal heart"), key="example_normal", on_click=examples.start, args=(examples.NORMAL,)
        )
        st.button(tr("With a murmur"), key="example_murmur", on_click=examples.start, args=(examples.MURMUR,))
        st.button(
            tr("An irregular pulse"),
            key="example_irregular",
            on_click=examples.start,
            args=(examples.IRREGULAR,),
        )
    if hosted := examples.hosted():
        st.selectbox(
            tr("Or a real recording"),
            list(hosted),
            index=None,
            placeholder=tr("Choose a recording"),
            key="example_hosted",
            on_change=_start_hosted,
        )


def _start_hosted() -> None:
    if name := st.session_state["example_hosted"]:
        examples.start(name)
