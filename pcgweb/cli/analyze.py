"""pcgweb analyze"""

from pathlib import Path
from typing import Annotated

import typer

from pcgweb.cli import options, workers
from pcgweb.cli.console import progress, say_json
from pcgweb.cli.results import Analyzer, Input
from pcgweb.cli.tables import SeparateRecordingTable, say_how_translated
from pcgweb.language import ENGLISH, tr
from pcgweb.recording import Position


def analyze(
    files: Annotated[list[str], typer.Argument(metavar="FILE...", help="Recordings, in any common format.")],
    position: Annotated[
        str | None, typer.Option(metavar="P", help="aortic, pulmonic, tricuspid or mitral, if known.")
    ] = None,
    methods: options.Methods = "",
    models: options.Models = None,
    json: options.Json = False,
    rate: options.Rate = None,
    signal: options.Signal = None,
    age: options.Age = None,
    language: options.Language = ENGLISH,
) -> None:
    """Screen each recording for a murmur and an irregular pulse."""
    place = None if position is None else Position.parse(position)
    age_years = options.age_years(age)
    analyzer = Analyzer.checked(methods, models, rate, signal)
    inputs = [Input(file, Path(file), place) for file in files]
    table = None if json else SeparateRecordingTable(files, age_years)
    failed = False
    for outcome in progress(workers.outcomes(analyzer, inputs, None), tr("Analysing"), len(inputs)):
        outcome.report_problems()
        failed |= outcome.failed
        if table:
            table.add(outcome)
        else:
            say_json(outcome.to_dict())
    if table:
        say_how_translated()
    raise typer.Exit(int(failed))
