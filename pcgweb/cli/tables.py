"""Results as tables, printed row by row so that a long run shows them as they come."""

from collections.abc import Iterable, Mapping

from rich.cells import cell_len

from pcgweb.analysis import Analysis
from pcgweb.cli.console import printable, say
from pcgweb.cli.results import FileResult
from pcgweb.errors import PcgError
from pcgweb.exam.next_step import NextStep, Reason, advise
from pcgweb.language import format_number, from_english, tr
from pcgweb.methods.prediction import Prediction, class_name, describe_score
from pcgweb.presentation import wording
from pcgweb.presentation.advice import STEP_WORDS, age_caution, describe_reasons
from pcgweb.recording import Position
from pcgweb.screening.findings import RhythmKind, Verdict

_MAX_NAME_WIDTH = 60


def answer_width() -> int:
    return max(cell_len(verdict.words) for verdict in Verdict)


def step_width() -> int:
    return max(cell_len(tr(words)) for words in STEP_WORDS.values())


def rhythm_width() -> int:
    return max(cell_len(wording.rhythm_name(kind)) for kind in (*RhythmKind, None))


def position_width() -> int:
    return max(cell_len(position.words) for position in Position)


def _recording_rhythm_width() -> int:
    names = [wording.rhythm_name(kind) for kind in (*RhythmKind, None) if kind is not RhythmKind.BREATHING]
    return max(map(cell_len, [*names, tr(wording.VARIES_SMOOTHLY[0])]))


def say_how_translated() -> None:
    for notice in wording.translation_notice():
        say("", notice)


class Table:
    """The first column is as wide as `names` need; `columns` gives the others' titles and least widths."""

    def __init__(self, title: str, names: Iterable[str], columns: Mapping[str, int]) -> None:
        first = min(max(cell_len(printable(name)) for name in (title, *names)), _MAX_NAME_WIDTH)
        self._widths = [first, *(max(cell_len(name), width) for name, width in columns.items())]
        self.row(title, *columns)

    def row(self, *cells: str) -> None:
        padded = (
            cell + " " * (width - cell_len(cell))
            for cell, width in zip(map(printable, cells), self._widths, strict=False)
        )
        say("  ".join(padded).rstrip())


class RecordingTable(Table):
    """The recordings of one exam."""

    def __init__(self, files: Iterable[str], leading: Mapping[str, int] | None = None) -> None:
        columns = {
            **(leading or {}),
            tr("Position"): position_width(),
            tr("Answer"): answer_width(),
            tr("P(murmur)"): 0,
            tr("Heart rate"): 0,
            tr("Rhythm"): _recording_rhythm_width(),
            tr("Length"): 7,
            tr("Quality"): 0,
        }
        super().__init__(tr("File"), files, columns)

    def add(self, file_result: FileResult) -> None:
        result = file_result.result
        position = file_result.position.words if file_result.position else "-"
        start = (file_result.file or tr("recorded"), *self._leading(result), position)
        if isinstance(result, PcgError):
            self.row(*start, tr("Not read ({code})", code=result.code))
            return
        self.row(
            *start,
            result.verdict.words,
            probability(result.murmur_probability),
            wording.describe_rate(result),
            wording.name_rhythm(result),
            tr("{seconds:.1f} s", seconds=result.duration_s),
            wording.describe_quality(result),
        )
        notes = [
            None if result.verdict is Verdict.NO_MURMUR else wording.describe_take(result),
            *self._pulse_notes(result),
            *(tr("{name}: {text}", name=name, text=_describe(each)) for name, each in result.methods.items()),
        ]
        for note in filter(None, notes):
            say(f"  {note}")

    def _leading(self, result: Analysis | PcgError) -> list[str]:
        return []

    def _pulse_notes(self, analysis: Analysis) -> list[str | None]:
        return [wording.describe_rhythm(analysis)]


class SeparateRecordingTable(RecordingTable):
    """Recordings that belong to no exam, so that each leads with a next step of its own."""

    def __init__(self, files: Iterable[str], age_years: float | None) -> None:
        super().__init__(files, {tr("Next step"): step_width()})
        self._age_years = age_years

    def _leading(self, result: Analysis | PcgError) -> list[str]:
        if isinstance(result, PcgError):
            return ["-"]
        return [tr(STEP_WORDS[advise([result], age=self._age_years).next_step])]

    def _pulse_notes(self, analysis: Analysis) -> list[str | None]:
        advice = advise([analysis], age=self._age_years)
        sentences = zip(advice.next_step_reasons, describe_reasons(advice), strict=True)
        rates = (Reason.FAST_RATE, Reason.SLOW_RATE, Reason.UNKNOWN_RATE)
        return [
            wording.describe_rhythm(analysis),
            *(text for reason, text in sentences if reason in rates),
            age_caution(advice),
            tr(wording.NO_ALL_CLEAR) if advice.next_step is NextStep.NONE else None,
        ]


def probability(value: float | None) -> str:
    return "-" if value is None else format_number(value, ".2f")


def _describe(prediction: Prediction) -> str:
    if prediction.label is None:
        return tr("no answer. {why}", why=from_english(prediction.reason or ""))
    label, first = class_name(prediction.label), _shares(prediction.probabilities)
    if not prediction.second_stage:
        return f"{label} ({first})"
    return tr(
        "{label} ({first}; second stage: {second}). {score}",
        label=label,
        first=first,
        second=_shares(prediction.second_stage),
        score=describe_score(prediction.second_stage_score),
    )


def _shares(probabilities: Mapping[str, float]) -> str:
    return ", ".join(f"{class_name(name)} {probability(value)}" for name, value in probabilities.items())
