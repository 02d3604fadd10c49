"""What becomes of each input file: a result, or the reason why it could not be read."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import Any, Self

from pcgweb.age import Age
from pcgweb.analysis import Analysis, analyze, load
from pcgweb.cli.console import report_error, warn
from pcgweb.errors import PcgError, memory_errors
from pcgweb.exam.duplicates import Fingerprint, fingerprint, group_duplicates
from pcgweb.exam.exam import Exam, Take, Unread
from pcgweb.exam.lesions import exam_lesions
from pcgweb.exam.next_step import Advice, advise
from pcgweb.exam.rule import Summary, summarize
from pcgweb.language import english, from_english, tr
from pcgweb.methods import method_names
from pcgweb.methods.lesions import MODEL_NAME as LESION_MODEL
from pcgweb.methods.lesions import LesionAdvice
from pcgweb.recording import Position, check_rate
from pcgweb.runtime import load_model
from pcgweb.screening.arrhythmia import MODEL_NAME as RHYTHM_MODEL
from pcgweb.screening.findings import Verdict

_HINTS = {"unknown_rate": english("Use --rate HZ."), "ambiguous_signal": english("Use --signal NAME.")}


@dataclass(frozen=True)
class Input:
    """`compared` tells that its sound is to be compared with the person's other recordings."""

    file: str
    path: Path
    position: Position | None
    compared: bool = False


@dataclass(frozen=True)
class FileResult:
    """Holds no sound, so that thousands of them stay small."""

    file: str | None
    position: Position | None
    result: Analysis | PcgError
    recorded: datetime | None = None
    fingerprint: Fingerprint | None = field(default=None, compare=False)

    @classmethod
    def of(cls, take: Take) -> Self:
        return cls(take.file, take.analysis.position, take.analysis, take.recorded)

    @classmethod
    def of_unread(cls, unread: Unread) -> Self:
        return cls(unread.file, unread.position, PcgError(unread.code, unread.message))

    @property
    def unread(self) -> Unread | None:
        error = self.result
        return (
            Unread(self.file, self.position, error.code, error.message)
            if isinstance(error, PcgError)
            else None
        )

    @property
    def failed(self) -> bool:
        return isinstance(self.result, PcgError)

    @property
    def problems(self) -> list[str]:
        """In the current language."""
        texts = [self.result.message] if isinstance(self.result, PcgError) else self.result.warnings
        name = self.file or (self.position.words if self.position else tr("recorded"))
        return [tr("{name}: {text}", name=name, text=from_english(text)) for text in texts]

    def report_problems(self) -> None:
        for problem in self.problems:
            (report_error if self.failed else warn)(problem)

    def to_dict(self) -> dict[str, Any]:
        if isinstance(self.result, PcgError):
            return {"file": self.file, "error": self.result.to_dict()}
        recorded = {"recorded": self.recorded.isoformat()} if self.recorded else {}
        return {"file": self.file, **recorded, **self.result.to_dict()}


@dataclass(frozen=True)
class Analyzer:
    methods: tuple[str, ...]
    models: Path | None
    rate_hz: float | None = None
    signal: str | None = None

    @classmethod
    def checked(
        cls, methods: str, models: Path | None, rate_hz: float | None = None, signal: str | None = None
    ) -> Self:
        """Refuses a wrong name, model or rate now, before any file is blamed for it."""
        if rate_hz is not None:
            check_rate(rate_hz, "--rate")
        analyzer = cls(method_names(methods, models), models, rate_hz, signal)
        for name in ("screening", RHYTHM_MODEL, *analyzer.methods, *[LESION_MODEL] * analyzer.names_lesions):
            load_model(name, models)
        return analyzer

    @property
    def names_lesions(self) -> bool:
        return set(self.methods) >= set(method_names("all", self.models))

    def take(self, source: Input) -> Take | FileResult:
        """The take, or the outcome of a file that cannot be read."""
        try:
            recording = load(source.path, rate_hz=self.rate_hz, signal=self.signal)
        except PcgError as error:
            return _failure(source, error)
        try:
            with memory_errors():
                analysis = analyze(recording, source.position, methods=self.methods, models=self.models)
        except PcgError as error:
            if error.code != "out_of_memory":
                raise
            return _failure(source, error)
        return Take(recording, analysis, source.file)

    def outcome(self, source: Input) -> FileResult:
        take = self.take(source)
        if not isinstance(take, Take):
            return take
        return replace(
            FileResult.of(take), fingerprint=fingerprint(take.recording) if source.compared else None
        )

    def lesions(
        self, sources: Sequence[Input], outcomes: Sequence[FileResult], summary: Summary, age: Age | None
    ) -> LesionAdvice | None:
        """After a murmur the person's files are read again, since outcomes hold no sound."""
        takes = []
        for source, outcome in zip(sources, outcomes, strict=True):
            if summary.verdict is Verdict.MURMUR and isinstance(outcome.result, Analysis):
                with suppress(PcgError):
                    recording = load(source.path, rate_hz=self.rate_hz, signal=self.signal)
                    takes.append(Take(recording, outcome.result))
        return exam_lesions(Exam(tuple(takes), summary), age=age, models=self.models)


def _failure(source: Input, error: PcgError) -> FileResult:
    """With a new error, which holds no traceback and so none of the file."""
    flag = f" {_HINTS[error.code]}" if error.code in _HINTS else ""
    return FileResult(source.file, source.position, PcgError(error.code, error.message + flag))


def summary_of(outcomes: Sequence[FileResult]) -> Summary:
    """What `Exam.of` gives, without the sound."""
    read = [outcome for outcome in outcomes if not outcome.failed]
    return summarize(
        [outcome.result for outcome in read if isinstance(outcome.result, Analysis)],
        unread=[outcome.position for outcome in outcomes if outcome.failed],
        duplicates=group_duplicates([each.fingerprint for each in read if each.fingerprint is not None]),
    )


def exam_dict(
    summary: Summary, outcomes: Sequence[FileResult], advice: Advice | None = None
) -> dict[str, Any]:
    """Without `advice`, the next step is that for an unknown age."""
    advice = advice or advise(
        [each.result for each in outcomes if isinstance(each.result, Analysis)], summary
    )
    recordings = [{**outcome.to_dict(), "position": outcome.position} for outcome in outcomes]
    return {**advice.model_dump(mode="json"), **summary.model_dump(mode="json"), "recordings": recordings}
