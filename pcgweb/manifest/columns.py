"""What a manifest's headers and position cells mean, in the words that people use."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from difflib import get_close_matches

from pcgweb.audio.signals import words
from pcgweb.errors import PcgError
from pcgweb.language import english
from pcgweb.manifest.people import PersonColumns
from pcgweb.manifest.tables import refusal
from pcgweb.recording import Position

# Each column's names, without spaces or signs. Of several in one header, the earliest here is taken.
_NAMES = {
    "subject": (
        "subject",
        "(subject|patient|participant|person|case)(id|code|number|no)",
        "patient|participant|person|case|pid|mrn",
        "id",
        "(subject|patient|participant)?name",
    ),
    "position": (
        "position",
        "(auscultation|recording|chest|listening)(position|location|site|area|point)",
        "pos|location|area|valve",
        "site",
    ),
    "file": (
        "file",
        "(file|audio|wav|sound|recording)?(file)?path",
        "(audio|wav|sound|recording)?file(name)?",
        "recording|audio|wav|sound",
    ),
    "label": ("label", "class", "diagnosis", "condition|category|target"),
}
_FILE_WORDS = re.compile(r"\b(file|filename|name|path|recording|audio|wav|sound|\d+)\b")
_RECORDING = re.compile(
    r".\.(wav|flac|aiff?|caf|mp[34]|m4a|aac|ogg|opus|webm|3gp|amr|wma|hea|mat|raw|pcm)$", re.I
)
_OTHER_SITES = re.compile(r"\b(erbs?|phc|carotid|axilla)\b")
_NOT_THE_HEART = re.compile(r"\b(lungs?|bowel|abdomen|trachea)\b")
_NOTHING = re.compile(r"|-+|\?|n/?a|none|unknown|missing", re.IGNORECASE)


@dataclass(frozen=True)
class Header:
    """`columns` has the index of subject, position, file and label; `wide`, those named for a position."""

    cells: tuple[str, ...]
    columns: dict[str, int]
    wide: dict[int, Position]
    person: PersonColumns

    def lacks(self, needed: Sequence[str]) -> list[str]:
        return [name for name in needed if name not in self.columns and not (name == "file" and self.wide)]

    def is_repeated_in(self, cells: Sequence[str]) -> bool:
        return [cell.strip('"').casefold() for cell in cells] == [cell.casefold() for cell in self.cells]

    def check(self, line: int) -> None:
        for name, at in self.columns.items():
            ranks = [_rank(name, cell) for cell in self.cells]
            if ranks.count(ranks[at]) > 1:
                raise refusal(
                    english(
                        "The manifest has two columns named {name} on line {line}. Keep one.",
                        name=name,
                        line=line,
                    )
                )
        # Beside an unknown column, a missing one is more likely misspelt than left out.
        unknown = any(cell and not self._knows(at) for at, cell in enumerate(self.cells))
        if unknown and not self.wide and "position" not in self.columns:
            raise refusal(
                english(
                    "The manifest has no column named position on line {line}. Add one; its cells may be "
                    "empty.",
                    line=line,
                )
            )

    def wide_files(self, cells: Sequence[str]) -> list[tuple[str, Position | None, str]]:
        """Each file in a row, with its column's name and position. One at any other site has no position."""
        files = [
            (name, self.wide.get(at), cell)
            for at, (name, cell) in enumerate(zip(self.cells, cells, strict=False))
            if not _NOTHING.fullmatch(cell) and not self._knows(at)
            if at in self.wide or _RECORDING.search(cell) or _OTHER_SITES.search(words(name))
        ]
        return sorted(files, key=lambda file: [*Position, None].index(file[1]))

    def _knows(self, at: int) -> bool:
        return at in self.columns.values() or at in self.person


def read_header(row: Sequence[str]) -> Header:
    cells = tuple(cell.strip('"') for cell in row)
    columns = {}
    for name in _NAMES:
        if ranked := [(rank, at) for at, cell in enumerate(cells) if (rank := _rank(name, cell)) is not None]:
            columns[name] = min(ranked)[1]
    wide = {}
    for at, cell in enumerate(() if "file" in columns else cells):
        with suppress(PcgError):
            wide[at] = Position.parse(_FILE_WORDS.sub("", words(cell)))
    # A lone letter is a position only among the other three.
    if len({cells[at].lower() for at in wide if len(cells[at]) == 1}) < len(Position):
        wide = {at: position for at, position in wide.items() if len(cells[at]) > 1}
    return Header(cells, columns, wide, PersonColumns.of(cells))


def read_position(cell: str) -> Position | None:
    """None for a site that is none of the four. A misspelt position, or another organ, is refused."""
    try:
        return Position.parse(cell)
    except PcgError:
        text = words(cell)
        names = [name for position in Position for name in position.names if len(name) > 4]
        if _NOT_THE_HEART.search(text) or (
            not re.search(r"\d", text) and get_close_matches(text, names, cutoff=0.8)
        ):
            raise
    with suppress(PcgError):
        return Position.parse(re.sub(r"\b\d+$", "", text))
    return None


def names_no_site(cell: str) -> bool:
    return bool(_NOTHING.fullmatch(cell))


def _rank(name: str, cell: str) -> int | None:
    plain = re.sub(r"[\W_]", "", re.sub(r"\(.*\)", "", cell[:100])).casefold()
    return next((rank for rank, mark in enumerate(_NAMES[name]) if re.fullmatch(mark, plain)), None)
