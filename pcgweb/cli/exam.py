"""pcgweb exam"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer
from pydantic import ValidationError

from pcgweb.analysis import analyze
from pcgweb.cli import options
from pcgweb.cli.console import complain, say, say_json
from pcgweb.cli.handoff import Handoff
from pcgweb.cli.outcomes import Analyzer, Input, Outcome, exam_dict
from pcgweb.cli.tables import RecordingTable
from pcgweb.errors import PcgError
from pcgweb.exam.exam import Exam, Take
from pcgweb.exam.file import read_exam
from pcgweb.exam.record import ExamRecord, Person
from pcgweb.export import wording
from pcgweb.recording import Position

_FLAGS = {"name": "--name", "age_years": "--age", "symptoms": "--symptom", "notes": "--notes"}


def exam(
    aortic: Annotated[str | None, typer.Option(metavar="F", help="Right upper sternal border.")] = None,
    pulmonic: Annotated[str | None, typer.Option(metavar="F", help="Left upper sternal border.")] = None,
    tricuspid: Annotated[str | None, typer.Option(metavar="F", help="Left lower sternal border.")] = None,
    mitral: Annotated[str | None, typer.Option(metavar="F", help="Apex.")] = None,
    opened: Annotated[
        str | None, typer.Option("--open", metavar="EXAM", help="Show an exam file's stored results.")
    ] = None,
    reanalyze: Annotated[bool, typer.Option("--reanalyze", help="Analyse the opened exam again.")] = False,
    name: Annotated[str | None, typer.Option(metavar="TEXT", help="The person's name.")] = None,
    age: Annotated[float | None, typer.Option(metavar="YEARS", help="The person's age.")] = None,
    symptom: Annotated[list[str] | None, typer.Option(metavar="TEXT", help="May be repeated.")] = None,
    notes: Annotated[str | None, typer.Option(metavar="TEXT", help="Notes for the clinician.")] = None,
    save: Annotated[Path | None, typer.Option(metavar="EXAM", help="Write an exam file (.pcg).")] = None,
    pdf: Annotated[Path | None, typer.Option(metavar="F", help="Write a PDF report.")] = None,
    fhir: Annotated[Path | None, typer.Option(metavar="F", help="Write a FHIR R4 Bundle.")] = None,
    tsv: Annotated[Path | None, typer.Option(metavar="DIR", help="Write segments as CirCor .tsv.")] = None,
    audacity: Annotated[Path | None, typer.Option(metavar="DIR", help="Write Audacity labels.")] = None,
    methods: options.Methods = "",
    models: options.Models = None,
    json: options.Json = False,
) -> None:
    """Give one answer for one person, from up to four positions."""
    files = zip(Position, (aortic, pulmonic, tricuspid, mitral), strict=True)
    inputs = [Input(file, Path(file), position) for position, file in files if file is not None]
    if not inputs and opened is None:
        raise PcgError(
            "bad_call", "Give --aortic, --pulmonic, --tricuspid or --mitral, or --open an exam file."
        )
    details = _details(name=name, age_years=age, symptoms=symptom or None, notes=notes)
    analyzer = Analyzer.checked(methods, models)
    handoff = Handoff(save, pdf, fhir, tsv, audacity)
    handoff.check([source.path for source in inputs], Path(opened) if opened else None)

    stored = None if opened is None else _open(opened, json)
    results = [analyzer.take(source) for source in inputs]
    takes = [result for result in results if isinstance(result, Take)]
    failures = [result for result in results if isinstance(result, Outcome)]
    if stored is None:
        record = ExamRecord.of(Exam.of(takes), models=models)
    elif takes or reanalyze or analyzer.methods:
        record = _renewed(stored, takes, analyzer)
    else:
        record = stored
    record = replace(record, person=record.person.model_copy(update=details))

    outcomes = sorted(
        [*map(Outcome.of, record.exam.takes), *failures], key=lambda each: _order(each.position)
    )
    for outcome in outcomes:
        outcome.report_problems()
    if json:
        person = record.person.model_dump(mode="json")
        say_json(
            {**exam_dict(record.exam.summary, outcomes), "simulated": record.simulated, "person": person}
        )
    else:
        _show(record, outcomes)
    if record.exam.takes or stored:
        handoff.write(record)
    elif any((save, pdf, fhir, tsv, audacity)):
        complain("Error: No recording could be read, so no file was written.")
    raise typer.Exit(int(bool(failures)))


def _details(**fields: object) -> dict[str, object]:
    """The details that were given, validated."""
    try:
        person = Person.model_validate({name: value for name, value in fields.items() if value is not None})
    except ValidationError as error:
        first = error.errors()[0]
        raise PcgError("bad_call", f"{_FLAGS[str(first['loc'][0])]} is wrong. {first['msg']}.") from None
    return person.model_dump(exclude_unset=True)


def _open(file: str, json: bool) -> ExamRecord:
    try:
        return read_exam(file)
    except PcgError as error:
        outcome = Outcome(file, None, error)
    outcome.report_problems()
    if json:
        say_json(outcome.to_dict())
    raise typer.Exit(1)


def _renewed(stored: ExamRecord, retakes: list[Take], analyzer: Analyzer) -> ExamRecord:
    """The stored exam with `retakes` put in, all analysed again so that one set of models answers."""
    retaken = {take.analysis.position for take in retakes}
    kept = [
        replace(
            take,
            analysis=analyze(
                take.recording, take.analysis.position, methods=analyzer.methods, models=analyzer.models
            ),
        )
        for take in stored.exam.takes
        if take.analysis.position not in retaken
    ]
    takes = sorted([*kept, *retakes], key=lambda take: _order(take.analysis.position))
    record = ExamRecord.of(
        Exam.of(takes),
        person=stored.person,
        simulated=stored.simulated and bool(kept),
        models=analyzer.models,
    )
    return record if retakes else replace(record, created=stored.created)


def _order(position: Position | None) -> int:
    return [*Position, None].index(position)


def _show(record: ExamRecord, outcomes: list[Outcome]) -> None:
    if record.simulated:
        say(wording.SIMULATED, "")
    if record.person.name:
        say(record.person.name, "")
    table = RecordingTable(outcome.file or "recorded" for outcome in outcomes)
    for outcome in outcomes:
        table.add(outcome)
    summary = record.exam.summary
    say("", f"{summary.verdict.words}. {wording.describe_exam(record.exam)}", wording.next_step(summary))
    say("", wording.LIMITS[0], wording.EMERGENCY)
