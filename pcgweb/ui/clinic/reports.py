"""The downloads of an exam that the clinic holds. Each fetches it anew, and so is checked and logged."""

from collections.abc import Callable
from datetime import datetime

from pcgweb.exam.file import write_exam
from pcgweb.exam.record import ExamRecord
from pcgweb.export.reply import Reply
from pcgweb.language import tr
from pcgweb.ui.components.download import download_button

Fetch = Callable[[], tuple[ExamRecord, Reply | None]]


def pdf_button(label: str, fetch: Fetch, received: datetime) -> None:
    def make() -> bytes:
        # fpdf2 is slow to import and large, and most visits end without a report.
        from pcgweb.export.pdf import pdf_report

        record, reply = fetch()
        return pdf_report(record, reply=reply)

    name = f"{_stem(received)}.pdf"
    download_button(label, make, name=name, mime="application/pdf", key="reply_pdf", kind="primary")


def data_buttons(fetch: Fetch, received: datetime) -> None:
    def bundle() -> bytes:
        from pcgweb.export.fhir import fhir_bundle

        record, reply = fetch()
        return fhir_bundle(record, reply=reply)

    download_button(
        tr("Exam file"),
        lambda: write_exam(fetch()[0]),
        name=f"{_stem(received)}.pcg",
        mime="application/octet-stream",
        key="pcg",
    )
    name = f"{_stem(received)}.json"
    download_button(tr("FHIR bundle"), bundle, name=name, mime="application/fhir+json", key="fhir")


def _stem(received: datetime) -> str:
    return f"heart-exam-{received:%Y-%m-%d}"
