"""The report for a clinician: the next step on the first page, what it rests on on the second."""

import io
import unicodedata
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise, repeat
from pathlib import Path
from tempfile import TemporaryDirectory

from pcgweb import __version__
from pcgweb.age import describe_age
from pcgweb.analysis import Analysis
from pcgweb.errors import memory_errors
from pcgweb.exam.exam import Exam, Take, Unread
from pcgweb.exam.next_step import Advice, NextStep
from pcgweb.exam.record import ExamRecord, Person, writable
from pcgweb.export import plots
from pcgweb.export.fonts import typed_text
from pcgweb.export.reply import Outcome, Reply
from pcgweb.export.reply_page import draw_banner, draw_reply
from pcgweb.export.sheet import ACCENT, INK, MARGIN, MUTED, TINT, WIDTH, Sheet
from pcgweb.language import current_language, format_moment, from_english, tr, translatable, use_language
from pcgweb.presentation import chest, risk, wording
from pcgweb.presentation.advice import (
    STEP_WORDS,
    cautions,
    describe_action,
    describe_pulse,
    describe_reasons,
    is_clear,
)
from pcgweb.presentation.interval_plot import interval_plot
from pcgweb.presentation.plot_data import plot_data
from pcgweb.presentation.symptoms import describe_symptoms
from pcgweb.recording import Position
from pcgweb.runtime import ModelsDir
from pcgweb.screening.findings import Verdict

_TITLE = translatable("Heart-sound screening")
_AUTOMATED = translatable("Automated and preliminary; not reviewed by a clinician.")
_BESIDE_REPLY = translatable("Automated; the clinician's reply is on page 1.")
_REPLY = translatable("A clinician's reply; the automated result follows it.")
_RIGHT = MARGIN + WIDTH
_CHEST_WIDTH = 76
_LIMITS_Y, _FOOTER_Y = 251, 287
_LIMITS_LINES = 4
_ROW_HEIGHT = 8.5
# Six lines: other languages take more room for the same advice.
_CELL_HEIGHT = 23
# Below this, a row of the table or the notes would run into the limits, so they go to a new page.
_LAST_ROW_Y = 234
_PLOTS_A_PAGE = 8
_INTERVALS_HEIGHT = 36
_STEP_COLOURS = {
    NextStep.SEE_CLINICIAN: chest.VERDICT_COLOURS[Verdict.MURMUR],
    NextStep.RETAKE: chest.VERDICT_COLOURS[Verdict.INCONCLUSIVE],
    NextStep.NONE: chest.VERDICT_COLOURS[Verdict.NO_MURMUR],
}
_COLUMNS_X = {
    translatable("Position"): 0,
    translatable("Answer"): 19,
    translatable("Finding"): 47,
    translatable("Rate, rhythm"): 102,
    translatable("Systole / diastole"): 124,
    translatable("Quality"): 152,
}


@memory_errors()
def pdf_report(
    record: ExamRecord, *, reply: Reply | None = None, language: str | None = None, models: ModelsDir = None
) -> bytes:
    """The exam as a PDF for a clinician: two A4 pages, and more only if its recordings need them.

    Args:
        record: The exam, from `ExamRecord.of` or `read_exam`.
        reply: A clinician's signed reply. It goes on a page of its own, before the automated result.
        language: A code such as "es" or "hi", whatever language the exam was taken in. By default English,
            or that of `pcgweb.language.use_language`. What people typed stays as they typed it.
        models: The folder that was given to `analyze`, if any, for the threshold beside each chance.

    Returns:
        The content of the file. A character that no installed font has is drawn as a question mark.

    Raises:
        PcgError: With the code bad_language, bad_model or out_of_memory.

    Examples:
        >>> recording = pcgweb.simulate(seed=1).recording
        >>> take = pcgweb.Take(recording, pcgweb.analyze(recording, "mitral"))
        >>> pdf_report(pcgweb.ExamRecord.of(pcgweb.Exam.of([take])))[:5]
        b'%PDF-'
    """
    pages = (2 if record.exam.takes else 1) + bool(reply)
    threshold = risk.threshold_of(record.model_hashes, models)
    with use_language(language):
        content, filled = _render(record, reply, threshold, pages)
        return content if filled == pages else _render(record, reply, threshold, filled)[0]


