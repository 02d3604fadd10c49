"""An exam: one person's recordings, their analyses, and the one answer that they add up to."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self

from pcgweb.analysis import Analysis
from pcgweb.exam.rule import Summary, summarize
from pcgweb.recording import Recording


@dataclass(frozen=True)
class Take:
    """A recording with its analysis. `file` is the name that it came under, if any."""

    recording: Recording
    analysis: Analysis
    file: str | None = None

    def to_dict(self) -> dict[str, Any]:
        return {"file": self.file, **self.analysis.to_dict()}


@dataclass(frozen=True)
class Exam:
    takes: tuple[Take, ...]
    summary: Summary

    @classmethod
    def of(cls, takes: Iterable[Take]) -> Self:
        takes = tuple(takes)
        return cls(takes, summarize([take.analysis for take in takes]))

    def to_dict(self) -> dict[str, Any]:
        return {**self.summary.model_dump(mode="json"), "recordings": [take.to_dict() for take in self.takes]}
