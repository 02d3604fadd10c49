"""One position: how to find and record it, or what was heard there."""

import streamlit as st

from pcgweb.capture import recorder
from pcgweb.exam.exam import Take
from pcgweb.exam.next_step import NextStep, Reason
from pcgweb.language import from_english, tr, translatable
from pcgweb.presentation.advice import age_caution, describe_reasons
from pcgweb.presentation.chest import chest_svg
from pcgweb.presentation.directions import directions
from pcgweb.recording import Position
from pcgweb.screening.findings import Verdict
from pcgweb.ui.components import clinician, compare, positions, result, unread
from pcgweb.ui.components.intervals import beat_intervals
from pcgweb.ui.components.layout import heading
from pcgweb.ui.components.markup import card, folded, muted, notice, picture, show, tag
from pcgweb.ui.components.setup import setup_questions
from pcgweb.ui.live import sharing
from pcgweb.ui.state.guidance import guidance
from pcgweb.ui.state.ingest import on_recorded, recordings_picker
from pcgweb.ui.state.page_state import PageState, Screen, Step, action, current_page, go

_ORDER: tuple[Step, ...] = (Screen.WELCOME, *Position, Screen.SUMMARY)
_TITLES = {
    Position.AORTIC: translatable("Aortic position"),
    Position.PULMONIC: translatable("Pulmonic position"),
    Position.TRICUSPID: translatable("Tricuspid position"),
    Position.MITRAL: translatable("Mitral position"),
}
_FURTHER = {
    Verdict.MURMUR: translatable(
        "A further recording of this position counts too: murmur heard. It is in the summary."
    ),
    Verdict.NO_MURMUR: translatable(
        "A further recording of this position counts too: no murmur heard. It is in the summary."
    ),
    Verdict.INCONCLUSIVE: translatable(
        "A further recording of this position counts too: could not tell. It is in the summary."
    ),
}


def draw(page: PageState) -> None:
    position = Position(page.step)
    take = page.shown.takes.get(position)
    heading(
        tr(_TITLES[position]), tr("Step {step} of {steps}", step=_ORDER.index(position), steps=len(Position))
    )
    unread.at_position(page, position)
    if take and not page.retaking:
        _result(page, position, take)
    elif page.example:
        show(muted(tr("This example has no recording here.")))
        _ways_on(position, tr("Next"))
    else:
        _recording(page, position, take)


def _recording(page: PageState, position: Position, take: Take | None) -> None:
    guide, tools = st.columns([5, 6])
    with guide:
        # Folded, so that the record button stays near the top on a phone.
        folded(tr("What you have, and how to hold it"), "setup_folded", lambda: setup_questions(page))
        with card("guide"):
            _guide(page, position)
    with tools:
        with card("recorder"):
            recorder(
                position,
                on_recorded=on_recorded,
                guidance=guidance(page, position),
                monitor=sharing.monitor(),
            )
        with card("upload"):
            recordings_picker(tr("Or upload a recording. Several at once are matched to positions by name."))
        if take:
            st.button(
                tr("Keep the recording I have"), key="keep", on_click=go, args=(position,), width="stretch"
            )
        _ways_on(position, tr("Next") if take else tr("Skip"))


def _guide(page: PageState, position: Position) -> None:
    setup = page.setup.at_age(page.own.person.age_years)
    show(
        picture(
            chest_svg(current=position, mirrored=setup.mirrored),
            _describe_chest(position, setup.mirrored),
            "chest",
        ),
        tag(
            "div",
            tag("h2", tr("Find the spot")),
            tag("p", " ".join(directions(position, setup.body, own=setup.mirrored))),
        ),
        style_class="guide",
    )


def _describe_chest(position: Position, mirrored: bool) -> str:
    spot, right = position.words, position is Position.AORTIC
    if mirrored and right:
        return tr(
            "Your chest as in a mirror, with the {position} spot marked on your own right.", position=spot
        )
    if mirrored:
        return tr(
            "Your chest as in a mirror, with the {position} spot marked on your own left.", position=spot
        )
    if right:
        return tr(
            "The chest from the front, with the {position} spot marked on the person's own right.",
            position=spot,
        )
    return tr(
        "The chest from the front, with the {position} spot marked on the person's own left.", position=spot
    )


def _result(page: PageState, position: Position, take: Take) -> None:
    exam_state, advice = page.shown, page.shown.advice()
    with card("findings"):
        # "Could not tell" gives its own advice, and an exam that is under way has cleared nobody yet.
        if advice.next_step is not NextStep.NONE and advice.next_step_reasons != (Reason.INCONCLUSIVE,):
            unfinished = len(exam_state.takes) < len(Position)
            show(
                result.step_banner(
                    advice, *[tr("The other positions are still worth recording.")] * unfinished
                )
            )
        result.findings(
            take,
            age_years=exam_state.person.age_years,
            said=describe_reasons(advice),
            ticks=exam_state.is_clear(),
        )
        if remarks := [*filter(None, [age_caution(advice)]), *_remarks(page, position)]:
            show(*(notice(remark, "warning") for remark in remarks))
        with st.container(horizontal=True, vertical_alignment="center", key="after_findings"):
            show(result.source(take))
            _choices(page, position, take)
    result.sound(take, slot="position")
    if page.earlier:
        compare.one_position(page.earlier, position)
    show(beat_intervals([take.analysis]), compare.beats(page.earlier, take), style_class="cards")
    with card("clinician"):
        wanted = clinician.wanted()
        result.segment_downloads(take)
        if wanted:
            clinician.one_recording(take)
    positions.draw_ahead(take)


def _remarks(page: PageState, position: Position) -> list[str]:
    """What the rest of the exam says about this position."""
    exam_state = page.shown
    remarks = [
        tr(_FURTHER[other.analysis.verdict])
        for other in exam_state.further
        if other.analysis.position is position
    ]
    exam = exam_state.exam()
    return [*remarks, *map(from_english, exam.warnings)] if position in exam.summary.repeated else remarks


def _choices(page: PageState, position: Position, take: Take) -> None:
    doubtful = take.analysis.verdict is Verdict.INCONCLUSIVE and not page.example
    before, after = _neighbours(position)
    if page.shown.previous(position):
        st.button(
            tr("Use the previous recording"), key="undo", type="tertiary", on_click=_undo, args=(position,)
        )
    with st.container(horizontal=True, wrap=False, width="content", key="ways_on"):
        st.button(tr("Back"), key="back", on_click=go, args=(before,))
        if not page.example:
            st.button(
                tr("Retake"),
                key="retake",
                type="primary" if doubtful else "secondary",
                on_click=go,
                args=(position, True),
            )
        st.button(
            tr("Next"), key="next", type="secondary" if doubtful else "primary", on_click=go, args=(after,)
        )


def _ways_on(position: Position, onward: str) -> None:
    before, after = _neighbours(position)
    with st.container(horizontal=True, wrap=False):
        st.button(tr("Back"), key="back", width="stretch", on_click=go, args=(before,))
        st.button(onward, key="next", width="stretch", on_click=go, args=(after,))


def _neighbours(position: Position) -> tuple[Step, Step]:
    place = _ORDER.index(position)
    return _ORDER[place - 1], _ORDER[place + 1]


@action
def _undo(position: Position) -> None:
    page = current_page()
    if previous := page.own.previous(position):
        page.own.put(position, previous)
    page.go(position)
