"""pcgweb exam"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer
from pydantic import ValidationError

from pcgweb.analysis import analyze
from pcgweb.cli import options
from pcgweb.cli.console import outlasting_reader, report_error, say, say_json, warn
from pcgweb.cli.handoff import Handoff
from pcgweb.cli.results import Analyzer, FileResult, Input, exam_dict
from pcgweb.cli.tables import RecordingTable, say_how_translated
from pcgweb.errors import PcgError
from pcgweb.exam.exam import Exam, Take, Unread
from pcgweb.exam.file import read_exam
from pcgweb.exam.lesions import exam_lesions
from pcgweb.exam.record import ExamRecord, Person
from pcgweb.language import ENGLISH, english, from_english, tr
from pcgweb.methods.lesions import LesionAdvice
from pcgweb.presentation import wording
from pcgweb.presentation.advice import STEP_WORDS, cautions, describe_action, describe_pulse, describe_reasons
from pcgweb.presentation.lesions import NEEDS_AN_ECHO, describe_lesions
from pcgweb.recording import Position
from pcgweb.screening.findings import Verdict

_FLAGS = {"name": "--name", "age_years": "--age", "symptoms": "--symptom", "notes": "--notes"}


def exam(
    aortic: Annotated[list[str] | None, typer.Option(metavar="F", help="Right upper sternal border.")] = None,
    pulmonic: Annotated[
        list[str] | None, typer.Option(metavar="F", help="Left upper sternal border.")
    ] = None,
    tricuspid: Annotated[
        list[str] | None, typer.Option(metavar="F", help="Left lower sternal border.")
    ] = None,
    mitral: Annotated[list[str] | None, typer.Option(metavar="F", help="Apex.")] = None,
    opened: Annotated[
        str | None, typer.Option("--open", metavar="EXAM", help="Show an exam file's stored results.")
    ] = None,
    reanalyze: Annotated[bool, typer.Option("--reanalyze", help="Analyse the opened exam again.")] = False,
    name: Annotated[str | None, typer.Option(metavar="TEXT", help="The person's name.")] = None,
    age: options.Age = None,
    symptom: Annotated[list[str] | None, typer.Option(metavar="TEXT", help="May be repeated.")] = None,
    notes: Annotated[str | None, typer.Option(metavar="TEXT", help="Notes for the clinician.")] = None,
    save: Annotated[Path | None, typer.Option(metavar="EXAM", help="Write an exam file (.pcg).")] = None,
    pdf: Annotated[Path | None, typer.Option(metavar="F", help="Write a PDF report.")] = None,
    fhir: Annotated[Path | None, typer.Option(metavar="F", help="Write a FHIR R4 Bundle.")] = None,
    tsv: Annotated[Path | None, typer.Option(metavar="DIR", help="Write segments as CirCor .tsv.")] = None,
    audacity: Annotated[Path | None, typer.Option(metavar="DIR", help="Write Audacity labels.")] = None,
    fhir_sound: Annotated[bool, typer.Option(help="Put the sound into the FHIR Bundle.")] = True,
    methods: options.Methods = "",
    models: options.Models = None,
    json: options.Json = False,
    rate: options.Rate = None,
    signal: options.Signal = None,
    language: options.Language = ENGLISH,
) -> None:
    """Give one person's next step, from up to four positions. A position may be given more than once."""
    files = zip(Position, (aortic, pulmonic, tricuspid, mitral), strict=True)
    inputs = [Input(file, Path(file), position) for position, given in files for file in given or ()]
    if not inputs and opened is None:
        raise PcgError(
            "bad_call", english("Give --aortic, --pulmonic, --tricuspid or --mitral, or --open an exam file.")
        )
    details = _details(name=name, age_years=options.age_years(age), symptoms=symptom or None, notes=notes)
    analyzer = Analyzer.checked(methods, models, rate, signal)
    handoff = Handoff(save, pdf, fhir, tsv, audacity, fhir_sound)
    handoff.check([source.path for source in inputs], Path(opened) if opened else None)

    stored = None if opened is None else _open(opened, json)
    results = [analyzer.take(source) for source in inputs]
    takes = [result for result in results if isinstance(result, Take)]
    unread = [result.unread for result in results if isinstance(result, FileResult) and result.unread]
    if stored is None:
        record = ExamRecord.of(Exam.of(takes, unread), models=models)
    elif takes or reanalyze or analyzer.methods:
        record = _renewed(stored, takes, unread, analyzer)
    elif unread:
        record = replace(stored, exam=Exam.of(stored.exam.takes, [*stored.exam.unread, *unread]))
    else:
        record = stored
    record = replace(record, person=record.person.model_copy(update=details))

    # The files come first, so that they do not depend on anyone's reading what is printed.
    errors = []
    if record.exam.takes or stored:
        with outlasting_reader():
            errors = handoff.write(record, models)
    elif any((save, pdf, fhir, tsv, audacity)):
        errors = [tr("No recording could be read, so no file was written.")]
    for error in errors:
        report_error(error)
    _report(record, analyzer, json)
    raise typer.Exit(int(bool(unread or errors)))


