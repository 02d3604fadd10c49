"""The recorder's sound and coaching, on their way to the listeners."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING
from weakref import WeakSet

import numpy as np

from pcgweb.capture.coach import Coaching
from pcgweb.capture.connection import IDLE_S
from pcgweb.live.playout import Pcm, PlayoutBuffer
from pcgweb.recording import Position

if TYPE_CHECKING:
    from av import AudioResampler

RATE_HZ = 8000
# How far a listener on the websocket may fall behind and still hear everything.
KEPT_S = 30
# Hardly any: a track waits for late sound, so that the browser's buffer alone covers the whole way.
_LEAD_S = 0.02


@dataclass(frozen=True)
class Activity:
    """What the open microphone is doing. Unless it is `recording`, it is checked or seeks the heartbeat."""

    position: Position
    recording: bool
    coaching: Coaching | None = None


class HeartFeed:
    """The recorder's `Monitor`. It numbers the samples from the start of the share, at `RATE_HZ`."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self.end = 0
        self._clock = clock
        self._lock = threading.Lock()
        self._pcm = bytearray()
        self._buffers: WeakSet[PlayoutBuffer] = WeakSet()
        self._resampler: tuple[int, AudioResampler] | None = None
        self._activity: Activity | None = None
        self._heard_at = -math.inf
        self._closed = False

    @property
    def activity(self) -> Activity | None:
        return self._activity if self._clock() - self._heard_at < IDLE_S else None

    @property
    def recording(self) -> bool:
        activity = self.activity
        return activity is not None and activity.recording

    @property
    def oldest(self) -> int:
        """The first sample that is still kept."""
        return max(0, self.end - KEPT_S * RATE_HZ)

    def on_sound(self, pcm: bytes, rate_hz: int, position: Position, keep: bool) -> None:
        with self._lock:
            if self._closed:
                return
            if not (now := self._activity) or (now.position, now.recording) != (position, keep):
                self._activity = Activity(position, keep)
            self._heard_at = self._clock()
            samples = self._resampled(np.frombuffer(pcm, "<i2"), rate_hz)
            self._pcm += samples.astype("<i2").tobytes()
            del self._pcm[: -2 * KEPT_S * RATE_HZ]
            self.end += len(samples)
            for buffer in self._buffers:
                buffer.push(samples, keep=keep)

    def on_coaching(self, coaching: Coaching) -> None:
        with self._lock:
            if self._activity:
                self._activity = replace(self._activity, coaching=coaching)

    def on_silence(self) -> None:
        with self._lock:
            self._activity = None

    def read(self, start: int, limit: int) -> tuple[int, bytes]:
        """At most `limit` samples from `start` on, or from the oldest that is kept, and where they begin."""
        with self._lock:
            oldest = self.oldest
            start = min(max(start, oldest), self.end)
            return start, bytes(self._pcm[2 * (start - oldest) : 2 * (start - oldest + limit)])

    def subscribe(self) -> PlayoutBuffer:
        """A buffer that gets all sound from now on, for as long as the caller holds it."""
        buffer = PlayoutBuffer(RATE_HZ, _LEAD_S)
        with self._lock:
            self._buffers.add(buffer)
        return buffer

    def close(self) -> None:
        with self._lock:
            self._closed, self._activity, self._resampler = True, None, None
            self._pcm.clear()
            self._buffers.clear()

    def _resampled(self, samples: Pcm, rate_hz: int) -> Pcm:
        if rate_hz == RATE_HZ or not len(samples):
            return samples
        # FFmpeg's resampler, since soxr's stream holds sound back to work in large blocks.
        from av import AudioFrame, AudioResampler

        if not self._resampler or self._resampler[0] != rate_hz:
            self._resampler = rate_hz, AudioResampler("s16", "mono", RATE_HZ)
        frame = AudioFrame.from_ndarray(samples.astype(np.int16)[None], format="s16", layout="mono")
        frame.sample_rate = rate_hz
        parts = [part.to_ndarray()[0] for part in self._resampler[1].resample(frame)]
        return np.concatenate([samples[:0], *parts]).astype(np.int16)
