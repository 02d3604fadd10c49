"""Results go to standard output; progress, warnings and errors to standard error."""

import json
import os
import re
import sys
import time
from collections.abc import Generator, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TextIO, TypeVar

from pcgweb.language import tr

_Item = TypeVar("_Item")

# Control characters, marks that reorder a line, and undecodable bytes: a file's name can hold any of them.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_REPORT_EVERY_S = 5

_outlasting = ContextVar("outlasting", default=False)


def printable(text: str) -> str:
    return _UNSAFE.sub(lambda match: ascii(match[0])[1:-1], text)


def say(*lines: str) -> None:
    _print("\n".join(map(printable, lines)), sys.stdout)


def say_json(fields: Mapping[str, object]) -> None:
    _print(json.dumps(fields, allow_nan=False), sys.stdout)


def complain(*lines: str) -> None:
    _print("\n".join(map(printable, lines)), sys.stderr)


def warn(text: str) -> None:
    complain(tr("Warning: {text}", text=text))


def report_error(text: str) -> None:
    complain(tr("Error: {text}", text=text))


@contextmanager
def outlasting_reader() -> Iterator[None]:
    """For work that ends in a file: it goes on when the reader of its output stops early, as `head` does."""
    token = _outlasting.set(True)
    try:
        yield
    finally:
        _outlasting.reset(token)


def _print(text: str, stream: TextIO) -> None:
    try:
        print(text, file=stream, flush=True)
    except BrokenPipeError:
        if not _outlasting.get():
            raise
        nowhere = os.open(os.devnull, os.O_WRONLY)
        os.dup2(nowhere, stream.fileno())
        os.close(nowhere)


def progress(items: Iterable[_Item], description: str, total: int) -> Generator[_Item, None, None]:
    """The items, with a bar in a terminal, and elsewhere with a line every few seconds."""
    if total > 1 and sys.stderr.isatty():
        yield from _with_bar(items, description, total)
        return
    reported = time.monotonic()
    for done, item in enumerate(items, 1):
        yield item
        if time.monotonic() - reported > _REPORT_EVERY_S and done < total:
            complain(tr("{task}: {done} of {total}", task=description, done=done, total=total))
            reported = time.monotonic()


def _with_bar(items: Iterable[_Item], description: str, total: int) -> Iterator[_Item]:
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    with Progress(
        *Progress.get_default_columns(),
        MofNCompleteColumn(),
        console=Console(stderr=True, soft_wrap=True),
        # Rich sends what it redirects to standard error, which is right only if both are the terminal.
        redirect_stdout=sys.stdout.isatty(),
        transient=True,
    ) as bar:
        task = bar.add_task(description, total=total)
        for item in items:
            bar.advance(task)
            yield item
