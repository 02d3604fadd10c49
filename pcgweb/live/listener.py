"""Someone who has asked to listen."""

import secrets
import unicodedata
from dataclasses import dataclass, field
from enum import StrEnum

from pcgweb.errors import PcgError
from pcgweb.language import english
from pcgweb.recording import Position

MAX_NAME_LENGTH = 60
# Persian and Indic names need these two. Other invisible characters could hide or reorder the words nearby.
_JOINERS = "\u200c\u200d"


class Standing(StrEnum):
    WAITING = "waiting"
    ALLOWED = "allowed"
    DECLINED = "declined"
    REMOVED = "removed"
    GONE = "gone"


@dataclass(frozen=True)
class PositionRequest:
    position: Position
    retake: bool
    declined: bool = False


@dataclass(eq=False)
class Listener:
    """`session` is that of the one tab which is served. They may hear from sample `first_sample` on."""

    name: str
    key_digest: bytes = field(repr=False)
    session: str
    seen_at: float
    standing: Standing = Standing.WAITING
    first_sample: int = 0
    request: PositionRequest | None = None
    webrtc_blocked: bool = False
    id: str = field(default_factory=lambda: secrets.token_hex(4))


def checked_name(text: str) -> str:
    """The name on one line, without invisible characters."""
    too_long = PcgError(
        "bad_name", english("That name is too long. Use at most {count} characters.", count=MAX_NAME_LENGTH)
    )
    if len(text) > 10 * MAX_NAME_LENGTH:
        raise too_long
    visible = (c for c in text if c.isspace() or c in _JOINERS or unicodedata.category(c)[0] != "C")
    name = " ".join("".join(visible).split())
    if not any(character.isalnum() for character in name):
        raise PcgError("bad_name", english("Enter your name, so that the person knows who is asking."))
    if len(name) > MAX_NAME_LENGTH:
        raise too_long
    return name
