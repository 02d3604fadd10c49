"""The whole exam: the next step, what it rests on, and the way to a clinician."""

from collections.abc import Mapping, Sequence

import streamlit as st

from pcgweb.age import describe_age
from pcgweb.exam.exam import Exam, Take
from pcgweb.exam.next_step import Advice
from pcgweb.exam.record import Person
from pcgweb.presentation import wording
from pcgweb.presentation.advice import cautions
from pcgweb.recording import Position
from pcgweb.screening.findings import Verdict
from pcgweb.ui.components import clinician, compare, result, unread
from pcgweb.ui.components.handoff import handoff
from pcgweb.ui.components.intervals import beat_intervals
from pcgweb.ui.components.layout import heading
from pcgweb.ui.components.markup import Html, bullets, card, facts, muted, notice, show, tag
from pcgweb.ui.components.person import details
from pcgweb.ui.state.destination import current_destination
from pcgweb.ui.state.exam_state import ExamState, Origin
from pcgweb.ui.state.page_state import PageState, Screen, action, current_page, go


def draw(page: PageState) -> None:
    exam_state = page.shown
    heading("Summary")
    if not (exam_state.counted or exam_state.unread):
        _nothing_yet(page)
        return
    exam, verdicts, advice = exam_state.exam(), exam_state.verdicts(), exam_state.advice()
    if exam_state.origin:
        _opened(page, exam_state.origin)
    with card("overall"):
        words, drawing = st.columns([3, 2], gap="large", vertical_alignment="center")
        with words:
            _answer(page, exam, advice)
        with drawing:
            show(result.chest(verdicts, ticks=exam_state.is_clear() and not _cautions(exam_state, exam)))
    with card("person"):
        show(muted(_describe_person(exam_state.person)))
        with st.expander("Add a name, age, symptoms or notes"):
            details(exam_state)
    if destination := current_destination():
        destination.sending(page)
    unread.whole_exam(page)
    _positions(page, verdicts, exam.summary.repeated)
    beat_intervals([take.analysis for take in exam.takes])
    if exam_state.further:
        _further(exam_state)
    handoff(exam_state)
    compare.whole_exam(page)
    for_clinicians = card("clinician")
    with card("limits"):
        show(tag("h2", "What this cannot tell you"), bullets(wording.LIMITS))
    with for_clinicians:
        if clinician.wanted():
            clinician.whole_exam(exam_state)


def _nothing_yet(page: PageState) -> None:
    with card("nothing"):
        show(tag("h2", "Nothing is recorded yet"), muted("One position gives an answer. Four give the best."))
        st.button(
            "Go to the first position", key="first", type="primary", on_click=go, args=(Position.AORTIC,)
        )
        _correction(page)


def _opened(page: PageState, origin: Origin) -> None:
    person = page.shown.person
    stored = {
        "Name": person.name,
        "Age": "" if person.age_years is None else describe_age(person.age_years),
        "Symptoms": ", ".join(person.symptoms),
        "Notes": person.notes,
    }
    given = [(name, tag("bdi", value)) for name, value in stored.items() if value]
    with card("opened"):
        show(
            tag("h2", f"Saved exam of {origin.created:%d %b %Y}"),
            muted(
                "These are the results stored in the file. Changing a recording analyses all of them again."
            ),
            facts(given, "pairs") if given else None,
        )
        with st.container(horizontal=True):
            st.button("Analyse again", key="again", icon=":material/refresh:", on_click=_analyse_again)
            if not page.example:
                st.button("Record a new exam beside it", key="beside", on_click=_record_beside)


def _describe_person(person: Person) -> str:
    age = "not given" if person.age_years is None else describe_age(person.age_years)
    return f"Age: {age}. Symptoms: {len(person.symptoms) or 'none'} entered. Both can change the next step."


def overall(exam_state: ExamState, exam: Exam, advice: Advice) -> None:
    """The next step, the answer on murmurs and the pulse."""
    summary = exam.summary
    loudest = exam_state.takes.get(summary.loudest_position) if summary.loudest_position else None
    pulse = {
        "Rhythm": wording.rhythm_name(advice.rhythm.kind),
        "Heart rate": wording.rate_words(advice.rhythm.heart_rate_bpm),
    }
    notes = cautions(advice, [take.analysis for take in exam.takes], exam_state.person.age_years)
    show(
        result.step_banner(advice, *notes, *_cautions(exam_state, exam)),
        result.banner(
            summary.verdict,
            wording.describe_take(loudest.analysis) if loudest else None,
            wording.describe_exam(exam),
        ),
        facts(pulse.items()),
        *(notice(warning, "warning") for warning in exam.warnings),
        style_class="overall",
    )


