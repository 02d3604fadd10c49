"""A bounded number of places, for visitors and for live recordings."""

import threading
import time
from collections.abc import Callable


class Seats:
    """A seat is free again once its holder has left, or has not been heard from for `idle_s`."""

    def __init__(self, limit: int, idle_s: float, clock: Callable[[], float] = time.monotonic) -> None:
        self._limit = limit
        self._idle_s = idle_s
        self._clock = clock
        self._heard: dict[str, float] = {}
        self._lock = threading.Lock()

    def take(self, holder: str, *, even_if_full: bool = False) -> bool:
        """Take a seat or keep the one held. False when there is none."""
        with self._lock:
            now = self._clock()
            self._heard = {name: at for name, at in self._heard.items() if now - at < self._idle_s}
            seated = even_if_full or holder in self._heard or len(self._heard) < self._limit
            if seated:
                self._heard[holder] = now
            return seated

    def leave(self, holder: str) -> None:
        with self._lock:
            self._heard.pop(holder, None)
