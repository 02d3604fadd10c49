"""The options that several commands share."""

from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from pcgweb.age import parse_exact_age
from pcgweb.errors import PcgError
from pcgweb.language import english, language_codes, use_language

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


def _speak(context: typer.Context, code: str) -> str:
    # The stack is that of `run`, so that an error which ends the command is still told in the language.
    context.ensure_object(ExitStack).enter_context(use_language(code))
    return code


Language = Annotated[
    str,
    typer.Option(
        "--language",
        metavar="CODE",
        callback=_speak,
        is_eager=True,
        help=f"For what people read: {', '.join(language_codes())}. JSON, CSV and FHIR stay English.",
    ),
]


def age_years(text: str | None) -> float | None:
    """The value of --age."""
    if text is None:
        return None
    try:
        years = parse_exact_age(text)
    except PcgError as error:
        raise PcgError("bad_call", english("--age is wrong. {reason}", reason=error)) from None
    if years is None:
        raise PcgError("bad_call", english("--age is wrong. Leave it out if the age is not known."))
    return years
