"""Fonts for the report: FiraGO from its package, and the system's for the scripts that it lacks."""

import io
import os
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from pcgweb.exam.record import Person
from pcgweb.language import tr

_FOLDERS = (
    "/usr/share/fonts",
    "/usr/local/share/fonts",
    "~/.local/share/fonts",
    "~/.fonts",
    "/System/Library/Fonts",
    "/Library/Fonts",
    "~/Library/Fonts",
    "$WINDIR/Fonts",
)
# Plain faces of wide reach are tried first, and bold and slanted ones never.
_WIDE = re.compile(r"NotoSansCJK|wqy|Hiragino Sans|Arial Unicode|msyh|malgun|Nirmala|DroidSansFallback", re.I)
_STYLED = re.compile(r"bold|italic|oblique|black|thin|light|condensed|lastresort", re.I)
_MAX_FALLBACKS = 8
_MAX_QUOTED = 10


@dataclass(frozen=True)
class Coverage:
    """The system fonts that a text needs, and the characters that no font has."""

    fallbacks: tuple[Path, ...]
    missing: frozenset[str]


def main_font(*, bold: bool) -> bytes:
    """FiraGO has Latin, Greek, Cyrillic, Arabic, Hebrew, Devanagari, Thai and Georgian."""
    import pymupdf_fonts

    return bytes(pymupdf_fonts.myfont("figbo" if bold else "figo"))


def typed_text(person: Person) -> str:
    return unicodedata.normalize("NFC", " ".join([person.name, *person.symptoms, person.notes]))


def font_warning(person: Person) -> str | None:
    """What to tell the person if the PDF cannot show all that they typed."""
    text = typed_text(person)
    missing = coverage(text).missing
    if not missing:
        return None
    quoted = [character for character in dict.fromkeys(text) if character in missing]
    characters = " ".join(quoted[:_MAX_QUOTED])
    if len(quoted) > _MAX_QUOTED:
        return tr(
            "The PDF cannot show {characters} and more, since no installed font has them, and puts ? "
            "in their place. The exam file keeps them as typed.",
            characters=characters,
        )
    return tr(
        "The PDF cannot show {characters}, since no installed font has them, and puts ? in their "
        "place. The exam file keeps them as typed.",
        characters=characters,
    )


def coverage(text: str) -> Coverage:
    needed = {
        ord(character) for character in text if not character.isascii() and not _is_invisible(character)
    }
    if needed:
        needed -= _main_characters()
    fallbacks: list[Path] = []
    for path in _system_fonts() if needed else ():
        if found := needed & _characters(path):
            fallbacks.append(path)
            needed -= found
        if not needed or len(fallbacks) == _MAX_FALLBACKS:
            break
    return Coverage(tuple(fallbacks), frozenset(map(chr, needed)))


def drawable(text: str, missing: frozenset[str]) -> str:
    """One paragraph, with ? for each missing character, and without the invisible ones that have no glyph."""
    # A no-break space stays: French sets one before a colon.
    text = re.sub(r"[^\S\xa0]+", " ", unicodedata.normalize("NFC", text).replace("\u202f", "\xa0")).strip()
    return "".join(
        "?" if character in missing else character
        for character in text
        if not _is_invisible(character) or character == " " or ord(character) in _main_characters()
    )


def _is_invisible(character: str) -> bool:
    is_variation_selector = "\ufe00" <= character <= "\ufe0f"
    return character.isspace() or is_variation_selector or unicodedata.category(character) in ("Cc", "Cf")


@cache
def _main_characters() -> frozenset[int]:
    return _characters(io.BytesIO(main_font(bold=False)))


@cache
def _system_fonts() -> tuple[Path, ...]:
    def found() -> Iterator[Path]:
        for folder in _FOLDERS:
            for parent, _, names in os.walk(os.path.expandvars(os.path.expanduser(folder))):  # noqa: PTH111
                yield from (
                    Path(parent, name) for name in names if name.lower().endswith((".ttf", ".otf", ".ttc"))
                )

    plain = (path for path in found() if not _STYLED.search(path.name))
    return tuple(sorted(plain, key=lambda path: (not _WIDE.search(path.name), "Sans" not in path.name, path)))


def _characters(file: Path | io.BytesIO) -> frozenset[int]:
    """What a font can draw as outlines; nothing if it is damaged, or holds pictures as emoji fonts do."""
    from fontTools.ttLib import TTFont

    try:
        with TTFont(file, fontNumber=0, lazy=True) as font:
            outlines = ("glyf" in font or "CFF " in font) and not any(
                t in font for t in ("CBDT", "sbix", "COLR")
            )
            return frozenset(font.getBestCmap() or ()) if outlines and "OS/2" in font else frozenset()
    except Exception:  # fontTools raises whatever a damaged table leads to
        return frozenset()
