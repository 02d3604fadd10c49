"""What the server tells the scripts of both pages, about twice a second."""

from pcgweb.capture.coach import Coaching
from pcgweb.recording import Position, Value


class Sound(Value):
    """16-bit little-endian samples in base64, from sample `start` on. None before `oldest` can be had."""

    start: int
    pcm: str
    oldest: int


class Status(Value):
    """`position` is where the recorder's microphone is, while it is open. `number` makes each one news."""

    number: int = 0
    position: Position | None = None
    recording: bool = False
    coaching: Coaching | None = None
    person_away: bool = False
    no_voice: bool = False
    hears_voice: bool = False
    sound: Sound | None = None
