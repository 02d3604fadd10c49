"""A clinician's reply in the report: on a page of its own, and in none of the automated answers' colours."""

import re
from collections.abc import Callable

from pcgweb.exam.exam import Exam
from pcgweb.exam.rule import combine
from pcgweb.export.reply import Reply
from pcgweb.export.sheet import INK, MARGIN, MUTED, TINT, WIDTH, Sheet
from pcgweb.language import format_moment, tr
from pcgweb.presentation import wording
from pcgweb.recording import Position
from pcgweb.screening.findings import Verdict

_BOTTOM_Y = 268
_CLINICIAN_X, _AUTOMATED_X = MARGIN + 32, MARGIN + 122
_ADVICE_PT = 10.5


def draw_reply(sheet: Sheet, reply: Reply, exam: Exam, new_page: Callable[[], float]) -> None:
    y = draw_banner(sheet, tr("Clinician's reply"), new_page())
    y = sheet.paragraph(MARGIN, y + 4, WIDTH, reply.outcome.words, 16, bold=True)
    if reply.retake:
        names = ", ".join(map(wording.position_name, reply.retake))
        y = sheet.paragraph(
            MARGIN, y + 1, WIDTH, tr("These positions are to be recorded again: {names}.", names=names), 10.5
        )
    signed = tr(
        "Signed by {clinician} on {moment}.", clinician=reply.clinician, moment=format_moment(reply.signed)
    )
    y = sheet.paragraph(MARGIN, y + 1, WIDTH, sheet.fitted(signed, WIDTH, 20, 9.5), 9.5)
    y = _findings(sheet, reply, exam, y + 5)
    if reply.advice.strip():
        sheet.label(MARGIN, y + 8, tr("The clinician's advice"), 10, bold=True)
        y += 10
        paragraphs = re.sub(r"\n\s*\n", "\n\n", reply.advice).splitlines()
        for line in [line for each in paragraphs for line in sheet.wrapped(each, WIDTH, _ADVICE_PT)]:
            if y > _BOTTOM_Y:
                y = draw_banner(sheet, tr("Clinician's reply, continued"), new_page()) + 3
            y = sheet.paragraph(MARGIN, y, WIDTH + 1, line or " ", _ADVICE_PT)
    sheet.paragraph(MARGIN, min(y + 6, _BOTTOM_Y + 6), WIDTH, tr(wording.EMERGENCY), 8, bold=True)


def draw_banner(sheet: Sheet, text: str, y: float) -> float:
    """Says whose answer stands below it."""
    sheet.box(MARGIN, y, WIDTH, 7, INK)
    sheet.label(MARGIN + 3, y + 4.8, text, 10, "#ffffff", bold=True, width=WIDTH - 6)
    return y + 7


def _findings(sheet: Sheet, reply: Reply, exam: Exam, y: float) -> float:
    sheet.box(MARGIN, y, WIDTH, 6, TINT)
    for x, title in (
        (MARGIN + 1, tr("Position")),
        (_CLINICIAN_X, tr("Clinician's finding")),
        (_AUTOMATED_X, tr("Automated answer, for comparison")),
    ):
        sheet.label(x, y + 4.1, title, 8, bold=True)
    y += 6
    for position in Position:
        finding = reply.findings.get(position)
        sheet.label(MARGIN + 1, y + 5.2, wording.position_name(position), 9.5)
        words = finding.words if finding else tr("The clinician gave no finding.")
        sheet.label(
            _CLINICIAN_X,
            y + 5.2,
            words,
            9.5,
            INK if finding else MUTED,
            bold=bool(finding),
            width=_AUTOMATED_X - _CLINICIAN_X - 2,
        )
        sheet.label(_AUTOMATED_X, y + 5.2, _automated(exam, position), 9.5, MUTED)
        y += 8
        sheet.rule(y)
    return y


def _automated(exam: Exam, position: Position) -> str:
    verdicts = [take.analysis.verdict for take in exam.takes if take.analysis.position is position]
    verdicts += [Verdict.INCONCLUSIVE for unread in exam.unread if unread.position is position]
    if position in exam.summary.repeated:
        return tr("Not counted")
    return combine((position, verdict) for verdict in verdicts).words if verdicts else tr("Not recorded")
