"""The conversation: each one hears all the others, and nobody hears anything during a recording."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable

import numpy as np

from pcgweb.live.playout import Pcm, PlayoutBuffer

RATE_HZ = 48_000
_LEAD_S = 0.06
_MICROPHONE_OFF_S = 1.5


class VoiceMixer:
    def __init__(self, muted: Callable[[], bool]) -> None:
        self._muted = muted
        self._lock = threading.Lock()
        self._speakers: list[Speaker] = []

    def join(self, permitted: Callable[[], bool]) -> Speaker:
        """A place in the conversation, which is silent both ways whenever `permitted` is false."""
        speaker = Speaker(self, permitted)
        with self._lock:
            self._speakers = [*(other for other in self._speakers if other.permitted()), speaker]
        return speaker

    def others(self, speaker: Speaker) -> list[Speaker]:
        """Those whom this speaker can talk with just now."""
        if self._muted() or not speaker.permitted():
            return []
        return [other for other in self._speakers if other is not speaker and other.permitted()]


class Speaker:
    """`speak` and `hear` are for one thread, the WebRTC loop's."""

    def __init__(self, mixer: VoiceMixer, permitted: Callable[[], bool]) -> None:
        self.permitted = permitted
        self._mixer = mixer
        self._incoming: dict[Speaker, PlayoutBuffer] = {}
        self._spoke_at = -math.inf

    @property
    def hears_a_microphone(self) -> bool:
        now = time.monotonic()
        return any(now - other._spoke_at < _MICROPHONE_OFF_S for other in self._mixer.others(self))

    def speak(self, samples: Pcm) -> None:
        self._spoke_at = time.monotonic()
        for other in self._mixer.others(self):
            if buffer := other._incoming.get(self):
                buffer.push(samples)

    def hear(self, count: int) -> Pcm | None:
        """The others' next `count` samples, or None if none of them is speaking."""
        # Whatever was still on its way from a speaker who is now muted goes with their buffer.
        self._incoming = {
            other: self._incoming.get(other) or PlayoutBuffer(RATE_HZ, _LEAD_S)
            for other in self._mixer.others(self)
        }
        voices = [voice for buffer in self._incoming.values() if (voice := buffer.pull(count)) is not None]
        if not voices:
            return None
        mixed: Pcm = np.clip(np.sum(voices, axis=0, dtype=np.int32), -32768, 32767).astype(np.int16)
        return mixed