def _render(
    record: ExamRecord, reply: Reply | None, threshold: float | None, pages: int
) -> tuple[bytes, int]:
    """The report, with `pages` in its footers, and the number of pages that it came to."""
    exam, advice = record.exam, record.advice
    ticks = is_clear(advice, [take.analysis for take in exam.takes], record.person.age_years)
    remarks = _remarks(exam)
    typed = [
        typed_text(record.person),
        remarks,
        *map(from_english, exam.warnings),
        *map(_why_unread, exam.unread),
    ]
    # A language in a script that the main font lacks needs one of the system's.
    typed += [*map(tr, wording.LIMITS), *wording.translation_notice()]
    # Where a clinician doubts the automated answer, nothing in the report may look like an all-clear.
    doubted = bool(reply and (reply.outcome is not Outcome.NO_REFERRAL or not reply.hears_no_murmur))
    ticks = ticks and not doubted
    typed += [unicodedata.normalize("NFC", f"{reply.clinician} {reply.advice}")] if reply else []
    # Only the fonts go to this folder; the report stays in memory.
    with TemporaryDirectory(prefix="pcgweb-fonts-", ignore_cleanup_errors=True) as folder:
        sheet = Sheet(" ".join(typed), Path(folder))
        sheet.set_title(tr(_TITLE))
        sheet.set_lang(current_language())
        sheet.set_creator(f"pcgweb {__version__}")
        new_page = partial(_new_page, sheet, record, pages, tr(_BESIDE_REPLY if reply else _AUTOMATED))
        if reply:
            draw_reply(sheet, reply, exam, partial(_new_page, sheet, record, pages, tr(_REPLY)))
        y = new_page()
        if reply:
            y = draw_banner(
                sheet, tr("Automated result. The clinician's reply on page 1 takes precedence."), y
            )
        y = _answer(sheet, record, advice, threshold, y, ticks, doubted)
        _limits(sheet)
        y = _positions(sheet, exam, threshold, y, new_page, ticks)
        if plot := interval_plot([take.analysis for take in exam.takes]):
            y = y if y + _INTERVALS_HEIGHT <= _LAST_ROW_Y else new_page()
            plots.draw_intervals(sheet, plot, y, _INTERVALS_HEIGHT)
            y += _INTERVALS_HEIGHT
        _details(sheet, record.person, remarks, y if y <= _LAST_ROW_Y else new_page())
        for first in range(0, len(exam.takes), _PLOTS_A_PAGE):
            _recordings(sheet, exam.takes[first : first + _PLOTS_A_PAGE], new_page(), ticks)
        return bytes(sheet.output()), sheet.page


def _new_page(sheet: Sheet, record: ExamRecord, pages: int, source: str) -> float:
    sheet.add_page()
    sheet.label(MARGIN, 19, tr(_TITLE), 16, ACCENT, bold=True, width=WIDTH - 62)
    sheet.label(_RIGHT, 19, format_moment(record.created), 9, MUTED, anchor=1)
    person = record.person
    if person.age_years is not None:
        sheet.label(_RIGHT, 25.5, tr("Age {age}", age=describe_age(person.age_years)), 10, anchor=1, width=33)
    y = sheet.paragraph(MARGIN, 22, WIDTH - 34, person.name, 11) if person.name.strip() else 27
    if sheet.lacks_characters:
        y = sheet.paragraph(
            MARGIN, y, WIDTH, tr("? stands for a character that no installed font could draw."), 7, MUTED
        )
    sheet.rule(y + 1.5)
    if record.simulated:
        sheet.box(MARGIN, y + 1.5, WIDTH, 7, "#fff1c9")
        sheet.label(
            MARGIN + WIDTH / 2, y + 6.1, tr(wording.SIMULATED), 9, bold=True, anchor=0.5, width=WIDTH - 6
        )
        y += 7
    model = record.model_hashes.get("screening", tr("unknown", context="model"))[:12]
    made = tr("pcgweb {version}, model {model}.", version=__version__, model=model)
    taken = sheet.label(
        _RIGHT, _FOOTER_Y, tr("Page {page} of {pages}", page=sheet.page, pages=pages), 7, MUTED, anchor=1
    )
    sheet.label(MARGIN, _FOOTER_Y, f"{made} {source}", 7, MUTED, width=WIDTH - taken - 4)
    for notice in wording.translation_notice():
        sheet.label(MARGIN, _FOOTER_Y + 3.5, notice, 7, MUTED)
    return y + 5