def _answer(page: PageState, exam: Exam, advice: Advice) -> None:
    summary = exam.summary
    overall(page.shown, exam, advice)
    if summary.retake and not page.example:
        verb = "Retake" if summary.retake in page.own.takes else "Record"
        st.button(
            f"{verb} the {summary.retake.value} position",
            key="retake",
            type="primary",
            icon=":material/mic:",
            on_click=go,
            args=(summary.retake, True),
        )


def _cautions(exam_state: ExamState, exam: Exam) -> list[str]:
    """What an answer other than "Murmur heard" leaves out, which must not go without a word."""
    if exam.summary.verdict is Verdict.MURMUR:
        return []
    cautions = [
        f"A murmur was heard in {take.file or 'a recording'}, which was replaced or left out and does not "
        "count. If it is this person's heart, bring it back with Correct the positions."
        for take in exam_state.spare
        if take.analysis.verdict is Verdict.MURMUR
    ]
    if exam.unread and exam.summary.verdict is Verdict.NO_MURMUR:
        files = wording.count(len(exam.unread), "file")
        cautions.append(f"This leaves out {files} that could not be read, and may hold a murmur. See below.")
    return cautions


def _positions(page: PageState, verdicts: Mapping[Position, Verdict], repeated: Sequence[Position]) -> None:
    with st.container(key="positions"):
        for position in Position:
            take = page.shown.takes.get(position)
            with card(f"position_{position.value}"):
                show(
                    tag("h2", wording.position_name(position)),
                    tag("span", "Not counted", style_class="chip")
                    if position in repeated and verdicts[position] is not Verdict.MURMUR
                    else result.chip(verdicts.get(position)),
                    muted("The same sound as another position.") if position in repeated else None,
                    _glance(take) if take else None,
                    muted("Its file could not be read.") if position in verdicts and not take else None,
                    style_class="glance",
                )
                st.button(
                    f"Open {position.value}",
                    key=f"open_{position.value}",
                    type="tertiary",
                    on_click=go,
                    args=(position,),
                )
    _correction(page)


def _glance(take: Take) -> Html:
    analysis = take.analysis
    return tag(
        "div",
        result.average_beat(take, small=True),
        tag("p", tag("strong", wording.describe_rate(analysis))) if analysis.heart_rate_bpm else None,
        tag("p", f"Rhythm: {wording.name_rhythm(analysis).lower()}") if analysis.rhythm else None,
        tag("p", wording.describe_quality(analysis)),
        result.source(take) if take.file else None,
    )


def _correction(page: PageState) -> None:
    if not page.example and not page.own.empty:
        st.button(
            "Correct the positions",
            key="correct",
            type="tertiary",
            icon=":material/swap_horiz:",
            on_click=go,
            args=(Screen.MATCHING,),
        )


def _further(exam_state: ExamState) -> None:
    names = [
        f"{n}. {take.file or 'Recording'} · {wording.position_name(take.analysis.position)} · "
        f"{take.analysis.verdict.words}"
        for n, take in enumerate(exam_state.further, 1)
    ]
    with card("further"):
        show(
            tag("h2", "Further recordings in this exam"),
            muted(f"Beside those above, the answer rests on {wording.count(len(names), 'more recording')}."),
        )
        name = st.selectbox("Recording", names, key=f"further_{exam_state.key}", filter_mode=None)
        take = exam_state.further[names.index(name)]
        result.findings(take, quiet=True, age_years=exam_state.person.age_years)
        show(result.source(take), result.average_beat(take))
    result.sound(take)


@action
def _analyse_again() -> None:
    page = current_page()
    page.shown.analyse_again()
    page.go(Screen.SUMMARY)
    page.say("Analysed again with this site's models. The file that you opened is unchanged.")


@action
def _record_beside() -> None:
    page = current_page()
    page.earlier, page.own = page.own, ExamState(page.own.models, person=Person(name=page.own.person.name))
    page.go(Screen.WELCOME)
    page.say("The saved exam will be shown beside the new one.")
