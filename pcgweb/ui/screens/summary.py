"""The whole exam: the next step, what it rests on, and the way to a clinician."""

import streamlit as st

from pcgweb.age import describe_age
from pcgweb.exam.exam import Exam
from pcgweb.exam.next_step import Advice
from pcgweb.exam.record import Person
from pcgweb.language import english, format_day, from_english, tr, tr_plural
from pcgweb.presentation import wording
from pcgweb.presentation.advice import cautions
from pcgweb.presentation.symptoms import describe_symptoms
from pcgweb.recording import Position
from pcgweb.screening.findings import Verdict
from pcgweb.ui.components import clinician, compare, result, unread
from pcgweb.ui.components.handoff import fhir_download, handoff
from pcgweb.ui.components.intervals import beat_intervals
from pcgweb.ui.components.layout import heading
from pcgweb.ui.components.markup import bullets, card, facts, folded, muted, notice, show, tag, text_card
from pcgweb.ui.components.next_person import next_person
from pcgweb.ui.components.person import details
from pcgweb.ui.components.positions import position_cards, scalograms
from pcgweb.ui.state.choices import carried_key
from pcgweb.ui.state.destination import current_destination
from pcgweb.ui.state.exam_state import ExamState, Origin
from pcgweb.ui.state.page_state import PageState, Screen, action, current_page, go


def draw(page: PageState) -> None:
    exam_state = page.shown
    heading(tr("Summary"), _saved_on(exam_state.origin) if exam_state.origin else None)
    if not (exam_state.counted or exam_state.unread):
        _nothing_yet(page)
        return
    exam, verdicts, risks, advice = (
        exam_state.exam(),
        exam_state.verdicts(),
        exam_state.risks(),
        exam_state.advice(),
    )
    with card("overall"):
        words, drawing = st.columns([3, 2], gap="large", vertical_alignment="center")
        with words:
            _answer(page, exam, advice)
        with drawing:
            ticks = exam_state.is_clear() and not _cautions(exam_state, exam)
            show(result.chest(verdicts, ticks=ticks, risks=risks, mirrored=page.setup.mirrored))
    if exam_state.origin:
        _opened(page, exam_state.origin)
    with card("person"):
        show(muted(_describe_person(exam_state.person)))
        folded(tr("Add a name, age, symptoms or notes"), "details", lambda: details(exam_state))
    if destination := current_destination():
        destination.sending(page)
    unread.whole_exam(page)
    position_cards(exam_state.takes, verdicts, risks, exam.summary.repeated)
    _correction(page)
    handoff(exam_state)
    # Filled once every download has had its turn, since one of them may have saved the exam.
    onward = st.container(key="onward")
    show(
        scalograms(exam_state.takes),
        beat_intervals([take.analysis for take in exam.takes]),
        style_class="cards",
    )
    if exam_state.further:
        _further(exam_state)
    compare.whole_exam(page)
    show(text_card("limits", tag("h2", tr("What this cannot tell you")), bullets(map(tr, wording.LIMITS))))
    with card("clinician"):
        wanted = clinician.wanted()
        fhir_download(exam_state)
        if not (destination or page.example):
            with onward:
                next_person(page)
        if wanted:
            clinician.whole_exam(exam_state)


def _nothing_yet(page: PageState) -> None:
    with card("nothing"):
        show(
            tag("h2", tr("Nothing is recorded yet")),
            muted(tr("One position gives an answer. Four give the best.")),
        )
        st.button(
            tr("Go to the first position"), key="first", type="primary", on_click=go, args=(Position.AORTIC,)
        )
        _correction(page)


def _opened(page: PageState, origin: Origin) -> None:
    person = page.shown.person
    stored = {
        tr("Name"): person.name,
        tr("Age"): "" if person.age_years is None else describe_age(person.age_years),
        tr("Symptoms"): describe_symptoms(person.symptoms),
        tr("Notes"): person.notes,
    }
    given = [(name, tag("bdi", value)) for name, value in stored.items() if value]
    with card("opened"):
        show(
            tag("h2", tr("From the exam file")),
            muted(
                tr(
                    "These are the results stored in the file. Changing a recording analyses all of them "
                    "again."
                )
            ),
            facts(given, "pairs") if given else None,
        )
        with st.container(horizontal=True):
            st.button(tr("Analyse again"), key="again", icon=":material/refresh:", on_click=_analyse_again)
            if not page.example:
                st.button(tr("Record a new exam beside it"), key="beside", on_click=_record_beside)


