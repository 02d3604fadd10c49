"""One unbroken run of sound from the browser, put together from its chunks."""

import math
import threading
import time
from concurrent.futures import Future

import numpy as np

from pcgweb.capture.coach import RECENT_S, Coaching, Cue, cue_for, share_recorded
from pcgweb.capture.messages import Chunk
from pcgweb.capture.monitor import Monitor
from pcgweb.capture.worker import COACHING
from pcgweb.errors import PcgError
from pcgweb.language import english
from pcgweb.recording import Recording
from pcgweb.runtime import ModelsDir

MAX_RECORDING_S = 30
MAX_LISTENING_S = 120
# However fast chunks come, a stream costs a bounded share of a core.
_CUE_EVERY_S = 0.2
_SHARE_EVERY_S = 0.8
# A shared stream comes in far shorter chunks, and is coached no more often than any other.
_CUE_IN_BACKGROUND_EVERY_S = 0.3
# Analyses that overlap pass the interpreter's lock around, and all end later.
_ONE_AT_A_TIME = threading.Lock()


class Stream:
    def __init__(self, first: Chunk, models: ModelsDir) -> None:
        self.name = first.stream
        self.received = 0
        self._rate_hz = first.rate_hz
        self._keep = first.keep
        self._models = models
        self._pcm = bytearray()
        self._cue, self._cued_at = Cue.LISTENING, -math.inf
        self._share, self._shared_at = 0.0, -math.inf
        self._coaching: Future[None] | None = None

    def add(self, chunk: Chunk, monitor: Monitor | None = None) -> bool:
        """Take what is new in a chunk. True when the stream now ends where the chunk does."""
        end = chunk.offset + len(chunk.pcm) // 2
        limit_s = MAX_RECORDING_S if self._keep else MAX_LISTENING_S
        if end > limit_s * self._rate_hz:
            raise PcgError(
                "too_long",
                english(
                    "The microphone was stopped after {limit_s:d} seconds. Start again.", limit_s=limit_s
                ),
            )
        if chunk.offset <= self.received < end:
            new = chunk.pcm[2 * (self.received - chunk.offset) :]
            self._pcm += new
            if monitor:
                monitor.on_sound(new, self._rate_hz, chunk.position, self._keep)
            self.received = end
            if not self._keep:
                del self._pcm[: -2 * round(RECENT_S * self._rate_hz)]
        return self.received == end

    def recording(self, warnings: tuple[str, ...] = ()) -> Recording:
        return Recording(np.frombuffer(bytes(self._pcm), "<i2"), self._rate_hz, warnings)

    def advice(self) -> Coaching:
        now = time.monotonic()
        if now - self._cued_at >= _CUE_EVERY_S:
            with _ONE_AT_A_TIME:
                self._coach(self.recording(), now)
        return Coaching(cue=self._cue, share=self._share)

    def latest_advice(self) -> Coaching:
        """Waits for no analysis: the next advice is worked out in the background."""
        now = time.monotonic()
        if self._coaching and self._coaching.done():
            finished, self._coaching = self._coaching, None
            finished.result()
        if not self._coaching and now - self._cued_at >= _CUE_IN_BACKGROUND_EVERY_S:
            self._coaching = COACHING.submit(self._coach, self.recording(), now)
        return Coaching(cue=self._cue, share=self._share)

    def _coach(self, recording: Recording, now: float) -> None:
        self._cue, self._cued_at = cue_for(recording, self._models), now
        if self._keep and now - self._shared_at >= _SHARE_EVERY_S:
            self._share, self._shared_at = share_recorded(recording, self._models), now