def _answer(
    sheet: Sheet,
    record: ExamRecord,
    advice: Advice,
    threshold: float | None,
    y: float,
    ticks: bool,
    doubted: bool,
) -> float:
    exam, step, width = record.exam, advice.next_step, WIDTH - _CHEST_WIDTH - 8
    verdict, analyses = exam.summary.verdict, [take.analysis for take in exam.takes]
    overruled = doubted and step is NextStep.NONE
    size, colour = (13, MUTED) if overruled else (22, _STEP_COLOURS[step])
    sheet.label(MARGIN, y + 9, tr(STEP_WORDS[step]), size, colour, bold=True, width=width)
    below = y + 12
    if reasons := describe_reasons(advice):
        below = sheet.paragraph(MARGIN, below, width, "\n".join(reasons), 10.5, bold=True) + 1
    action = tr("Follow the clinician's reply instead.") if overruled else describe_action(advice)
    below = sheet.paragraph(MARGIN, below, width, action, 9.5)
    if notes := cautions(advice, analyses, record.person.age_years):
        text = sheet.fitted("\n".join(notes), width, 45, 9)
        below = sheet.paragraph(MARGIN, below + 1, width, text, 9, bold=True)
    sheet.label(MARGIN, below + 8, verdict.words, 13, chest.verdict_colour(verdict, ticks=ticks), bold=True)
    below = sheet.paragraph(MARGIN, below + 10, width, wording.describe_exam(exam), 9.5)
    below = sheet.paragraph(MARGIN, below + 2, width, describe_pulse(advice), 9.5, bold=True)
    below = max(below, _chest(sheet, exam, threshold, y, ticks))
    if exam.warnings:
        text = sheet.fitted(" ".join(map(from_english, exam.warnings)), WIDTH, 24, 8.5)
        below = sheet.paragraph(MARGIN, below + 1.5, WIDTH, text, 8.5, bold=True)
    return below + 2


def _chest(sheet: Sheet, exam: Exam, threshold: float | None, y: float, ticks: bool) -> float:
    verdicts, risks = risk.position_verdicts(exam), risk.position_risks(exam, threshold)
    x, scale = _RIGHT - _CHEST_WIDTH, _CHEST_WIDTH / chest.WIDTH
    drawing = chest.chest_svg(verdicts, text=False, ticks=ticks, risks=risks)
    sheet.image(io.BytesIO(drawing.encode()), x, y, _CHEST_WIDTH)
    for label in chest.chest_labels(verdicts, ticks=ticks, risks=risks):
        place, size = (x + label.x * scale, y + label.y * scale), label.size * scale * sheet.k
        sheet.label(
            *place,
            label.text,
            size,
            label.colour,
            bold=label.bold,
            anchor=0.5,
            width=chest.LABEL_WIDTH * scale,
        )
    y += chest.HEIGHT * scale
    return sheet.paragraph(x, y, _CHEST_WIDTH, tr(risk.MEANING), 6.5, MUTED) if risks else y


def _positions(
    sheet: Sheet, exam: Exam, threshold: float | None, y: float, new_page: Callable[[], float], ticks: bool
) -> float:
    y = _column_titles(sheet, y)
    for row in (row for position in (*Position, None) for row in _rows(exam, position, threshold, ticks)):
        # A row's last cell takes the width of those that it lacks.
        edges = [*list(_COLUMNS_X.values())[: len(row)], WIDTH]
        widths = [right - left - 2 for left, right in pairwise(edges)]
        texts = [
            sheet.fitted(text, width, _CELL_HEIGHT, 8) for (text, _), width in zip(row, widths, strict=True)
        ]
        if y > _LAST_ROW_Y or y + max(map(sheet.height_of, texts, widths, repeat(8))) + 3 > _LIMITS_Y:
            y = _column_titles(sheet, new_page())
        bottom = y + _ROW_HEIGHT - 2
        for column, (text, width, (_, colour)) in enumerate(zip(texts, widths, row, strict=True)):
            left = MARGIN + 1 + edges[column]
            bottom = max(bottom, sheet.paragraph(left, y + 1.5, width, text, 8, colour, bold=column == 1) + 1)
        y = bottom
        sheet.rule(y)
    return y + 2


def _column_titles(sheet: Sheet, y: float) -> float:
    sheet.box(MARGIN, y, WIDTH, 6, TINT)
    for (title, x), end in zip(_COLUMNS_X.items(), [*_COLUMNS_X.values(), WIDTH][1:], strict=True):
        sheet.label(MARGIN + 1 + x, y + 4.1, tr(title), 8, bold=True, width=end - x - 2)
    return y + 6


def _rows(
    exam: Exam, position: Position | None, threshold: float | None, ticks: bool
) -> list[list[tuple[str, str]]]:
    name, unanswered = (wording.position_name(position), INK), chest.VERDICT_COLOURS[Verdict.INCONCLUSIVE]
    rows = [
        [name, (tr("Not counted"), unanswered), (tr(wording.REPEATED), INK)]
        if position in exam.summary.repeated and take.analysis.quality.usable
        else _cells(take.analysis, threshold, ticks)
        for take in exam.takes
        if take.analysis.position is position
    ]
    rows += [
        [name, (tr("Not read"), unanswered), (_why_unread(unread), INK)]
        for unread in exam.unread
        if unread.position is position
    ]
    # Rows that say the same are given once, with their number.
    rows = [
        [(f"{name[0]} ({count})" if count > 1 else name[0], INK), *row[1:]]
        for row, count in Counter(map(tuple, rows)).items()
    ]
    return rows or ([[name, (tr("Not recorded"), MUTED)]] if position else [])


