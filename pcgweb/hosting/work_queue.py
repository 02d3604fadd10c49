"""Lets visitors' heavy work take turns, so that a rush of uploads does not hold up everyone's taps.

Threads that all compute pass the interpreter's lock around, which doubles the time that they take together.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

# Two, so that one can compute outside that lock, and that one long recording holds up nobody.
WORKERS = 2

_slots = threading.Semaphore(WORKERS)
_thread = threading.local()


@contextmanager
def heavy_work() -> Iterator[None]:
    """Waits for a turn, unless this thread has one already."""
    if getattr(_thread, "working", False):
        yield
        return
    with _slots:
        _thread.working = True
        try:
            yield
        finally:
            _thread.working = False
