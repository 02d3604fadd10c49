"""Reads a chest position out of a file's name."""

import re

from pcgweb.recording import Position

# Beside the accepted names: common variants, and the three letters that BMD-HS uses.
_WORDS = {name: position for position in Position for name in position.names} | {
    "aorta": Position.AORTIC,
    "aor": Position.AORTIC,
    "pulmonary": Position.PULMONIC,
    "pul": Position.PULMONIC,
    "tri": Position.TRICUSPID,
    "mit": Position.MITRAL,
    "apical": Position.MITRAL,
}
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+")


def position_in(name: str) -> Position | None:
    """None if the name holds no position, or two. A word outranks an abbreviation, which may be initials."""
    words = [word for word in map(str.lower, _WORD.findall(name)) if word in _WORDS]
    found = {_WORDS[word] for word in [word for word in words if len(word) > 3] or words}
    return found.pop() if len(found) == 1 else None


def without_position(name: str) -> str:
    """What the files of one exam have in common."""
    rest = _WORD.sub(lambda word: "" if word[0].lower() in _WORDS else word[0], name)
    return " ".join(re.split(r"[\s_-]+", rest)).strip()
