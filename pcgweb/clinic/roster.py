"""Reads the people of a screening round from a spreadsheet."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from itertools import islice

from pcgweb.age import MAX_AGE_YEARS, AgeRange
from pcgweb.clinic import limits
from pcgweb.clinic.names import tidy_name
from pcgweb.clinic.values import Roster, RosterEntry
from pcgweb.errors import PcgError, memory_errors
from pcgweb.exam.record import MAX_NAME_CHARS, writable
from pcgweb.language import english
from pcgweb.manifest.people import PersonColumns
from pcgweb.manifest.tables import SAVE_AS, Table, read_tables

_MAX_TITLE_ROWS = 50
_MAX_WARNINGS = 20
_WHO = "(?:student|pupil|child|patient|participant|person|subject|learner)s?"
# Headers without accents, spaces or signs.
_HEADERS = {
    "name": f"(?:{_WHO})?(?:full)?name(?:of(?:the)?{_WHO})?|names|nama(?:lengkap|siswa)?|नाम"
    "|nom(?:bre|e)?(?:completo?)?",
    "given": "(?:first|given|fore)names?|prenom|vorname|namadepan|nombres",
    "family": "(?:last|family|sur)name|apellidos?|sobrenome|nomdefamille|nachname|namabelakang",
    "who": _WHO,
    "reference": f"(?:{_WHO}|roll|admission)(?:id|number|no|code)|id|mrn|nisn?|reference"
    "|class|grade|group|kelas|clase|classe|turma",
    "born": "dob|dateofbirth|birthdate|birthday|born|tanggallahir|fechadenacimiento|datadenascimento"
    "|datedenaissance",
}
_TOTALS = re.compile(r"(grand )?totals?\b[\W\d]*", re.IGNORECASE)

# What `read_tables` says of a manifest, as `read_roster` words it, so that `from_english` knows it.
english("The list is not text in an encoding that can be read.")
english("The list is no workbook that can be read, or has a password.")
english("The list has cells as far out as row {rows} and column {columns}. Delete the stray ones.")
english("The list unpacks to more than {megabytes} MB.")


@dataclass(frozen=True)
class _Columns:
    header: list[str]
    names: list[int]
    references: list[int]
    born: list[int]
    person: PersonColumns


@memory_errors()
def read_roster(data: bytes) -> Roster:
    """Reads a list of people from a CSV file or a workbook (.xlsx or .ods).

    Args:
        data: A table with a column for the name, or one each for the first and the last name. It may have
            columns for the age or the date of birth, a number and a class.

    Raises:
        PcgError: With the code bad_roster.

    Examples:
        >>> read_roster(b"Name;Age\\nPupil 1;7,5\\n").people
        (RosterEntry(name='Pupil 1', age_years=7.5, reference=''),)
    """
    if len(data) > limits.MAX_ROSTER_BYTES:
        raise _refusal(
            english(
                "The list is larger than {megabytes} MB.", megabytes=limits.MAX_ROSTER_BYTES // 1_000_000
            ),
            SAVE_AS,
        )
    try:
        tables = read_tables(data)
    except PcgError as error:
        raise _refusal(error.message.replace("The manifest", "The list")) from None  # not translated
    found = [(table, columns) for table in tables if (columns := _find_header(table))]
    if not found:
        raise _refusal(english("The list has no column of names. Put a header above them that says Name."))
    # Each sheet of a workbook is read, as for a class each. Of a text's separators, one is right.
    if not found[0][0].sheet:
        found = [max(found, key=lambda each: len(each[1].header))]
    people: list[RosterEntry] = []
    warnings: list[str] = []
    for table, columns in found:
        people += _people(table, columns, warnings)
    if not 0 < len(people) <= limits.MAX_ROSTER_PEOPLE:
        raise _refusal(
            english(
                "The list must have from 1 to {most} people below its header.", most=limits.MAX_ROSTER_PEOPLE
            )
        )
    if found[1:]:
        warnings.insert(
            0, english("The people on {sheets} sheets were put into one round.", sheets=len(found))
        )
    if len(set(people)) < len(people):
        warnings.insert(0, english("Some rows are alike. Each is taken for a person of its own."))
    if found[0][0].guessed and not all(each.name.isascii() for each in people):
        doubt = english("The list is not Unicode, so check the accents in its names.")
        warnings.insert(0, f"{doubt} {SAVE_AS}")
    if more := warnings[_MAX_WARNINGS:]:
        warnings[_MAX_WARNINGS:] = [english("Further warnings: {number}.", number=len(more))]
    return Roster(tuple(people), tuple(warnings))


def _find_header(table: Table) -> _Columns | None:
    for _, cells in islice(table.records, _MAX_TITLE_ROWS):
        plain = [_plain(cell) for cell in cells]
        at = {
            kind: [index for index, cell in enumerate(plain) if re.fullmatch(pattern, cell)]
            for kind, pattern in _HEADERS.items()
        }
        # Beside a first or a last name, "name" is the other of the two. A lone "Pupils" is a title.
        names = [*at["given"], *at["name"], *at["family"]] or at["who"][: len(cells) - 1]
        if at["given"] and at["family"]:
            names = [at["given"][0], at["family"][0]]
        if names:
            return _Columns(plain, names, at["reference"], at["born"], PersonColumns.of(cells))
    return None


def _people(table: Table, columns: _Columns, warnings: list[str]) -> list[RosterEntry]:
    people: list[RosterEntry] = []
    for line, cells in islice(table.records, 2 * limits.MAX_ROSTER_PEOPLE):
        if not cells:
            raise _refusal(
                english(
                    "The list cannot be read from line {line} on. Look for a quote that is not closed.",
                    line=line,
                )
            )
        if list(map(_plain, cells)) == columns.header:
            continue
        if not table.sheet and len(columns.header) == 1:
            # With one column there is no separator, so a comma is part of the name.
            cells = [", ".join(cells)]
        elif not table.sheet and len(cells) > len(columns.header):
            raise _refusal(
                english(
                    "Line {line} has more cells than the header. Put a name with a comma in quotes.",
                    line=line,
                )
            )
        name = _joined(cells, columns.names)
        if not name or _TOTALS.fullmatch(name):
            warnings.append(english("Line {line} names nobody, and was left out.", line=line))
            continue
        try:
            name = tidy_name(name)
        except PcgError as error:
            raise _refusal(
                english("The name on line {line} cannot be used.", line=line), error.message
            ) from None
        age_years = None
        try:
            age_years = _age_years(cells, columns)
        except PcgError as error:
            left_out = english("The age on line {line} was left out.", line=line)
            warnings.append(f"{left_out} {error}")
        reference = writable(_joined(cells, columns.references))[:MAX_NAME_CHARS]
        people.append(RosterEntry(name, age_years, reference))
    if next(table.records, None):
        raise _refusal(
            english(
                "The list has more than {most} rows. Split it into several rounds.",
                most=limits.MAX_ROSTER_PEOPLE,
            )
        )
    return people


def _age_years(cells: Sequence[str], columns: _Columns) -> float | None:
    if isinstance(age := columns.person.read_age(cells), AgeRange):
        raise PcgError("bad_age", english("It is a range. Give one age, such as 7 or 6 months."))
    if age is not None or not (born := _joined(cells, columns.born[:1])):
        return age
    try:
        years = (date.today() - date.fromisoformat(born[:10])).days / 365.25
    except ValueError:
        years = -1
    if not 0 <= years <= MAX_AGE_YEARS:
        # 01/02/2015 is in January or in February, and only its writer knows which.
        raise PcgError("bad_age", english("Write a date of birth as year-month-day, such as 2015-02-01."))
    return round(years, 2)


def _joined(cells: Sequence[str], indices: Sequence[int]) -> str:
    return " ".join(word for index in indices if index < len(cells) for word in cells[index].split())


def _plain(cell: str) -> str:
    text = unicodedata.normalize("NFKD", re.sub(r"\(.*\)", "", cell[:100])).casefold()
    return re.sub(r"[\s_.:*#'\"\u2019\u0300-\u036f-]", "", text)


def _refusal(*sentences: str) -> PcgError:
    return PcgError("bad_roster", " ".join(sentences))
