"""Reads a chest position out of a file's name."""

import re
import unicodedata

from pcgweb.recording import Position

# Beside the accepted names: other short forms that people give to files.
_WORDS = {name: position for position in Position for name in position.names} | {
    "aort": Position.AORTIC,
    "ursb": Position.AORTIC,
    "pulm": Position.PULMONIC,
    "ulsb": Position.PULMONIC,
    "tric": Position.TRICUSPID,
    "mitr": Position.MITRAL,
}
# How the full words begin, also where they run into the next, as in "aorticarea", or are not English.
_STEMS = {
    Position.AORTIC: ("aorta", "aorti"),
    Position.PULMONIC: ("pulmon",),
    Position.TRICUSPID: ("tricusp", "trikusp"),
    Position.MITRAL: ("mitral", "apex", "apical"),
}
# Erb's point, the carotids, the axilla, and CirCor's mark for any other spot.
_OTHER_SITES = {"erb", "erbs", "erbspoint", "carotid", "axilla", "phc"}
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+")


def position_in(name: str) -> Position | None:
    """None if the name holds no position, or two. A word outranks an abbreviation, which may be initials."""
    words = [word for word in _words(name) if _position(word)]
    full = [word for word in words if len(word) > 3]
    found = {_position(word) for word in full or ([] if names_another_site(name) else words)}
    return found.pop() if len(found) == 1 else None


def names_another_site(name: str) -> bool:
    """Whether the name holds a spot that is none of the four."""
    return not _OTHER_SITES.isdisjoint(_words(name))


def without_position(name: str) -> str:
    """What the files of one exam have in common."""
    rest = _WORD.sub(lambda word: "" if _position(word[0].lower()) else word[0], name)
    return " ".join(re.split(r"[\s_-]+", rest)).strip()


def _words(name: str) -> list[str]:
    plain = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    return [word.lower() for word in _WORD.findall(plain)]


def _position(word: str) -> Position | None:
    return _WORDS.get(word) or next((p for p, stems in _STEMS.items() if word.startswith(stems)), None)
