"""The command line: a file a command, of which only the one asked for is imported."""

import io
import os
import sys
from collections.abc import Sequence
from contextlib import ExitStack
from importlib import import_module
from typing import Annotated

import typer

from pcgweb import __version__
from pcgweb.cli.console import complain
from pcgweb.errors import PcgError, memory_errors
from pcgweb.language import from_english, tr

_ANALYSING = ("analyze", "exam", "batch")
_COMMANDS = ("serve", *_ANALYSING, "clinic", "train", "evaluate")
_WRONG_CALLS = (
    "bad_call",
    "bad_language",
    "bad_manifest",
    "bad_method",
    "bad_model",
    "bad_position",
    "bad_rate",
    "bad_setting",
)


def main() -> None:
    if sys.argv[1:2] and sys.argv[1] in _ANALYSING:
        # The arrays are small: a BLAS thread pool only spins, and takes cores from the batch's workers.
        for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
            os.environ.setdefault(name, "1")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    run(sys.argv[1:])


def run(arguments: Sequence[str]) -> None:
    """Runs one command, and ends by raising SystemExit."""
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_pcgweb)
    for name in [name for name in arguments[:1] if name in _COMMANDS] or _COMMANDS:
        command = getattr(import_module(f"{__name__}.{name}"), name)
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            app.command(name)(command)
    # --language enters this stack, and so holds until an error has been told.
    with ExitStack() as stack:
        try:
            with memory_errors():
                app(args=list(arguments), prog_name="pcgweb", obj=stack)
        except PcgError as error:
            complain(*tr("Error: {text}", text=from_english(error.message)).split("\n"))
            sys.exit(2 if error.code in _WRONG_CALLS else 1)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"pcgweb {__version__}")
        raise typer.Exit


def _pcgweb(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Screen heart sounds for a murmur and an irregular pulse. A screening aid, not a diagnosis."""
