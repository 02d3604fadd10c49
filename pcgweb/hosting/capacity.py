"""A limit on how many visitors, or live recordings, are served at once."""

import threading
import time
from collections.abc import Callable


class Capacity:
    """A slot is free again once its holder has left, or has not been heard from for `idle_s`."""

    def __init__(self, limit: int, idle_s: float, clock: Callable[[], float] = time.monotonic) -> None:
        self._limit = limit
        self._idle_s = idle_s
        self._clock = clock
        self._last_seen: dict[str, float] = {}
        self._lock = threading.Lock()

    def acquire(self, holder: str, *, even_if_full: bool = False) -> bool:
        """Take a slot or keep the one held. False when there is none."""
        with self._lock:
            now = self._clock()
            self._last_seen = {name: at for name, at in self._last_seen.items() if now - at < self._idle_s}
            admitted = even_if_full or holder in self._last_seen or len(self._last_seen) < self._limit
            if admitted:
                self._last_seen[holder] = now
            return admitted

    def release(self, holder: str) -> None:
        with self._lock:
            self._last_seen.pop(holder, None)
