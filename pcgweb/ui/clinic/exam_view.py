"""A received exam as a clinician hears and sees it, through the components of the person's own page."""

import streamlit as st

from pcgweb.age import describe_age
from pcgweb.exam.exam import Take
from pcgweb.presentation import wording
from pcgweb.ui.components import clinician, compare, result
from pcgweb.ui.components.intervals import beat_intervals
from pcgweb.ui.components.markup import card, facts, muted, notice, show, tag
from pcgweb.ui.screens.summary import overall
from pcgweb.ui.state.exam_state import ExamState


def overview(exam_state: ExamState) -> None:
    person, exam = exam_state.person, exam_state.exam()
    given = {
        "Name": person.name,
        "Age": "Not given" if person.age_years is None else describe_age(person.age_years),
        "Symptoms": ", ".join(person.symptoms) or "None entered",
        "Notes": person.notes,
    }
    with card("overall"):
        words, drawing = st.columns([3, 2], gap="large", vertical_alignment="center")
        with words:
            show(
                tag("h2", "The automated answer"),
                notice(wording.SIMULATED, "warning") if exam_state.simulated else None,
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
    takes = {_name(exam_state, number, take): take for number, take in enumerate(exam_state.counted, 1)}
    loudest = exam_state.exam().summary.loudest_position
    first = next(
        (name for name, take in takes.items() if loudest and take.analysis.position is loudest), None
    )
    with card("recording"):
        with st.container(horizontal=True, vertical_alignment="center", key="recording_choice"):
            show(tag("h2", "Recordings"))
            name = st.pills(
                "Recording",
                list(takes),
                default=first or next(iter(takes)),
                required=True,
                wrap=True,
                key=f"recording_{exam_state.key}",
                label_visibility="collapsed",
            )
        take = takes[name]
        result.findings(take, quiet=True, age_years=exam_state.person.age_years)
        show(
            result.source(take),
            muted(f"Recorded on {take.recorded:%d %b %Y}.") if take.recorded else None,
        )
    result.sound(take)
    if earlier and take.analysis.position:
        compare.one_position(earlier, take.analysis.position)
    return take


def beats(exam_state: ExamState, earlier: ExamState | None, take: Take) -> None:
    with card("beat"):
        show(tag("h2", "The average beat"))
        compare.beats(earlier, take)
    beat_intervals([each.analysis for each in exam_state.counted])


def methods(exam_state: ExamState, take: Take) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        show(
            tag("h2", "Second opinion"),
            muted("Five published methods. They never change the automated answer."),
        )
        wanted = st.toggle("Show the five methods", key="methods")
    if wanted:
        clinician.whole_exam(exam_state)
        show(tag("h3", f"The recording on show: {wording.position_name(take.analysis.position)}"))
        clinician.one_recording(take)


def _name(exam_state: ExamState, number: int, take: Take) -> str:
    name = wording.position_name(take.analysis.position)
    return f"{name} ({number})" if any(take is further for further in exam_state.further) else name
