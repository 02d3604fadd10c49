"""The second opinion: what the published methods say, and the valve lesions that the sound suggests.

It is drawn last and a method at a time, so the verdict never waits for it.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import streamlit as st

from pcgweb.errors import PcgError
from pcgweb.exam.exam import Take
from pcgweb.exam.lesions import exam_lesions
from pcgweb.hosting.memory import release_memory
from pcgweb.language import (
    from_english,
    tr,
)
from pcgweb.methods import METHOD_NAMES, run_methods
from pcgweb.methods.lesions import LesionAdvice
from pcgweb.methods.prediction import NORMAL, Prediction, class_name
from pcgweb.presentation.lesions import NEEDS_AN_ECHO, lesion_groups
from pcgweb.presentation.wording import position_name
from pcgweb.recording import Position
from pcgweb.runtime import Card
from pcgweb.screening.findings import Verdict
from pcgweb.settings import load_settings
from pcgweb.ui.components.evidence import evidence_viewer
from pcgweb.ui.components.markup import Html, facts, muted, notice, show, table, tag
from pcgweb.ui.components.model_metrics import measured_on, method_accuracy, method_cards
from pcgweb.ui.components.probabilities import probability_bars
from pcgweb.ui.state.cache import cache_of, key_of
from pcgweb.ui.state.exam_state import ExamState
from pcgweb.ui.state.page_state import current_page


def wanted() -> bool:
    """Draws the heading and the switch, which keeps its place from screen to screen."""
    with st.container(horizontal=True, vertical_alignment="center"):
        show(
            tag("h2", tr("For clinicians")),
            muted(tr("Published methods give a second opinion. They never change the answer above.")),
        )
        st.session_state["clinician"] = current_page().clinician
        return st.toggle(tr("Clinician view"), key="clinician", on_change=_switch)


def _switch() -> None:
    current_page().clinician = st.session_state["clinician"]


def one_recording(take: Take) -> None:
    def cells(name: str, card: Card | None) -> list[str]:
        answer = _answer(take, name)
        return [_label(answer, take), probability_bars(answer, take.analysis.verdict), method_accuracy(card)]

    _method_table((tr("Answer"), tr("Probabilities")), cells)
    evidence_viewer(take, _answer)


def whole_exam(exam_state: ExamState) -> None:
    takes = {position: exam_state.takes[position] for position in Position if position in exam_state.takes}

    def cells(name: str, card: Card | None) -> list[str]:
        labels = (_label(_answer(take, name), take) for take in takes.values())
        return [*labels, method_accuracy(card, brief=True)]

    if takes:
        _method_table([position_name(position) for position in takes], cells)
    show(tag("h3", tr("Second stage: which valve?")), _second_stage(exam_state))


def _method_table(columns: Sequence[str], cells: Callable[[str, Card | None], list[str]]) -> None:
    cards, rows, slot = method_cards(), [], st.empty()
    with st.spinner(tr("Consulting the methods.")):
        for name in METHOD_NAMES:
            rows.append([name, *cells(name, cards.get(name))])
            with slot:
                answers = table(tr("Each method's answer"), (tr("Method"), *columns, tr("Measured")), rows)
                show(answers, measured_on(cards), style_class="methods")


def with_answers(take: Take) -> Take:
    """The take with the answers that the clinician view has shown, for the hand-off."""
    shown = {name: answer for name in METHOD_NAMES if (answer := cache_of(take).get(name))}
    return replace(take, analysis=take.analysis.model_copy(update={"methods": shown | take.analysis.methods}))


def _answer(take: Take, name: str) -> Prediction:
    if name in take.analysis.methods:
        return take.analysis.methods[name]
    known = cache_of(take)
    if name not in known:
        try:
            known[name] = run_methods(
                take.recording, [name], position=take.analysis.position, models=load_settings().models
            )[name]
        except PcgError as error:
            return Prediction(label=None, reason=error.message)
        # Opening a forest takes twice the memory that it keeps.
        release_memory()
    answer: Prediction = known[name]
    return answer


def _disagrees(answer: Prediction, verdict: Verdict) -> bool:
    """A hospital's classes can be compared with the verdict only if one of them is "normal"."""
    if answer.label is None or verdict is Verdict.INCONCLUSIVE or NORMAL not in answer.probabilities:
        return False
    return (answer.label == NORMAL) != (verdict is Verdict.NO_MURMUR) or answer.label == "artifact"


def _label(answer: Prediction, take: Take) -> Html:
    if answer.label is None:
        return tag("div", tr("No answer"), muted(from_english(answer.reason or "")))
    differs = _disagrees(answer, take.analysis.verdict)
    return tag(
        "div",
        tag("strong", tag("bdi", class_name(answer.label))),
        tag("p", tr("Disagrees with the verdict"), style_class="differs") if differs else None,
        None if take.analysis.quality.usable else muted(tr("From sound that cannot be trusted")),
    )


def _second_stage(exam_state: ExamState) -> Html:
    try:
        advice = _lesions(exam_state) if exam_state.counted else None
    except PcgError as error:
        return notice(from_english(error.message), "error")
    if advice is None:
        return muted(tr("A valve lesion is suggested only after a murmur was heard."))
    return tag(
        "div",
        facts(lesion_groups(advice), "pairs"),
        advice.reason and muted(from_english(advice.reason)),
        muted(tr("From all four positions together."), " ", tr(NEEDS_AN_ECHO)),
    )


def _lesions(exam_state: ExamState) -> LesionAdvice | None:
    # Remembered with one of the takes, under the keys of all.
    age = exam_state.person.age_years
    known, key = cache_of(exam_state.counted[0]), (age, *map(key_of, exam_state.counted))
    if key not in known:
        known[key] = exam_lesions(exam_state.exam(), age=age, models=exam_state.models)
    advice: LesionAdvice | None = known[key]
    return advice
