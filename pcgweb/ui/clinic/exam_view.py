"""A received exam as a clinician hears and sees it, through the components of the person's own page."""

import streamlit as st

from pcgweb.age import describe_age
from pcgweb.exam.exam import Take
from pcgweb.language import format_day, tr
from pcgweb.presentation import wording
from pcgweb.presentation.symptoms import describe_symptoms
from pcgweb.ui.clinic.state import clinician_state
from pcgweb.ui.components import clinician, compare, result
from pcgweb.ui.components.intervals import beat_intervals
from pcgweb.ui.components.markup import card, facts, muted, notice, show, tag
from pcgweb.ui.screens.summary import overall
from pcgweb.ui.state.choices import choice_key
from pcgweb.ui.state.exam_state import ExamState


def overview(exam_state: ExamState) -> None:
    person, exam = exam_state.person, exam_state.exam()
    given = {
        tr("Name"): person.name,
        tr("Age"): tr("Not given") if person.age_years is None else describe_age(person.age_years),
        tr("Symptoms"): describe_symptoms(person.symptoms) or tr("None entered"),
        tr("Notes"): person.notes,
    }
    with card("overall"):
        words, drawing = st.columns([3, 2], gap="large", vertical_alignment="center")
        with words:
            show(
                tag("h2", tr("The automated answer")),
                notice(tr(wording.SIMULATED), "warning") if exam_state.simulated else None,
            )
            overall(exam_state, exam, exam_state.advice())
            show(
                facts(((name, tag("bdi", value)) for name, value in given.items() if value), "findings"),
                *(notice(wording.describe_unread(unread), "warning") for unread in exam.unread),
            )
        with drawing:
            show(result.chest(exam_state.verdicts(), ticks=exam_state.is_clear()))


def recordings(exam_state: ExamState, earlier: ExamState | None) -> Take:
    """One recording at a time, at first the one with the loudest murmur. Gives the one on show."""
    takes = dict(enumerate(exam_state.counted, 1))
    loudest = exam_state.exam().summary.loudest_position
    first = next((number for number in takes if loudest and takes[number].analysis.position is loudest), 1)
    shown = clinician_state().view.recordings
    with card("recording"):
        with st.container(horizontal=True, vertical_alignment="center", key="recording_choice"):
            show(tag("h2", tr("Recordings")))
            chosen = st.pills(
                tr("Recording"),
                list(takes),
                format_func=lambda number: _name(exam_state, number, takes[number]),
                required=True,
                wrap=True,
                key=choice_key(f"recording_{exam_state.key}", shown.get(exam_state.key, first)),
                label_visibility="collapsed",
            )
        shown[exam_state.key] = chosen or first
        take = takes[chosen or first]
        result.findings(take, quiet=True, age_years=exam_state.person.age_years)
        show(
            result.source(take),
            muted(tr("Recorded on {day}.", day=format_day(take.recorded))) if take.recorded else None,
        )
    result.sound(take)
    if earlier and take.analysis.position:
        compare.one_position(earlier, take.analysis.position)
    return take


def beats(exam_state: ExamState, earlier: ExamState | None, take: Take) -> None:
    intervals = beat_intervals([each.analysis for each in exam_state.counted])
    show(compare.beats(earlier, take), intervals, style_class="cards")


def methods(exam_state: ExamState, take: Take) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        show(
            tag("h2", tr("Second opinion")),
            muted(tr("Five published methods. They never change the automated answer.")),
        )
        wanted = st.toggle(tr("Show the five methods"), key="methods")
    if wanted:
        clinician.whole_exam(exam_state)
        name = wording.position_name(take.analysis.position)
        show(tag("h3", tr("The recording on show: {position}", position=name)))
        clinician.one_recording(take)


def _name(exam_state: ExamState, number: int, take: Take) -> str:
    name = wording.position_name(take.analysis.position)
    return f"{name} ({number})" if any(take is further for further in exam_state.further) else name
