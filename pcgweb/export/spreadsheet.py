"""Results as CSV, a row for each subject, in which no cell can run as a formula."""

import csv
import re
from collections.abc import Sequence
from typing import TextIO

from pcgweb.analysis import Analysis
from pcgweb.exam.next_step import Advice, advise
from pcgweb.exam.record import writable
from pcgweb.exam.rule import Summary
from pcgweb.recording import Position

_COLUMNS = (
    "subject",
    "next_step",
    "next_step_reasons",
    "verdict",
    "murmur_probability",
    "loudest_position",
    "positions_used",
    "heart_rate_bpm",
)
# A spreadsheet set to another separator starts a cell there too, and some fold the full-width signs.
_FORMULA_START = re.compile(r"(^|[,;\t\n])(?=[\s\"\ufeff]*[=+\-@\uff1d\uff0b\uff0d\uff20])")


class ResultsWriter:
    def __init__(self, file: TextIO, methods: Sequence[str] = ()) -> None:
        self._writer = csv.writer(file)
        self._methods = methods
        self._writer.writerow([*_COLUMNS, *Position, *methods, "recordings", "problems", "rhythm"])

    def write(
        self,
        subject: str,
        summary: Summary,
        analyses: Sequence[Analysis],
        problems: Sequence[str],
        advice: Advice | None = None,
    ) -> None:
        """Writes one subject's row. Without `advice`, the next step is that for an unknown age."""
        advice = advice or advise(analyses, summary)
        cells = [
            subject,
            advice.next_step,
            " | ".join(advice.next_step_reasons),
            summary.verdict,
            summary.murmur_probability,
            summary.loudest_position,
            summary.positions_used,
            advice.rhythm.heart_rate_bpm,
            *(" | ".join(a.verdict for a in analyses if a.position is position) for position in Position),
            *(" | ".join(a.methods[name].label or "none" for a in analyses) for name in self._methods),
            len(analyses),
            " | ".join(problems),
            advice.rhythm.kind,
        ]
        self._writer.writerow([inert(cell) if isinstance(cell, str) else cell for cell in cells])


def inert(text: str) -> str:
    """The text as a cell that no spreadsheet takes for a formula."""
    return _FORMULA_START.sub(r"\1'", writable(text))
