"""Reads a list of recordings as spreadsheets save it."""

import logging
import os
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

from pcgweb.age import Age
from pcgweb.audio.source import read_source
from pcgweb.errors import PcgError, memory_errors
from pcgweb.language import english, tr
from pcgweb.manifest.columns import Header, names_no_site, read_header, read_position
from pcgweb.manifest.paths import locator
from pcgweb.manifest.people import common_age
from pcgweb.manifest.tables import Table, read_tables, refusal
from pcgweb.recording import Position

_MAX_TITLE_ROWS = 50
_MAX_NAMED_ROWS = 20

_log = logging.getLogger(__name__)


@dataclass(frozen=True, slots=True)
class Row:
    """One recording. `line` counts from 1. `file` is as written, and `path` is where that is.

    `age` is the subject's, from whichever of their rows give one. `warnings` tell of an unclear one.
    """

    line: int
    subject: str
    position: Position | None
    file: str
    path: Path
    label: str | None
    age: Age | None = None
    symptoms: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


@memory_errors()
def read_manifest(path: str | os.PathLike[str], *, labelled: bool) -> list[Row]:
    """Read a list of recordings from a CSV file or a workbook (.xlsx or .ods).

    Args:
        path: A table with the columns subject, position and file, or with subject and one for each position.
            It may have columns for the age and the symptoms too.
        labelled: Whether each row needs a label, and its file must exist. Labels that differ only in letter
            case take the first spelling, and "normal" is always in lower case.

    Returns:
        A row for each recording. One from a site that is none of the four positions has no position.

    Raises:
        PcgError: With the code bad_manifest, and a message that names the bad rows by their lines.
    """
    try:
        data = read_source(path)
    except PcgError as error:
        raise PcgError(
            "bad_manifest", english("{file}: {reason}", file=Path(path).name, reason=error)
        ) from None
    header, table = _find_header(read_tables(data), ["subject", "file"] + ["label"] * labelled)
    locate = locator(Path(path).parent)
    rows, faults = [], []
    other_sites: dict[str, int] = {}
    for line, cells in table.records:
        if not cells:
            faults.append(
                english(
                    "line {line}: it cannot be read from here on. Look for a quote that is not closed.",
                    line=line,
                )
            )
        # Files that were joined end to end repeat their header.
        elif not header.is_repeated_in(cells):
            try:
                # A sheet has no separator to be mistaken, so a cell beyond its header is only a note.
                for site, row in _rows(
                    line, cells[: len(header.cells)] if table.sheet else cells, header, locate, labelled
                ):
                    rows.append(row)
                    if row.position is None and not names_no_site(site):
                        other_sites.setdefault(site, line)
            except PcgError as error:
                faults.append(english("line {line}: {reason}", line=line, reason=error))
    if faults:
        more = [english("and {count} more", count=len(faults) - _MAX_NAMED_ROWS)] * (
            len(faults) > _MAX_NAMED_ROWS
        )
        raise refusal(
            "\n  ".join([english("The manifest has rows to mend:"), *faults[:_MAX_NAMED_ROWS], *more])
        )
    if not rows:
        raise refusal(english("The manifest has a header but no rows. Add a row for each recording."))
    for site, line in islice(other_sites.items(), _MAX_NAMED_ROWS):
        _log.warning(
            tr(
                "{site!r} (line {line}) is none of the four positions, so it is analysed without one.",
                site=site,
                line=line,
            )
        )
    if table.guessed:
        _warn_of_encoding(rows)
    rows = _with_one_age_each(rows)
    return _for_training(rows) if labelled else rows


def _find_header(tables: list[Table], needed: list[str]) -> tuple[Header, Table]:
    missing, found = needed, []
    for table in tables:
        for line, cells in islice(table.records, _MAX_TITLE_ROWS):
            header = read_header(cells)
            missing = min(missing, header.lacks(needed), key=len)
            if not header.lacks(needed):
                found.append((header, table, line))
                break
    if not found:
        columns = ", ".join([needed[0], "position", *needed[1:]])
        raise refusal(
            english(
                "The manifest has no column named {alternatives}. Its header must name the columns "
                "{columns}; or a column for each position may take the place of position and file.",
                alternatives=" or ".join(missing),
                columns=columns,
            )
        )
    header, table, line = found[0]
    header.check(line)
    if table.sheet and found[1:]:
        others = ", ".join(repr(other.sheet) for _, other, _ in found[1:])
        _log.warning(
            tr(
                "Only the sheet {sheet!r} was read, and not {others}. Put all rows on one sheet.",
                sheet=table.sheet,
                others=others,
            )
        )
    return header, table


