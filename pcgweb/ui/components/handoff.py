"""The files that carry an exam to a clinician."""

from dataclasses import replace
from datetime import date

import streamlit as st

from pcgweb.exam.file import write_exam
from pcgweb.exam.record import ExamRecord, Person
from pcgweb.export.fhir import fhir_bundle
from pcgweb.export.fonts import font_warning
from pcgweb.language import (
    tr,
)
from pcgweb.ui.components.clinician import with_answers
from pcgweb.ui.components.download import download_button
from pcgweb.ui.components.markup import card, muted, notice, show, tag
from pcgweb.ui.state.destination import current_destination
from pcgweb.ui.state.exam_state import ExamState


def handoff(exam_state: ExamState) -> None:
    with card("handoff"):
        show(
            tag("h2", tr("Keep a copy") if current_destination() else tr("Take it to a clinician")),
            muted(tr("The report is for reading. The exam file also holds the sound, and opens here again.")),
        )
        if exam_state.person != Person() and (warning := font_warning(exam_state.person)):
            show(notice(warning, "warning"))
        with st.container(horizontal=True, key="downloads"):
            reported = download_button(
                tr("PDF report"),
                lambda: _pdf(exam_state),
                name=f"{_stem(exam_state)}.pdf",
                mime="application/pdf",
                key="pdf",
                kind="secondary" if current_destination() else "primary",
            )
            stored = download_button(
                tr("Exam file"),
                lambda: write_exam(_record(exam_state)),
                name=f"{_stem(exam_state)}.pcg",
                mime="application/octet-stream",
                key="pcg",
            )
    if reported or stored:
        exam_state.mark_saved()


def fhir_download(exam_state: ExamState) -> None:
    if download_button(
        tr("FHIR bundle"),
        lambda: fhir_bundle(_record(exam_state)),
        name=f"{_stem(exam_state)}.json",
        mime="application/fhir+json",
        key="fhir",
        kind="tertiary",
    ):
        exam_state.mark_saved()


def _stem(exam_state: ExamState) -> str:
    day = exam_state.origin.created.date() if exam_state.origin else date.today()
    return f"{'simulated' if exam_state.simulated else 'heart'}-exam-{day}"


def _record(exam_state: ExamState) -> ExamRecord:
    if exam_state.origin:
        return exam_state.record()
    exam = exam_state.exam()
    answered = replace(exam, takes=tuple(map(with_answers, exam.takes)))
    return ExamRecord.of(
        answered, person=exam_state.person, simulated=exam_state.simulated, models=exam_state.models
    )


def _pdf(exam_state: ExamState) -> bytes:
    # fpdf2 is slow to import and large, and most visits end without a report.
    from pcgweb.export.pdf import pdf_report

    return pdf_report(_record(exam_state), models=exam_state.models)
