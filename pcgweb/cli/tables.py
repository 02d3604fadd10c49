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

    def add(self, outcome: FileResult) -> None:
        result = outcome.result
        start = (outcome.file or "recorded", *self._leading(result), outcome.position or "-")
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
            *self._on_the_pulse(result),
            *(f"{name}: {_describe(answer)}" for name, answer in result.methods.items()),
        ]
        for note in filter(None, notes):
            say(f"  {note}")

    def _leading(self, result: Analysis | PcgError) -> list[str]:
        return []

    def _on_the_pulse(self, analysis: Analysis) -> list[str | None]:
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

    def _on_the_pulse(self, analysis: Analysis) -> list[str | None]:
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


def _describe(answer: Prediction) -> str:
    if answer.label is None:
        return f"no answer. {answer.reason}"
    stages = (
        ", ".join(f"{name} {value:.2f}" for name, value in stage.items())
        for stage in (answer.probabilities, answer.second_stage)
        if stage
    )
    score = f". {describe_score(answer.second_stage_score)}" if answer.second_stage else ""
    return f"{answer.label} ({'; second stage: '.join(stages)}){score}"
