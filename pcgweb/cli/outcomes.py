"""What becomes of each input file: a result, or the reason why it could not be read."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from pcgweb.analysis import Analysis, analyze
from pcgweb.audio.decode import load
from pcgweb.cli.console import complain
from pcgweb.errors import PcgError
from pcgweb.exam.exam import Take
from pcgweb.exam.rule import Summary
from pcgweb.methods import method_names
from pcgweb.recording import Position
from pcgweb.runtime import load_model


@dataclass(frozen=True)
class Input:
    file: str
    path: Path
    position: Position | None


@dataclass(frozen=True)
class Outcome:
    """Holds no sound, so that thousands of them stay small."""

    file: str | None
    position: Position | None
    result: Analysis | PcgError

    @classmethod
    def of(cls, take: Take) -> Self:
        return cls(take.file, take.analysis.position, take.analysis)

    @property
    def failed(self) -> bool:
        return isinstance(self.result, PcgError)

    @property
    def problems(self) -> list[str]:
        texts = [self.result.message] if isinstance(self.result, PcgError) else self.result.warnings
        return [f"{self.file or self.position}: {text}" for text in texts]

    def report_problems(self) -> None:
        for problem in self.problems:
            complain(f"{'Error' if self.failed else 'Warning'}: {problem}")

    def to_dict(self) -> dict[str, Any]:
        if isinstance(self.result, PcgError):
            return {"file": self.file, "error": self.result.to_dict()}
        return {"file": self.file, **self.result.to_dict()}


@dataclass(frozen=True)
class Analyzer:
    methods: tuple[str, ...]
    models: Path | None

    @classmethod
    def checked(cls, methods: str, models: Path | None) -> Self:
        """Refuses a wrong name or model now, before any file is blamed for it."""
        names = method_names(methods)
        for name in ("screening", *names):
            load_model(name, models)
        return cls(names, models)

    def take(self, source: Input) -> Take | Outcome:
        """The take, or the outcome of a file that cannot be read."""
        try:
            recording = load(source.path)
        except PcgError as error:
            return Outcome(source.file, source.position, error.with_traceback(None))
        analysis = analyze(recording, source.position, methods=self.methods, models=self.models)
        return Take(recording, analysis, source.file)

    def outcome(self, source: Input) -> Outcome:
        take = self.take(source)
        return Outcome.of(take) if isinstance(take, Take) else take


def exam_dict(summary: Summary, outcomes: Sequence[Outcome]) -> dict[str, Any]:
    return {**summary.model_dump(mode="json"), "recordings": [outcome.to_dict() for outcome in outcomes]}
