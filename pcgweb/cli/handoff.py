"""The files that `pcgweb exam` writes."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from pcgweb.cli.console import warn
from pcgweb.cli.output import check_outputs, writing
from pcgweb.errors import PcgError, memory_errors
from pcgweb.exam.file import write_exam
from pcgweb.exam.record import ExamRecord
from pcgweb.export.fhir import fhir_bundle
from pcgweb.export.segments import audacity_labels, circor_tsv
from pcgweb.language import english, from_english, tr
from pcgweb.runtime import ModelsDir


@dataclass(frozen=True)
class Handoff:
    """`tsv` and `audacity` are folders, which get a file for each recording."""

    save: Path | None
    pdf: Path | None
    fhir: Path | None
    tsv: Path | None
    audacity: Path | None
    fhir_sound: bool = True

    def check(self, recordings: list[Path], opened: Path | None) -> None:
        check_outputs(filter(None, (self.save, self.pdf, self.fhir)), recordings)
        # An opened exam may be saved over itself, but not replaced by another kind of file.
        check_outputs(filter(None, (self.pdf, self.fhir)), filter(None, [opened]))
        for folder in filter(None, (self.tsv, self.audacity)):
            try:
                folder.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                raise PcgError(
                    "bad_call",
                    english(
                        "The folder {folder} cannot be made: {cause}.", folder=folder, cause=error.strerror
                    ),
                ) from None

    def write(self, record: ExamRecord, models: ModelsDir = None) -> list[str]:
        """Writes every file that can be written, and gives the reason for each that cannot."""
        errors = []
        for path, export in self._exports(record, models):
            try:
                with memory_errors():
                    content = export()
                with suppress(BrokenPipeError), writing(path) as file:
                    file.write(content)
            except PcgError as error:
                reason = from_english(error.message)
                if error.code != "not_written":
                    reason = tr("{path} was not written. {why}", path=path, why=reason)
                errors.append(reason)
        return errors

    def _exports(self, record: ExamRecord, models: ModelsDir) -> Iterator[tuple[Path, Callable[[], bytes]]]:
        if self.save:
            yield self.save, partial(write_exam, record)
        if self.pdf:
            yield self.pdf, partial(_report, record, models)
        if self.fhir:
            yield self.fhir, partial(fhir_bundle, record, sound=self.fhir_sound)
        seen: Counter[str] = Counter()
        for take in record.exam.takes:
            stem = str(take.analysis.position or "recording")
            seen[stem] += 1
            stem += f"-{seen[stem]}" if seen[stem] > 1 else ""
            if self.tsv:
                yield self.tsv / f"{stem}.tsv", circor_tsv(take.analysis).encode
            if self.audacity:
                yield self.audacity / f"{stem}.txt", audacity_labels(take.analysis).encode


def _report(record: ExamRecord, models: ModelsDir) -> bytes:
    # fpdf2 and SciPy take longer to import than the rest of the command takes to run.
    from pcgweb.export.fonts import font_warning
    from pcgweb.export.pdf import pdf_report

    if warning := font_warning(record.person):
        warn(warning)
    return pdf_report(record, models=models)
