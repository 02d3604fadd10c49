"""The options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from pcgweb.age import parse_exact_age
from pcgweb.errors import PcgError

Methods = Annotated[
    str, typer.Option("--methods", metavar="all|NAME,...", help="Also run these published methods.")
]
Models = Annotated[
    Path | None,
    typer.Option("--models", metavar="DIR", help="Models here take the place of the shipped ones."),
]
Age = Annotated[
    str | None,
    typer.Option("--age", metavar="YEARS", help='The person\'s age, such as 42 or "6 months".'),
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object a line.")]
Rate = Annotated[
    float | None, typer.Option("--rate", metavar="HZ", help="The sample rate of a file that states none.")
]
Signal = Annotated[
    str | None,
    typer.Option("--signal", metavar="NAME", help="The column, variable or signal with the heart sound."),
]


def age_years(text: str | None) -> float | None:
    """The value of --age."""
    if text is None:
        return None
    try:
        years = parse_exact_age(text)
    except PcgError as error:
        raise PcgError("bad_call", f"--age is wrong. {error}") from None
    if years is None:
        raise PcgError("bad_call", "--age is wrong. Leave it out if the age is not known.")
    return years
