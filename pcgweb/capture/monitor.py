"""The way to hear the recorder while it records."""

from typing import Protocol

from pcgweb.capture.coach import Coaching
from pcgweb.recording import Position


class Monitor(Protocol):
    """Is told of each sample once, in order, and before any analysis of it. No call may block."""

    def on_sound(self, pcm: bytes, rate_hz: int, position: Position, keep: bool) -> None:
        """16-bit little-endian samples, which are part of a recording if they are to `keep`."""

    def on_coaching(self, coaching: Coaching) -> None: ...

    def on_silence(self) -> None:
        """The recording is whole, or the microphone has closed."""