def _why_unread(unread: Unread) -> str:
    """With the end of a long path, so that the reason still fits."""
    file = unread.file if unread.file is None or len(unread.file) <= 60 else f"…{unread.file[-60:]}"
    return writable(wording.describe_unread(replace(unread, file=file)))[:1000]


def _cells(analysis: Analysis, threshold: float | None, ticks: bool) -> list[tuple[str, str]]:
    rhythm = analysis.rhythm
    finding = wording.describe_take(analysis)
    if found := risk.risk_of(analysis, threshold):
        finding = " ".join(
            filter(None, [finding, risk.describe_chance(found.probability), risk.describe_level(found)])
        )
    pulse = [wording.describe_rate(analysis), *[wording.name_rhythm(analysis, inline=True)] * bool(rhythm)]
    rest = (
        finding,
        ", ".join(pulse),
        f"{rhythm.systole_s * 1000:.0f} / {rhythm.diastole_s * 1000:.0f} ms"
        if rhythm
        else tr("Unknown", context="duration"),
        wording.describe_quality(analysis),
    )
    return [
        (wording.position_name(analysis.position), INK),
        (analysis.verdict.words, chest.verdict_colour(analysis.verdict, ticks=ticks)),
        *((text, INK) for text in rest),
    ]


def _remarks(exam: Exam) -> str:
    analyses = [take.analysis for take in exam.takes]
    mended = [
        tr("{name}: {text}", name=wording.position_name(a.position), text=from_english(text))
        for a in analyses
        for text in a.warnings
    ]
    return " ".join(dict.fromkeys(mended))[:2000]


def _details(sheet: Sheet, person: Person, remarks: str, y: float) -> None:
    """What was typed gets the room that is left, in smaller type if need be."""
    texts = {
        tr("Symptoms"): describe_symptoms(person.symptoms, "; ")[:2000],
        tr("Remarks"): remarks,
        tr("Notes"): person.notes,
    }
    texts = {title: text for title, text in texts.items() if text.strip()}
    x, width, bottom = MARGIN + 20, WIDTH - 20, _LIMITS_Y - 2
    needed = sum(sheet.height_of(text, width, 9) + 2 for text in texts.values())
    size = 9 if y + needed <= bottom else 7
    for done, (title, text) in enumerate(texts.items()):
        room = (bottom - y - 2) / (len(texts) - done)
        sheet.label(MARGIN + 1, y + 2 + size / 3, title, 8, bold=True, width=18)
        text = sheet.fitted(text, width, room, size, ending=tr("… (the rest is in the exam file)"))
        y = sheet.paragraph(x, y + 2, width, text, size)


def _limits(sheet: Sheet) -> None:
    sheet.box(MARGIN, _LIMITS_Y, WIDTH, _FOOTER_Y - _LIMITS_Y - 5, TINT)
    sheet.label(MARGIN + 3, _LIMITS_Y + 5.5, tr("Limits of the method"), 9, bold=True)
    text, width = " ".join(map(tr, wording.LIMITS)), WIDTH - 6
    size = next((size for size in (8, 7.5) if len(sheet.wrapped(text, width, size)) <= _LIMITS_LINES), 7)
    y = sheet.paragraph(MARGIN + 3, _LIMITS_Y + 7.5, width, text, size)
    sheet.paragraph(MARGIN + 3, y + 2, WIDTH - 6, tr(wording.EMERGENCY), 8, bold=True)


def _recordings(sheet: Sheet, takes: Sequence[Take], y: float, ticks: bool) -> None:
    plots.draw_legend(sheet, y + 2)
    y += 6
    height = (_FOOTER_Y - 5 - y) / max(len(takes), len(Position))
    for take in takes:
        analysis = take.analysis
        name = wording.position_name(analysis.position)
        taken = sheet.label(MARGIN, y + 4.5, name, 10, bold=True)
        colour = chest.verdict_colour(analysis.verdict, ticks=ticks)
        sheet.label(MARGIN + taken + 3, y + 4.5, analysis.verdict.words, 10, colour)
        plots.draw_recording(sheet, plot_data(take.recording, analysis), analysis, y + 6.5, height - 8.5)
        y += height
