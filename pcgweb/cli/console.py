"""Results go to standard output; progress, warnings and errors to standard error."""

import json
import re
import sys
import time
from collections.abc import Generator, Iterable, Iterator, Mapping
from typing import TypeVar

_Item = TypeVar("_Item")

# Control characters, marks that reorder a line, and undecodable bytes: a file's name can hold any of them.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_REPORT_EVERY_S = 5


def printable(text: str) -> str:
    return _UNSAFE.sub(lambda match: ascii(match[0])[1:-1], text)


def say(*lines: str) -> None:
    print(*map(printable, lines), sep="\n", flush=True)


def say_json(fields: Mapping[str, object]) -> None:
    print(json.dumps(fields, allow_nan=False), flush=True)


def complain(*lines: str) -> None:
    print(*map(printable, lines), sep="\n", file=sys.stderr, flush=True)


def progress(items: Iterable[_Item], description: str, total: int) -> Generator[_Item, None, None]:
    """The items, with a bar in a terminal, and elsewhere with a line every few seconds."""
    if total > 1 and sys.stderr.isatty():
        yield from _with_bar(items, description, total)
        return
    reported = time.monotonic()
    for done, item in enumerate(items, 1):
        yield item
        if time.monotonic() - reported > _REPORT_EVERY_S and done < total:
            complain(f"{description}: {done} of {total}")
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
