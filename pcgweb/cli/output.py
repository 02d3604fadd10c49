"""Writes result files whole or not at all, and never over an input."""

import os
import shutil
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from pcgweb.errors import PcgError
from pcgweb.language import english


def check_outputs(outputs: Iterable[Path], inputs: Iterable[Path]) -> None:
    """Refuses now what would fail, or destroy something, after the work is done."""
    targets: set[str] = set()
    for path in outputs:
        target = os.path.realpath(path)
        try:
            # From Python 3.14 on, is_dir hides that a name is too long.
            possible = not stat.S_ISDIR(Path(target).stat().st_mode)
        except FileNotFoundError:
            possible = Path(target).parent.is_dir()
        except OSError:
            possible = False
        if not possible:
            raise PcgError(
                "bad_call",
                english("{path} cannot be written. Name a file in a folder that exists.", path=path),
            )
        if target in targets:
            raise PcgError(
                "bad_call",
                english("{path} is named for two outputs. Give each a name of its own.", path=path),
            )
        targets.add(target)
    for path in inputs if any(map(os.path.exists, targets)) else ():
        if os.path.realpath(path) in targets:
            raise PcgError(
                "bad_call",
                english("{path} is an input and would be overwritten. Choose another name.", path=path),
            )


@contextmanager
def writing(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` once it is complete."""
    try:
        if path.exists() and not path.is_file():
            with path.open("wb") as device:
                yield device
            return
        target = path.resolve()
        partial = target.with_name(f".pcgweb-{os.getpid()}.part")
        try:
            with partial.open("wb") as file:
                if target.exists():
                    shutil.copymode(target, partial)
                yield file
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise PcgError(
            "not_written", english("{path} cannot be written: {cause}.", path=path, cause=error.strerror)
        ) from None
