"""The options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

Methods = Annotated[
    str, typer.Option("--methods", metavar="all|NAME,...", help="Also consult these published methods.")
]
Models = Annotated[
    Path | None,
    typer.Option("--models", metavar="DIR", help="Models here take the place of the shipped ones."),
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object a line.")]
