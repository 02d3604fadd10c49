"""pcgweb batch"""

import io
from contextlib import ExitStack, closing
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Annotated

import typer

from pcgweb.analysis import Analysis
from pcgweb.cli import options, workers
from pcgweb.cli.console import complain, outlasting_reader, progress, say, say_json
from pcgweb.cli.output import check_outputs, writing
from pcgweb.cli.results import Analyzer, Input, exam_dict, summary_of
from pcgweb.cli.tables import ANSWER_WIDTH, RHYTHM_WIDTH, STEP_WIDTH, Table, probability
from pcgweb.exam.next_step import Advice, advise
from pcgweb.exam.rule import Summary
from pcgweb.export.spreadsheet import ResultsWriter
from pcgweb.manifest import Row, read_manifest
from pcgweb.presentation import wording
from pcgweb.presentation.advice import STEP_WORDS, cautions, name_reasons
from pcgweb.presentation.lesions import NEEDS_AN_ECHO, lesion_groups

_COLUMNS = {
    "Next step": STEP_WIDTH,
    "Answer": ANSWER_WIDTH,
    "P(murmur)": 0,
    "Loudest": 9,
    "Rhythm": RHYTHM_WIDTH,
    "Heart rate": 0,
    "Files read": 0,
}


def batch(
    manifest: Annotated[
        Path,
        typer.Argument(metavar="MANIFEST", help="CSV or a workbook, with subject, position, file and age."),
    ],
    out: Annotated[Path | None, typer.Option(metavar="RESULTS.csv", help="Write a row a subject.")] = None,
    methods: options.Methods = "",
    models: options.Models = None,
    jobs: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Cores to use; all by default.")
    ] = None,
    json: options.Json = False,
    rate: options.Rate = None,
    signal: options.Signal = None,
) -> None:
    """Give one next step for each subject in a manifest."""
    analyzer = Analyzer.checked(methods, models, rate, signal)
    subjects: dict[str, list[Input]] = {}
    rows: dict[str, list[Row]] = {}
    for row in read_manifest(manifest, labelled=False):
        rows.setdefault(row.subject, []).append(row)
        subjects.setdefault(row.subject, []).append(Input(row.file, row.path, row.position))
    inputs = [
        replace(source, compared=len(sources) > 1) for sources in subjects.values() for source in sources
    ]
    failed = False
    with ExitStack() as stack:
        results = None
        if out:
            check_outputs([out], [manifest, *(source.path for source in inputs)])
            stack.enter_context(outlasting_reader())
            # Excel needs the mark to see UTF-8, but it trips other readers, so plain text goes without.
            plain = all(map(str.isascii, [*subjects, *(source.file for source in inputs)]))
            text = io.TextIOWrapper(
                stack.enter_context(writing(out)), "utf-8" if plain else "utf-8-sig", newline=""
            )
            results = ResultsWriter(stack.enter_context(text), analyzer.methods)
        table = None if json else Table("Subject", subjects, _COLUMNS)
        stream = stack.enter_context(
            closing(progress(workers.outcomes(analyzer, inputs, jobs), "Analysing", len(inputs)))
        )
        for subject, sources in subjects.items():
            outcomes = list(islice(stream, len(sources)))
            analyses = [outcome.result for outcome in outcomes if isinstance(outcome.result, Analysis)]
            summary = summary_of(outcomes)
            age, symptoms = rows[subject][0].age, [text for row in rows[subject] for text in row.symptoms]
            advice = advise(analyses, summary, age=age, symptoms=symptoms)
            lesions = analyzer.lesions(sources, outcomes, summary, age) if analyzer.names_lesions else None
            failed |= len(analyses) < len(outcomes)
            for outcome in outcomes:
                outcome.report_problems()
            on_rows = dict.fromkeys(text for row in rows[subject] for text in row.warnings)
            summary = summary.model_copy(update={"warnings": (*summary.warnings, *on_rows)})
            for warning in summary.warnings:
                complain(f"Warning: {subject}: {warning}")
            notes = cautions(advice, analyses, age)
            if results:
                problems = [text for each in outcomes for text in each.problems]
                results.write(subject, summary, analyses, [*problems, *summary.warnings, *notes], advice)
            if table:
                table.row(subject, *_cells(advice, summary), f"{len(analyses)} of {len(outcomes)}")
                if lesions and lesions.suggested:
                    notes.append(f"{': '.join(lesion_groups(lesions)[0])}. {NEEDS_AN_ECHO}")
                for note in [f"Because of: {name_reasons(advice)}."] * bool(advice.next_step_reasons) + notes:
                    say(f"  {note}")
            else:
                named = {"lesions": lesions and lesions.to_dict()} if analyzer.names_lesions else {}
                say_json({"subject": subject, **exam_dict(summary, outcomes, advice), **named})
        if table:
            say("", wording.NO_ALL_CLEAR)
    raise typer.Exit(int(failed))


def _cells(advice: Advice, summary: Summary) -> list[str]:
    return [
        STEP_WORDS[advice.next_step],
        summary.verdict.words,
        probability(summary.murmur_probability),
        summary.loudest_position or "-",
        wording.rhythm_name(advice.rhythm.kind),
        wording.rate_words(advice.rhythm.heart_rate_bpm),
    ]