def _saved_on(origin: Origin) -> str:
    return tr("Saved exam of {day}", day=format_day(origin.created))


def _describe_person(person: Person) -> str:
    years, count = person.age_years, len(person.symptoms)
    age = tr("Age: not given.") if years is None else tr("Age: {age}.", age=describe_age(years))
    symptoms = tr("Symptoms: {number} entered.", number=count) if count else tr("Symptoms: none entered.")
    return " ".join([age, symptoms, tr("Both can change the next step.")])


def overall(exam_state: ExamState, exam: Exam, advice: Advice) -> None:
    """The next step, the answer on murmurs and the pulse."""
    summary = exam.summary
    loudest = exam_state.takes.get(summary.loudest_position) if summary.loudest_position else None
    pulse = {
        tr("Rhythm"): wording.rhythm_name(advice.rhythm.kind),
        tr("Heart rate"): wording.rate_words(advice.rhythm.heart_rate_bpm),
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
        *(notice(from_english(warning), "warning") for warning in exam.warnings),
        style_class="overall",
    )


def _answer(page: PageState, exam: Exam, advice: Advice) -> None:
    summary = exam.summary
    overall(page.shown, exam, advice)
    if summary.retake and not page.example:
        position = summary.retake.words
        st.button(
            tr("Retake the {position} position", position=position)
            if summary.retake in page.own.takes
            else tr("Record the {position} position", position=position),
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
        tr(
            "A murmur was heard in {file}, which was replaced or left out and does not count. If it is this "
            "person's heart, bring it back with Correct the positions.",
            file=take.file,
        )
        if take.file
        else tr(
            "A murmur was heard in a recording, which was replaced or left out and does not count. If it is "
            "this person's heart, bring it back with Correct the positions."
        )
        for take in exam_state.spare
        if take.analysis.verdict is Verdict.MURMUR
    ]
    if (
        (destination := current_destination())
        and destination.retake
        and len(exam_state.takes) < len(Position)
    ):
        cautions.append(
            tr(
                "This covers only the recordings in this tab. Those that you sent before may give another "
                "answer."
            )
        )
    if exam.unread and exam.summary.verdict is Verdict.NO_MURMUR:
        cautions.append(
            tr_plural(
                "This leaves out {count:,} file that could not be read, and may hold a murmur. See below.",
                "This leaves out {count:,} files that could not be read, and may hold a murmur. See below.",
                len(exam.unread),
            )
        )
    return cautions


def _correction(page: PageState) -> None:
    if not page.example and not page.own.empty:
        st.button(
            tr("Correct the positions"),
            key="correct",
            type="tertiary",
            icon=":material/swap_horiz:",
            on_click=go,
            args=(Screen.MATCHING,),
        )


def _further(exam_state: ExamState) -> None:
    names = [
        f"{n}. {take.file or tr('Recording')} · {wording.position_name(take.analysis.position)} · "
        f"{take.analysis.verdict.words}"
        for n, take in enumerate(exam_state.further, 1)
    ]
    with card("further"):
        show(
            tag("h2", tr("Further recordings in this exam")),
            muted(
                tr_plural(
                    "Beside those above, the answer rests on {count:,} more recording.",
                    "Beside those above, the answer rests on {count:,} more recordings.",
                    len(names),
                )
            ),
        )
        chosen = st.selectbox(
            tr("Recording"),
            range(len(names)),
            format_func=names.__getitem__,
            key=carried_key(f"further_{exam_state.key}_{len(names)}", 0),
            placeholder=tr("Choose an option"),
            filter_mode=None,
        )
        take = exam_state.further[chosen]
        result.findings(take, quiet=True, age_years=exam_state.person.age_years)
        show(result.source(take), result.average_beat(take))
    result.sound(take)


@action
def _analyse_again() -> None:
    page = current_page()
    page.shown.analyse_again()
    page.go(Screen.SUMMARY)
    page.say(english("Analysed again with this site's models. The file that you opened is unchanged."))


@action
def _record_beside() -> None:
    page = current_page()
    page.earlier, page.own = page.own, ExamState(page.own.models, person=Person(name=page.own.person.name))
    page.go(Screen.WELCOME)
    page.say(english("The saved exam will be shown beside the new one."))
