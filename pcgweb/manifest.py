"""Reads a list of recordings as spreadsheets save it."""

import codecs
import csv
import io
import logging
import os
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import islice
from pathlib import Path

from pcgweb.audio.source import read_source
from pcgweb.errors import PcgError
from pcgweb.recording import Position

_COLUMNS = ("subject", "position", "file", "label")
_SEPARATORS = ",;\t|"
_MAX_TITLE_ROWS = 50
_MAX_NAMED_ROWS = 20
# UTF-32 comes first, since its mark begins with that of UTF-16.
_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
    "utf-8-sig": (codecs.BOM_UTF8,),
}
_SAVE_AS = 'Save it as "CSV UTF-8".'

_log = logging.getLogger(__name__)
_Records = Iterator[tuple[int, list[str]]]


@dataclass(frozen=True, slots=True)
class Row:
    """`line` counts from 1. `file` is as written, and `path` is where that is."""

    line: int
    subject: str
    position: Position | None
    file: str
    path: Path
    label: str | None


def read_manifest(path: str | os.PathLike[str], *, labelled: bool) -> list[Row]:
    """Every row, or a PcgError with the code bad_manifest that names the bad ones by their lines.

    With `labelled`, each row needs a label and its file must exist. Labels that differ only in letter case
    take the first spelling, and "normal" is always in lower case.
    """
    try:
        text, guessed = _decode(read_source(path))
    except PcgError as error:
        raise PcgError("bad_manifest", f"{Path(path).name}: {error}") from None
    header, records = _find_header(text, ["subject", "file"] + ["label"] * labelled)
    locate = _locator(Path(path).parent)
    rows, faults = [], []
    for line, cells in records:
        if not cells:
            faults.append(
                f"line {line}: it cannot be read from here on. Look for a quote that is not closed."
            )
        # Files that were joined end to end repeat their header.
        elif _names(cells) != header:
            try:
                rows.append(_row(line, cells, header, locate, labelled))
            except PcgError as error:
                faults.append(f"line {line}: {error}")
    if faults:
        more = [f"and {len(faults) - _MAX_NAMED_ROWS} more"] * (len(faults) > _MAX_NAMED_ROWS)
        raise _refusal("\n  ".join(["has rows to mend:", *faults[:_MAX_NAMED_ROWS], *more]))
    if not rows:
        raise _refusal("has a header but no rows. Add a row for each recording.")
    for row in rows if guessed else ():
        if odd := next(
            (cell for cell in (row.subject, row.file, row.label or "") if not cell.isascii()), None
        ):
            _log.warning(
                "The manifest is not Unicode and was read as Western European, which gives %r on line %d. "
                "If that is wrong: %s",
                *(odd, row.line, _SAVE_AS),
            )
            break
    return _for_training(rows) if labelled else rows


def _refusal(text: str) -> PcgError:
    return PcgError("bad_manifest", f"The manifest {text}")


def _decode(data: bytes) -> tuple[str, bool]:
    """The text, and whether its encoding had to be guessed."""
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise _refusal(f"is a workbook, not a CSV file. {_SAVE_AS}")
    encodings = [encoding for encoding, marks in _MARKS.items() if data.startswith(marks)][:1]
    if not encodings and data[:2].count(0) == 1:
        encodings = ["utf-16-le" if data[0] else "utf-16-be"]
    for encoding in encodings or ["utf-8", "cp1252"]:
        try:
            text = data.decode(encoding).rstrip("\0\x1a")
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text, encoding == "cp1252"
    raise _refusal(f"is not text in an encoding that can be read. {_SAVE_AS}")


def _records(text: str, separator: str) -> _Records:
    """The rows that are not empty, each with its first line. One with no cells is where reading failed."""
    lines = io.StringIO(text, newline="").readlines()
    parse = partial(csv.reader, delimiter=separator, skipinitialspace=True)
    reader = parse(lines)
    line = 1
    try:
        for raw in reader:
            if reader.line_num > line:
                # A stray quote is harmless within a line, but an open one would swallow the rows after it.
                next(parse(lines[line - 1 : reader.line_num], strict=True))
            cells = [cell.strip().strip("\ufeff\u200b").strip() for cell in raw]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        yield line, []


