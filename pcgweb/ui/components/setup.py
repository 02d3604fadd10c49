"""The optional questions on what the person has and whose chest it is, and how to hold the microphone."""

from collections.abc import Mapping
from enum import StrEnum
from typing import TypeVar

import streamlit as st

from pcgweb.language import current_language, tr
from pcgweb.presentation.directions import BODY_NAMES, Body, preparation
from pcgweb.presentation.holding import DEVICE_NAMES, DRAWING_DESCRIPTIONS, Device, holding_svg, how_to_hold
from pcgweb.ui.components.markup import Html, muted, picture, show, tag
from pcgweb.ui.state.page_state import PageState, action, current_page

_Answer = TypeVar("_Answer", bound=StrEnum)


def setup_questions(page: PageState, *, wide: bool = False) -> None:
    """`wide` puts the two halves side by side, where there is room."""
    setup = page.setup.at_age(page.own.person.age_years)
    device, person = st.columns(2, gap="medium") if wide else (st.container(), st.container())
    with device:
        _ask("device", tr("What do you have to record with?"), DEVICE_NAMES, setup.device, horizontal=True)
        show(_drawings(setup.device), tag("p", how_to_hold(setup.device)), _note(setup.device))
    with person:
        _ask("body", tr("Whose heart is it?"), BODY_NAMES, setup.body)
        st.session_state["setup_mirrored"] = setup.mirrored
        st.checkbox(
            tr("I am recording myself: show the chest as in a mirror"),
            key="setup_mirrored",
            disabled=setup.body is Body.SMALL_CHILD,
            on_change=_note_answer,
            args=("mirrored", "setup_mirrored"),
            wrap=True,
        )
        if sentences := preparation(setup.body):
            show(tag("p", " ".join(sentences)))


def _ask(
    field: str, question: str, names: Mapping[_Answer, str], answer: _Answer | None, horizontal: bool = False
) -> None:
    # The browser knows an option by its label, so each language has a widget of its own.
    key = f"setup_{field}_{current_language()}"
    labels = {option: tr(name) for option, name in names.items()}
    st.session_state[key] = answer
    st.radio(
        question,
        list(labels),
        index=None,
        format_func=labels.__getitem__,
        key=key,
        horizontal=horizontal,
        on_change=_note_answer,
        args=(field, key),
    )


def _drawings(chosen: Device | None) -> Html:
    drawings = (
        picture(holding_svg(device), tr(DRAWING_DESCRIPTIONS[device]), "holding")
        for device in ([chosen] if chosen else Device)
    )
    return tag("div", *drawings, style_class="holdings")


def _note(device: Device | None) -> Html | None:
    if device is Device.EARPHONES:
        return muted(tr("The voice and the beeps come through the earphones, so keep one within hearing."))
    if device is Device.STETHOSCOPE:
        return muted(tr("Choose it under Microphone and tips. An ordinary stethoscope has no microphone."))
    return None


@action
def _note_answer(field: str, key: str) -> None:
    page = current_page()
    page.setup = page.setup.model_copy(update={field: st.session_state[key]})
