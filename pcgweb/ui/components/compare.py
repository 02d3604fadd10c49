"""An earlier exam beside today's."""

import streamlit as st

from pcgweb.exam.exam import Take
from pcgweb.language import (
    format_day,
    tr,
)
from pcgweb.presentation import wording
from pcgweb.presentation.advice import describe_pulse
from pcgweb.recording import Position
from pcgweb.ui.components import result
from pcgweb.ui.components.markup import Html, card, muted, show, table, tag, text_card
from pcgweb.ui.state.exam_state import ExamState
from pcgweb.ui.state.ingest import earlier_picker
from pcgweb.ui.state.page_state import PageState, current_page


def whole_exam(page: PageState) -> None:
    earlier, now = page.earlier, page.shown
    with card("compare"):
        if earlier is None:
            show(tag("h2", tr("Compare with an earlier exam")))
            earlier_picker(tr("Open an exam file (.pcg) that you saved before"))
            return
        side_by_side(earlier, now)
        st.button(tr("Close the earlier exam"), key="close_earlier", on_click=_close)


def side_by_side(earlier: ExamState, now: ExamState) -> None:
    rows = [
        (tr("Next step"), *(result.step_chip(exam_state.advice()) for exam_state in (earlier, now))),
        (tr("Overall"), *(result.chip(exam_state.exam().summary.verdict) for exam_state in (earlier, now))),
        (tr("Pulse"), *(describe_pulse(exam_state.advice()) for exam_state in (earlier, now))),
    ]
    rows += [(wording.position_name(p), _cell(earlier, p), _cell(now, p)) for p in Position]
    show(
        tag("h2", tr("Compared with the earlier exam")),
        table(
            tr("The two exams, position by position"), (tr("Position"), _name(earlier), tr("This exam")), rows
        ),
        muted(tr("Open a position to hear both. Loudness depends on the microphone, so compare the shapes.")),
        style_class="comparison",
    )


def one_position(earlier: ExamState, position: Position) -> None:
    if take := earlier.takes.get(position):
        result.sound(take, tr("{name}: {text}", name=_name(earlier), text=take.analysis.verdict.words))


def beats(earlier: ExamState | None, take: Take) -> Html:
    """The take's averaged beat, beside the earlier one of the same position if there is one."""
    position = take.analysis.position
    before = earlier.takes.get(position) if earlier and position else None
    if earlier and before:
        pairs = ((_name(earlier), before), (tr("This exam"), take))
        both = (tag("div", tag("h3", name), result.average_beat(one)) for name, one in pairs)
        figure = tag("div", *both, style_class="prose pair")
    else:
        figure = result.average_beat(take)
    return text_card("beat", tag("h2", tr("The average beat")), figure)


def _name(earlier: ExamState) -> str:
    title = tr("Earlier (simulated)") if earlier.simulated else tr("Earlier")
    day = format_day(earlier.origin.created) if earlier.origin else None
    return ", ".join(filter(None, [title, earlier.person.name, day]))


def _cell(exam_state: ExamState, position: Position) -> Html:
    verdict = exam_state.verdicts().get(position)
    given = (
        t for t in exam_state.counted if t.analysis.position is position and t.analysis.verdict is verdict
    )
    if (take := next(given, None)) is None:
        return result.chip(verdict)
    analysis = take.analysis
    rate = " " + tr("{rate:.0f} bpm.", rate=analysis.heart_rate_bpm) if analysis.heart_rate_bpm else ""
    return tag(
        "div",
        result.chip(analysis.verdict),
        muted(wording.describe_take(analysis) + rate),
        result.average_beat(take, small=True),
    )


def _close() -> None:
    current_page().earlier = None
