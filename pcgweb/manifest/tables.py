"""The rows of a CSV file or a workbook, as text."""

import csv
import io
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from xml.etree import ElementTree

from pcgweb.audio.limits import MAX_FILE_BYTES
from pcgweb.audio.text import decode_text
from pcgweb.errors import PcgError
from pcgweb.language import english

SAVE_AS = english('Save it as "CSV UTF-8".')
_SEPARATORS = ",;\t|"
_MAX_CELLS = 10_000_000
_FILLED_CELL = re.compile(rb'<(?:\w{1,9}:)?c [^<>]{0,200}?\br="([A-Z]{1,3})(\d{1,7})"[^<>/]{0,200}>')

Records = Iterator[tuple[int, list[str]]]


@dataclass(frozen=True)
class Table:
    """`records` are the rows that are not empty, each with its first line.

    `sheet` is the name of a workbook's sheet. `guessed` tells that a text's encoding had to be guessed.
    """

    records: Records
    sheet: str | None = None
    guessed: bool = False


def refusal(*sentences: str) -> PcgError:
    return PcgError("bad_manifest", " ".join(sentences))


def read_tables(data: bytes) -> list[Table]:
    """A workbook's sheets, or a text as each separator would part it."""
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return _sheets(data)
    text, guessed = decode_text(data) or ("\0", False)
    if "\0" in text:
        raise refusal(english("The manifest is not text in an encoding that can be read."), SAVE_AS)
    return [Table(_records(text, separator), guessed=guessed) for separator in _SEPARATORS]


def _records(text: str, separator: str) -> Records:
    """A row with no cells is where reading failed."""
    lines = io.StringIO(text, newline="").readlines()
    parse = partial(csv.reader, delimiter=separator, skipinitialspace=True)
    reader = parse(lines)
    line = 1
    try:
        for raw in reader:
            if reader.line_num > line:
                # A stray quote is harmless within a line, but an open one would swallow the rows after it.
                next(parse(lines[line - 1 : reader.line_num], strict=True))
            if cells := _trimmed(raw):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        yield line, []


def _trimmed(row: Iterable[str]) -> list[str]:
    cells = [cell.strip().strip("\ufeff\u200b").strip() for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _sheets(data: bytes) -> list[Table]:
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    try:
        padded = _padded_numbers(data)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        tables = []
        for about in workbook.sheets_metadata:
            if about.visible == SheetVisibleEnum.Visible:
                sheet = workbook.get_sheet_by_name(about.name)
                rows = [
                    [_shown(cell, padded) for cell in row] for row in sheet.to_python(skip_empty_area=False)
                ]
                # A subject's cell is often merged down its rows.
                for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
                    for row in rows[top + 1 : bottom + 1]:
                        row[left : left + 1] = rows[top][left : left + 1]
                records = ((line, cells) for line, cells in enumerate(map(_trimmed, rows), 1) if cells)
                tables.append(Table(records, about.name))
    except (CalamineError, zipfile.BadZipFile, NotImplementedError, UnicodeError, OSError):
        raise refusal(
            english("The manifest is no workbook that can be read, or has a password."), SAVE_AS
        ) from None
    return tables


def _check_extent(archive: zipfile.ZipFile, name: str) -> None:
    """Calamine makes room for every cell up to the last, and ends the process if there is too little."""
    columns = rows = 0
    # A part that cannot be unpacked is Calamine's to report.
    with suppress(zlib.error, EOFError, OSError, OverflowError, RuntimeError, ValueError):
        for letters, row in (cell.groups() for cell in _FILLED_CELL.finditer(archive.read(name))):
            columns = max(columns, sum((each - 64) * 26**at for at, each in enumerate(reversed(letters))))
            rows = max(rows, int(row))
    if columns * rows > _MAX_CELLS:
        raise refusal(
            english(
                "The manifest has cells as far out as row {rows} and column {columns}. Delete the stray "
                "ones.",
                rows=rows,
                columns=columns,
            )
        )


def _shown(cell: object, padded: dict[int, str]) -> str:
    if isinstance(cell, float | int) and not isinstance(cell, bool) and cell % 1 == 0:
        return padded.get(int(cell), str(int(cell)))
    return str(cell)


def _padded_numbers(data: bytes) -> dict[int, str]:
    """The numbers that a format shows with leading zeros, as 007. Calamine gives only their values."""
    if not data.startswith(b"PK"):
        return {}
    shown: list[str] = []
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
            raise refusal(
                english(
                    "The manifest unpacks to more than {megabytes} MB.", megabytes=MAX_FILE_BYTES // 1_000_000
                ),
                SAVE_AS,
            )
        for name in archive.namelist():
            if name.startswith("xl/worksheets/"):
                _check_extent(archive, name)

        def found(name: str, path: str) -> list[ElementTree.Element]:
            # Whatever is wrong with a part is Calamine's to report.
            with suppress(Exception):
                return ElementTree.fromstring(archive.read(name)).findall(path)
            return []

        for cell in found("content.xml", ".//{*}table-cell"):
            if any(name.endswith("}value") for name in cell.attrib):
                shown.append("".join(cell.itertext()))
        codes = {
            each.get("numFmtId"): each.get("formatCode", "") for each in found("xl/styles.xml", "*/{*}numFmt")
        }
        styles = (codes.get(each.get("numFmtId"), "") for each in found("xl/styles.xml", "{*}cellXfs/{*}xf"))
        widths = {str(at): len(code) for at, code in enumerate(styles) if re.fullmatch("00+", code)}
        for name in archive.namelist() if widths else ():
            for cell in found(name, ".//{*}c") if name.startswith("xl/worksheets/") else ():
                if cell.get("t", "n") == "n" and (value := cell.findtext("{*}v")):
                    shown.append(value.zfill(widths.get(cell.get("s", ""), 0)))
    return {int(text): text for text in shown if re.fullmatch(r"0\d{1,20}", text)}
