"""Results as tables, printed row by row so that a long run shows them as they come."""

from collections.abc import Iterable, Mapping

from rich.cells import cell_len

from pcgweb.analysis import Analysis
from pcgweb.cli.console import printable, say
from pcgweb.cli.results import FileResult
from pcgweb.errors import PcgError
from pcgweb.exam.next_step import NextStep, Reason, advise
from pcgweb.methods.prediction import Prediction, describe_score
from pcgweb.presentation import wording
from pcgweb.presentation.advice import STEP_WORDS, age_caution, describe_reasons
from pcgweb.screening.findings import RhythmKind, Verdict

ANSWER_WIDTH = max(len(verdict.words) for verdict in Verdict)
STEP_WIDTH = max(map(len, STEP_WORDS.values()))
RHYTHM_WIDTH = max(len(wording.rhythm_name(kind)) for kind in RhythmKind)
_MAX_NAME_WIDTH = 60


class Table:
    """The first column is as wide as `names` need; `columns` gives the others' titles and least widths."""

    def __init__(self, title: str, names: Iterable[str], columns: Mapping[str, int]) -> None:
        first = min(max(cell_len(printable(name)) for name in (title, *names)), _MAX_NAME_WIDTH)
        self._widths = [first, *(max(len(name), width) for name, width in columns.items())]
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
            "Position": 9,
            "Answer": ANSWER_WIDTH,
            "P(murmur)": 0,
            "Heart rate": 0,
            "Rhythm": len("Varies smoothly"),
            "Length": 7,
            "Quality": 0,
        }
        super().__init__("File", files, columns)

    def add(self, file_result: FileResult) -> None:
        result = file_result.result
        start = (file_result.file or "recorded", *self._leading(result), file_result.position or "-")
        if isinstance(result, PcgError):
            self.row(*start, f"Not read ({result.code})")
            return
        self.row(
            *start,
            result.verdict.words,
            probability(result.murmur_probability),
            wording.describe_rate(result),
            wording.name_rhythm(result),
            f"{result.duration_s:.1f} s",
            wording.describe_quality(result),
        )
        notes = [
            None if result.verdict is Verdict.NO_MURMUR else wording.describe_take(result),
            *self._pulse_notes(result),
            *(f"{name}: {_describe(prediction)}" for name, prediction in result.methods.items()),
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
        super().__init__(files, {"Next step": STEP_WIDTH})
        self._age_years = age_years

    def _leading(self, result: Analysis | PcgError) -> list[str]:
        if isinstance(result, PcgError):
            return ["-"]
        return [STEP_WORDS[advise([result], age=self._age_years).next_step]]

    def _pulse_notes(self, analysis: Analysis) -> list[str | None]:
        advice = advise([analysis], age=self._age_years)
        sentences = zip(advice.next_step_reasons, describe_reasons(advice), strict=True)
        rates = (Reason.FAST_RATE, Reason.SLOW_RATE, Reason.UNKNOWN_RATE)
        return [
            wording.describe_rhythm(analysis),
            *(text for reason, text in sentences if reason in rates),
            age_caution(advice),
            wording.NO_ALL_CLEAR if advice.next_step is NextStep.NONE else None,
        ]


def probability(value: float | None) -> str:
    return "-" if value is None else f"{value:.2f}"


def _describe(prediction: Prediction) -> str:
    if prediction.label is None:
        return f"no answer. {prediction.reason}"
    stages = (
        ", ".join(f"{name} {value:.2f}" for name, value in stage.items())
        for stage in (prediction.probabilities, prediction.second_stage)
        if stage
    )
    score = f". {describe_score(prediction.second_stage_score)}" if prediction.second_stage else ""
    return f"{prediction.label} ({'; second stage: '.join(stages)}){score}"
