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
from pcgweb.cli.console import outlasting_reader, progress, say, say_json, warn
from pcgweb.cli.output import check_outputs, writing
from pcgweb.cli.results import Analyzer, Input, exam_dict, summary_of
from pcgweb.cli.tables import (
    Table,
    answer_width,
    position_width,
    probability,
    rhythm_width,
    say_how_translated,
    step_width,
)
from pcgweb.exam.next_step import Advice, advise
from pcgweb.exam.rule import Summary
from pcgweb.export.spreadsheet import ResultsWriter
from pcgweb.language import ENGLISH, from_english, tr, use_language
from pcgweb.manifest import Row, read_manifest
from pcgweb.presentation import wording
from pcgweb.presentation.advice import STEP_WORDS, cautions, name_reasons
from pcgweb.presentation.lesions import NEEDS_AN_ECHO, describe_lesions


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
    language: options.Language = ENGLISH,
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
        table = None if json else Table(tr("Subject"), subjects, _columns())
        stream = stack.enter_context(
            closing(progress(workers.outcomes(analyzer, inputs, jobs), tr("Analysing"), len(inputs)))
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
                warn(tr("{name}: {text}", name=subject, text=from_english(warning)))
            if results:
                with use_language(ENGLISH):
                    problems = [text for each in outcomes for text in each.problems]
                    problems += [*summary.warnings, *cautions(advice, analyses, age)]
                results.write(subject, summary, analyses, problems, advice)
            if table:
                read = tr("{read} of {total}", read=len(analyses), total=len(outcomes))
                table.row(subject, *_cells(advice, summary), read)
                notes = cautions(advice, analyses, age)
                if advice.next_step_reasons:
                    notes.insert(0, tr("Because of: {reasons}.", reasons=name_reasons(advice)))
                if lesions and lesions.suggested:
                    notes.append(f"{describe_lesions(lesions)[0]} {tr(NEEDS_AN_ECHO)}")
                for note in notes:
                    say(f"  {note}")
            else:
                named = {"lesions": lesions and lesions.to_dict()} if analyzer.names_lesions else {}
                say_json({"subject": subject, **exam_dict(summary, outcomes, advice), **named})
        if table:
            say("", tr(wording.NO_ALL_CLEAR))
            say_how_translated()
    raise typer.Exit(int(failed))


def _columns() -> dict[str, int]:
    return {
        tr("Next step"): step_width(),
        tr("Answer"): answer_width(),
        tr("P(murmur)"): 0,
        tr("Loudest"): position_width(),
        tr("Rhythm"): rhythm_width(),
        tr("Heart rate"): 0,
        tr("Files read"): 0,
    }


def _cells(advice: Advice, summary: Summary) -> list[str]:
    return [
        tr(STEP_WORDS[advice.next_step]),
        summary.verdict.words,
        probability(summary.murmur_probability),
        summary.loudest_position.words if summary.loudest_position else "-",
        wording.rhythm_name(advice.rhythm.kind),
        wording.rate_words(advice.rhythm.heart_rate_bpm),
    ]