def _names(cells: list[str]) -> list[str]:
    return [cell.strip('"').casefold() for cell in cells]


def _find_header(text: str, needed: list[str]) -> tuple[list[str], _Records]:
    nearest: list[str] = []
    for separator in _SEPARATORS:
        records = _records(text, separator)
        for line, cells in islice(records, _MAX_TITLE_ROWS):
            header = _names(cells)
            if set(needed) <= set(header):
                _check_header(header, line)
                return header, records
            nearest = max(nearest, [name for name in _COLUMNS if name in header], key=len)
    missing = " or ".join(name for name in needed if name not in nearest)
    columns = ", ".join(name for name in _COLUMNS if name in (*needed, "position"))
    raise _refusal(f"has no column named {missing}. Its header must name the columns {columns}.")


def _check_header(header: list[str], line: int) -> None:
    for name in _COLUMNS:
        if header.count(name) > 1:
            raise _refusal(f"has two columns named {name} on line {line}. Keep one.")
    # Beside an unknown column, a missing one is more likely misspelt than left out.
    if "position" not in header and not set(header) <= {*_COLUMNS, ""}:
        raise _refusal(f"has no column named position on line {line}. Add one; its cells may be empty.")


def _row(
    line: int, cells: list[str], header: list[str], locate: Callable[[str], Path], labelled: bool
) -> Row:
    def fault(text: str) -> PcgError:
        return PcgError("bad_manifest", text)

    if len(cells) > len(header):
        raise fault("it has more cells than the header. Put a name that holds a separator in quotes.")
    fields = dict(zip(header, cells, strict=False))
    subject, position, file, label = (fields.get(name, "") for name in _COLUMNS)
    if any("\n" in cell or "\r" in cell for cell in (subject, position, file, label)):
        raise fault("a cell runs over several lines. Look for a quote that is not closed.")
    for name in ("subject", "file", "label") if labelled else ("subject", "file"):
        if not fields.get(name):
            raise fault(f"the {name} is empty.")
    place = Position.parse(position) if position else None
    path = locate(file)
    if labelled and not os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises for an overlong name)
        raise fault(f"the file {file!r} does not exist. Paths count from the manifest's folder.")
    subject, label = (unicodedata.normalize("NFC", text) for text in (subject, label))
    return Row(line, subject, place, file, path, label or None)


def _locator(folder: Path) -> Callable[[str], Path]:
    """Finds files as Windows and macOS do, where letter case and the form of an accent do not matter."""

    def folded(name: str) -> str:
        return unicodedata.normalize("NFC", name).casefold()

    @cache
    def listing(parent: Path) -> dict[str, list[str]]:
        names: dict[str, list[str]] = {}
        for _, folders, files in islice(os.walk(parent), 1):
            for name in folders + files:
                names.setdefault(folded(name), []).append(name)
        return names

    def locate(file: str) -> Path:
        if os.path.lexists(folder / file):
            return folder / file
        path = folder
        for part in Path(file.replace("\\", "/")).parts:
            alike = [] if os.path.lexists(path / part) else listing(path).get(folded(part), [])
            path /= alike[0] if len(alike) == 1 else part
        return path

    return locate


def _for_training(rows: list[Row]) -> list[Row]:
    owners: dict[Path, Row] = {}
    for row in rows:
        if (owner := owners.setdefault(row.path, row)).subject != row.subject:
            _log.warning(
                "Lines %d and %d of the manifest give one file to two subjects, which flatters every figure.",
                *(owner.line, row.line),
            )
            break
    spellings = {"normal": "normal"}
    return [
        replace(row, label=row.label and spellings.setdefault(row.label.casefold(), row.label))
        for row in rows
    ]
