"""What the server tells the scripts of both pages, about twice a second."""

from pcgweb.capture.coach import Cue
from pcgweb.recording import Position, Value


class Sound(Value):
    """16-bit little-endian samples in base64, from sample `start` on. None before `oldest` can be had."""

    start: int
    pcm: str
    oldest: int


class Status(Value):
    """Codes and no words, since the person and a listener may read different languages.

    `position` is where the recorder's microphone is, while it is open. `cue` and `share` are the coach's.
    `number` makes each one news.
    """

    number: int = 0
    position: Position | None = None
    recording: bool = False
    cue: Cue | None = None
    share: float = 0
    person_away: bool = False
    no_voice: bool = False
    hears_voice: bool = False
    sound: Sound | None = None
