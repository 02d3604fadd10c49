"""The bytes of a path, a buffer or an open file, never more than a limit."""

import io
import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import IO

from pcgweb.audio.limits import MAX_FILE_BYTES
from pcgweb.errors import PcgError
from pcgweb.language import english

Source = str | os.PathLike[str] | bytes | bytearray | memoryview | IO[bytes]

_CHUNK_BYTES = 1 << 20


def read_source(source: Source, *, max_bytes: int = MAX_FILE_BYTES) -> bytes:
    """The whole content. An open file is read from its start if it can seek, and is left open.

    No message holds the file's name: callers know it, and it must stay out of logs.
    """
    try:
        if isinstance(source, bytes | bytearray | memoryview):
            _check_size(memoryview(source).nbytes, max_bytes)
            data = bytes(source)
        elif isinstance(source, str | os.PathLike):
            with _open(Path(source)) as file:
                data = _read(file, max_bytes)
        elif hasattr(source, "read") and not isinstance(source, io.TextIOBase):
            data = _read(source, max_bytes)
        else:
            raise TypeError(
                f"source must be a path, bytes or a file opened with 'rb', not {type(source).__name__}."
            )
    except OSError as error:
        cause = error.strerror or "input error"
        raise PcgError(
            "not_found", english("This file cannot be read: {cause}.", cause=cause.lower())
        ) from None
    if not data:
        raise PcgError("empty", english("This file is empty (0 bytes). Save or copy it again."))
    return data


class Folder:
    """The files beside a source: those handed over with it, else those in the folder of its path."""

    def __init__(self, source: Source, beside: Mapping[str, bytes] | None) -> None:
        self._path = Path(source) if isinstance(source, str | os.PathLike) else None
        self._beside = beside
        self.own_name = self._path.name if self._path and beside is None else None

    def read(self, name: str) -> bytes:
        """The file with this bare name, or else with one that differs only in letter case."""
        source = self._find(name)
        if source is None:
            raise PcgError(
                "not_found",
                english(
                    "This WFDB header needs its signal file {name!r} beside it. Add that file.",
                    name=name[:100],
                ),
            )
        try:
            return read_source(source)
        except PcgError as error:
            raise PcgError(
                error.code,
                english("Its signal file {name!r} cannot be used. {reason}", name=name[:100], reason=error),
            ) from None

    def _find(self, name: str) -> Source | None:
        if self._beside is not None:
            alike = [each for each in self._beside if each.casefold() == name.casefold()]
            return self._beside[name if name in alike else alike[0]] if alike else None
        if self._path is None:
            return None
        folder = self._path.parent
        with suppress(OSError, ValueError, RuntimeError):
            path = folder / name
            if not path.exists():
                path = next(
                    (each for each in folder.iterdir() if each.name.casefold() == name.casefold()), path
                )
            # A link may not lead elsewhere, and a pipe or a device would never end.
            if path.is_file() and path.resolve().parent in (folder.resolve(), self._path.resolve().parent):
                return path
        return None


def _open(path: Path) -> IO[bytes]:
    if path.is_dir():
        raise PcgError("not_found", english("This is a folder, not a file. Name a file inside it."))
    try:
        return path.open("rb")
    except (FileNotFoundError, ValueError):
        raise PcgError("not_found", english("This file does not exist. Check its name and folder.")) from None


def _read(file: IO[bytes], max_bytes: int) -> bytes:
    if getattr(file, "seekable", bool)():
        _check_size(file.seek(0, os.SEEK_END) or 0, max_bytes)
        file.seek(0)
    content = io.BytesIO()
    while chunk := file.read(_CHUNK_BYTES):
        _check_size(content.tell() + len(chunk), max_bytes)
        content.write(chunk)
    return content.getvalue()


def _check_size(size: int, max_bytes: int) -> None:
    if size > max_bytes:
        raise PcgError(
            "too_large",
            english(
                "This file is larger than {megabytes} MB. Choose a smaller one.",
                megabytes=max_bytes // 1_000_000,
            ),
        )