def _report(record: ExamRecord, analyzer: Analyzer, json: bool) -> None:
    outcomes = sorted(
        [*map(FileResult.of, record.exam.takes), *map(FileResult.of_unread, record.exam.unread)],
        key=lambda each: _order(each.position),
    )
    for outcome in outcomes:
        outcome.report_problems()
    for warning in record.exam.warnings:
        warn(from_english(warning))
    lesions = None
    if analyzer.names_lesions:
        lesions = exam_lesions(record.exam, age=record.person.age_years, models=analyzer.models)
    if json:
        say_json(
            {
                **exam_dict(record.exam.summary, outcomes, record.advice),
                **({"lesions": lesions and lesions.to_dict()} if analyzer.names_lesions else {}),
                "simulated": record.simulated,
                "person": record.person.model_dump(mode="json"),
            }
        )
    else:
        _show(record, outcomes, lesions)


def _details(**fields: object) -> dict[str, object]:
    """The details that were given, validated."""
    try:
        person = Person.model_validate({name: value for name, value in fields.items() if value is not None})
    except ValidationError as error:
        first = error.errors()[0]
        flag = _FLAGS[str(first["loc"][0])]
        if limit := first.get("ctx", {}).get("max_length"):
            message = english(
                "{flag} is wrong. String should have at most {limit:d} characters.", flag=flag, limit=limit
            )
        else:
            message = english("{flag} is wrong. {cause}.", flag=flag, cause=first["msg"])
        raise PcgError("bad_call", message) from None
    return person.model_dump(exclude_unset=True)


def _open(file: str, json: bool) -> ExamRecord:
    try:
        return read_exam(file)
    except PcgError as error:
        outcome = FileResult(file, None, error)
    outcome.report_problems()
    if json:
        say_json(outcome.to_dict())
    raise typer.Exit(1)


def _renewed(stored: ExamRecord, retakes: list[Take], unread: list[Unread], analyzer: Analyzer) -> ExamRecord:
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
    exam = Exam.of(takes, [*(each for each in stored.exam.unread if each.position not in retaken), *unread])
    replaced = [take for take in stored.exam.takes if take.analysis.position in retaken]
    record = ExamRecord.of(
        _warned_of_lost_murmur(exam, replaced, stored.exam.warnings),
        person=stored.person,
        simulated=stored.simulated and bool(kept),
        models=analyzer.models,
    )
    return record if retakes else replace(record, created=stored.created)


def _warned_of_lost_murmur(exam: Exam, replaced: list[Take], earlier_warnings: tuple[str, ...]) -> Exam:
    """A retake must not take a murmur away without a word."""
    warning = english(
        "A murmur was heard in a recording that was replaced, and does not count. If it was this person's "
        "heart, see a clinician."
    )
    lost = warning in earlier_warnings or any(take.analysis.verdict is Verdict.MURMUR for take in replaced)
    if not lost or exam.summary.verdict is Verdict.MURMUR:
        return exam
    return replace(exam, summary=exam.summary.model_copy(update={"warnings": (*exam.warnings, warning)}))


def _order(position: Position | None) -> int:
    return [*Position, None].index(position)


def _show(record: ExamRecord, outcomes: list[FileResult], lesions: LesionAdvice | None) -> None:
    if record.simulated:
        say(tr(wording.SIMULATED), "")
    if record.person.name:
        say(record.person.name, "")
    exam, advice = record.exam, record.advice
    notes = cautions(advice, [take.analysis for take in exam.takes], record.person.age_years)
    lines = (f"  {line}" for line in (*describe_reasons(advice), describe_action(advice), *notes))
    say(tr("Next step: {step}", step=tr(STEP_WORDS[advice.next_step])), *lines, "")
    say(
        tr("{answer}. {basis}", answer=exam.summary.verdict.words, basis=wording.describe_exam(exam)),
        describe_pulse(advice),
        "",
    )
    table = RecordingTable(outcome.file or tr("recorded") for outcome in outcomes)
    for outcome in outcomes:
        table.add(outcome)
    if lesions:
        reason = lesions.reason and from_english(lesions.reason)
        say("", *describe_lesions(lesions), " ".join(filter(None, (reason, tr(NEEDS_AN_ECHO)))))
    say("", tr(wording.LIMITS[0]), tr(wording.EMERGENCY))
    say_how_translated()