def _rows(
    line: int, cells: list[str], header: Header, locate: Callable[[str], Path], labelled: bool
) -> list[tuple[str, Row]]:
    """The recordings on one line, each with its site as it is written."""

    def fault(text: str) -> PcgError:
        return PcgError("bad_manifest", text)

    if len(cells) > len(header.cells):
        raise fault(
            english("it has more cells than the header. Put a name that holds a separator in quotes.")
        )
    fields = {name: cells[at] for name, at in header.columns.items() if at < len(cells)}
    subject, site, label = (fields.get(name, "") for name in ("subject", "position", "label"))
    wide = header.wide_files(cells) if header.wide else []
    if any("\n" in cell or "\r" in cell for cell in (*fields.values(), *(file for *_, file in wide))):
        raise fault(english("a cell runs over several lines. Look for a quote that is not closed."))
    for name in ("subject", "file", "label") if labelled else ("subject", "file"):
        if not (fields.get(name) or (name == "file" and wide)):
            raise fault(
                english("it names no file.")
                if name == "file" and header.wide
                else english("the {name} is empty.", name=name)
            )
    subject, label = (unicodedata.normalize("NFC", text) for text in (subject, label))
    age, warnings = None, []
    try:
        age = header.person.read_age(cells)
    except PcgError as error:
        # No reason to refuse the row: the recording can still be screened, as one of unknown age.
        warnings.append(english("The age on line {line} was left out. {reason}", line=line, reason=error))
    person = age, header.person.read_symptoms(cells), tuple(warnings)
    rows = []
    for written, position, file in wide or [(site, read_position(site), fields["file"])]:
        path = locate(file)
        if labelled and not os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises for an overlong name)
            raise fault(
                english(
                    "the file {file!r} does not exist. Paths count from the manifest's folder.", file=file
                )
            )
        rows.append((written, Row(line, subject, position, file, path, label or None, *person)))
    return rows


def _with_one_age_each(rows: list[Row]) -> list[Row]:
    # For each subject, the first line that gives each age.
    lines: dict[str, dict[Age, int]] = {}
    for row in rows:
        if row.age is not None:
            lines.setdefault(row.subject, {}).setdefault(row.age, row.line)

    def settled(row: Row) -> Row:
        given = lines.get(row.subject, {})
        warnings = row.warnings
        if len(given) > 1:
            first, second = islice(given.values(), 2)
            warnings += (
                english(
                    "Lines {first} and {second} give different ages, so any age between is allowed for.",
                    first=first,
                    second=second,
                ),
            )
        return replace(row, age=common_age(list(given)), warnings=warnings)

    return list(map(settled, rows)) if lines else rows


def _warn_of_encoding(rows: list[Row]) -> None:
    for row in rows:
        if odd := next(
            (cell for cell in (row.subject, row.file, row.label or "") if not cell.isascii()), None
        ):
            _log.warning(
                tr(
                    "The manifest is not Unicode and was read as Western European, "
                    "which gives {cell!r} on line {line}. "
                    'If that is wrong: Save it as "CSV UTF-8".',
                    cell=odd,
                    line=row.line,
                )
            )
            return


def _for_training(rows: list[Row]) -> list[Row]:
    owners: dict[Path, Row] = {}
    for row in rows:
        if (owner := owners.setdefault(row.path, row)).subject != row.subject:
            _log.warning(
                tr(
                    "Lines {first} and {second} of the manifest give one file to two subjects, "
                    "which flatters every figure.",
                    first=owner.line,
                    second=row.line,
                )
            )
            break
    spellings = {"normal": "normal"}
    return [
        replace(row, label=row.label and spellings.setdefault(row.label.casefold(), row.label))
        for row in rows
    ]
