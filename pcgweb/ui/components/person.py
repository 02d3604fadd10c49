"""The fields for the person's details, of which the age and the symptoms count towards the next step."""

import streamlit as st

from pcgweb.age import describe_age, parse_exact_age
from pcgweb.errors import PcgError
from pcgweb.exam.record import MAX_NAME_CHARS, MAX_NOTES_CHARS, Person
from pcgweb.language import (
    current_language,
    format_number,
    tr,
)
from pcgweb.presentation.symptoms import OFFERED, symptom_name
from pcgweb.ui.state.exam_state import ExamState
from pcgweb.ui.state.page_state import action, current_page

_FIELDS = ("name", "symptoms", "notes")


def age_field(exam_state: ExamState) -> None:
    st.session_state.setdefault(_key("age", exam_state), _age_text(exam_state))
    st.text_input(
        tr("Age in years (optional)"),
        key=_key("age", exam_state),
        placeholder=tr("Such as 42, or 6 months"),
        autocomplete="off",
        on_change=_note_age,
        args=(_key("age", exam_state),),
        width=260,
    )


def details(exam_state: ExamState) -> None:
    person = exam_state.person
    for name, value in {
        "name": person.name,
        "symptoms": list(person.symptoms),
        "notes": person.notes,
    }.items():
        st.session_state.setdefault(_key(name, exam_state), value)
    age_field(exam_state)
    st.multiselect(
        tr("Symptoms"),
        list(dict.fromkeys([*OFFERED, *person.symptoms])),
        format_func=symptom_name,
        accept_new_options=True,
        placeholder=tr("Choose, or type your own"),
        key=_key("symptoms", exam_state),
        on_change=_note_details,
    )
    st.text_input(
        tr("Name"),
        max_chars=MAX_NAME_CHARS,
        autocomplete="off",
        key=_key("name", exam_state),
        on_change=_note_details,
    )
    st.text_area(
        tr("Notes"), max_chars=MAX_NOTES_CHARS, key=_key("notes", exam_state), on_change=_note_details
    )


def _key(name: str, exam_state: ExamState) -> str:
    # The browser knows a chosen symptom by its words, so each language has a list of its own.
    return f"{name}_{exam_state.key}" + f"_{current_language()}" * (name == "symptoms")


def _age_text(exam_state: ExamState) -> str:
    years = exam_state.person.age_years
    return "" if years is None else describe_age(years) if 0 < years < 1 else format_number(years)


@action
def _note_age(key: str) -> None:
    # By its key, since the same tap may already have opened an example or a saved exam.
    for exam_state in filter(None, (current_page().own, current_page().example)):
        if key == _key("age", exam_state):
            try:
                years = parse_exact_age(st.session_state[key])
            except PcgError:
                st.session_state[key] = _age_text(exam_state)
                raise
            exam_state.person = exam_state.person.model_copy(update={"age_years": years})
            current_page().clear_notices()


def _note_details() -> None:
    exam_state = current_page().shown
    typed = {
        name: st.session_state[key] for name in _FIELDS if (key := _key(name, exam_state)) in st.session_state
    }
    exam_state.person = Person(**dict(exam_state.person) | typed)
