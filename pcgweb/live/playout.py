"""Turns sound that arrives in bursts into a steady flow."""

import threading

import numpy as np
from numpy.typing import NDArray

Pcm = NDArray[np.int16]

_MOST_HELD_S = 3.0
# A skip sounds like an early beat, so only a backlog that is large and lasting is skipped.
_SKIP_OVER_S = 0.08
_SKIP_KEPT_OVER_S = 0.5
_SKIP_AFTER_S = 1.0


class PlayoutBuffer:
    """A jitter buffer. Sound waits `lead_s` after each silence, which is how late the next burst may be."""

    def __init__(self, rate_hz: int, lead_s: float) -> None:
        self._rate_hz = rate_hz
        self._lead = round(lead_s * rate_hz)
        self._lock = threading.Lock()
        self._held: Pcm = np.zeros(0, np.int16)
        self._wait = self._lead
        self._played = self._least_held = 0
        self._keep = False

    @property
    def held(self) -> int:
        return len(self._held)

    def push(self, samples: Pcm, *, keep: bool = False) -> None:
        """Sound to `keep` is a recording's. Any backlog is skipped before it, so as not to be in it."""
        with self._lock:
            if keep and not self._keep:
                self._held, self._played = self._held[-self._lead :], 0
                self._wait = self._lead - len(self._held)
            self._keep = keep
            self._held = np.concatenate([self._held, samples])[-round(_MOST_HELD_S * self._rate_hz) :]

    def pull(self, count: int) -> Pcm | None:
        """The next `count` samples, or None when there is nothing to play."""
        with self._lock:
            if not len(self._held):
                self._wait, self._played = self._lead, 0
                return None
            if self._wait > 0:
                self._wait -= count
                return None
            samples, self._held = self._held[:count], self._held[count:]
            if len(samples) < count:
                self._wait, self._played = self._lead, 0
                return np.pad(samples, (0, count - len(samples)))
            self._skip_backlog(count)
            return samples

    def _skip_backlog(self, count: int) -> None:
        self._least_held = min(self._least_held, len(self._held)) if self._played else len(self._held)
        self._played += count
        if self._played >= _SKIP_AFTER_S * self._rate_hz:
            self._played = 0
            backlog = self._least_held - self._lead
            if backlog > (_SKIP_KEPT_OVER_S if self._keep else _SKIP_OVER_S) * self._rate_hz:
                self._held = self._held[backlog:]
