"""The whole exam: one answer, what to do next, and the way to a clinician."""

import streamlit as st

from pcgweb.exam.exam import Exam, Take
from pcgweb.exam.record import Person
from pcgweb.export import wording
from pcgweb.recording import Position
from pcgweb.ui import clinician, compare, result
from pcgweb.ui.draft import Draft, Origin
from pcgweb.ui.frame import heading
from pcgweb.ui.handoff import handoff
from pcgweb.ui.markup import Html, bullets, card, facts, muted, show, tag
from pcgweb.ui.visit import Screen, Visit, action, current, go


def draw(visit: Visit) -> None:
    draft = visit.shown
    heading("Summary")
    if not draft.counted:
        _nothing_yet(visit)
        return
    exam = draft.exam()
    if draft.origin:
        _opened(visit, draft.origin)
    with card("overall"):
        words, drawing = st.columns([3, 2], gap="large", vertical_alignment="center")
        with words:
            _answer(visit, exam)
        with drawing:
            show(result.chest(draft.takes))
    _positions(visit)
    if draft.further:
        _further(draft)
    handoff(draft)
    compare.whole_exam(visit)
    for_clinicians = card("clinician")
    with card("limits"):
        show(tag("h2", "What this cannot tell you"), bullets(wording.LIMITS))
    with for_clinicians:
        if clinician.wanted():
            clinician.whole_exam(draft, exam.summary.verdict)


def _nothing_yet(visit: Visit) -> None:
    with card("nothing"):
        show(tag("h2", "Nothing is recorded yet"), muted("One position gives an answer. Four give the best."))
        st.button(
            "Go to the first position", key="first", type="primary", on_click=go, args=(Position.AORTIC,)
        )
        _correction(visit)


def _opened(visit: Visit, origin: Origin) -> None:
    person = visit.shown.person
    details = {
        "Name": person.name,
        "Age": "" if person.age_years is None else f"{person.age_years:g} years",
        "Symptoms": ", ".join(person.symptoms),
        "Notes": person.notes,
    }
    given = [(name, tag("bdi", value)) for name, value in details.items() if value]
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
            if not visit.example:
                st.button("Record a new exam beside it", key="beside", on_click=_record_beside)


def _answer(visit: Visit, exam: Exam) -> None:
    summary = exam.summary
    loudest = visit.shown.takes.get(summary.loudest_position) if summary.loudest_position else None
    rhythm = next(filter(None, (wording.describe_rhythm(take.analysis) for take in exam.takes)), None)
    show(
        result.banner(
            summary.verdict,
            wording.describe_take(loudest.analysis) if loudest else None,
            wording.describe_exam(exam),
        ),
        tag("h2", "What to do next"),
        tag("p", wording.next_step(summary)),
        rhythm and muted(rhythm),
        style_class="overall",
    )
    if summary.retake and not visit.example:
        verb = "Retake" if summary.retake in visit.own.takes else "Record"
        st.button(
            f"{verb} the {summary.retake.value} position",
            key="retake",
            type="primary",
            icon=":material/mic:",
            on_click=go,
            args=(summary.retake, True),
        )


def _positions(visit: Visit) -> None:
    with st.container(key="positions"):
        for position in Position:
            take = visit.shown.takes.get(position)
            with card(f"position_{position.value}"):
                show(
                    tag("h2", wording.position_name(position)),
                    result.chip(take.analysis.verdict if take else None),
                    _glance(take) if take else None,
                    style_class="glance",
                )
                st.button(
                    f"Open {position.value}",
                    key=f"open_{position.value}",
                    type="tertiary",
                    on_click=go,
                    args=(position,),
                )
    _correction(visit)


def _glance(take: Take) -> Html:
    analysis = take.analysis
    return tag(
        "div",
        result.average_beat(take, small=True),
        tag("p", tag("strong", wording.describe_rate(analysis))) if analysis.heart_rate_bpm else None,
        tag("p", wording.describe_quality(analysis)),
        result.source(take) if take.file else None,
    )


def _correction(visit: Visit) -> None:
    if not visit.example and (visit.own.takes or visit.own.spare):
        st.button(
            "Correct the positions",
            key="correct",
            type="tertiary",
            icon=":material/swap_horiz:",
            on_click=go,
            args=(Screen.MATCHING,),
        )


def _further(draft: Draft) -> None:
    names = [
        f"{n}. {wording.position_name(take.analysis.position)}" for n, take in enumerate(draft.further, 1)
    ]
    with card("further"):
        show(tag("h2", "Further recordings in this exam"))
        name = st.selectbox("Recording", names, key=f"further_{draft.key}", filter_mode=None)
        take = draft.further[names.index(name)]
        result.findings(take)
        show(result.source(take), result.average_beat(take))
    result.sound(take)


@action
def _analyse_again() -> None:
    visit = current()
    visit.shown.analyse_again()
    visit.go(Screen.SUMMARY)
    visit.say("Analysed again with this site's models. The file that you opened is unchanged.")


def _record_beside() -> None:
    visit = current()
    visit.earlier, visit.own = visit.own, Draft(visit.own.models, person=Person(name=visit.own.person.name))
    visit.go(Screen.WELCOME)
    visit.say("The saved exam will be shown beside the new one.")
