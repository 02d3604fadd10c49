"""Lets visitors' heavy work take turns, so that a rush of uploads does not hold up everyone's taps.

Threads that all compute pass the interpreter's lock around, which doubles the time that they take together.
"""

import threading
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager

# Two, so that one can compute outside that lock, and that one long recording holds up nobody.
WORKERS = 2

_lock = threading.Lock()
_working: set[int] = set()
_waiting: deque[tuple[int, threading.Event]] = deque()


@contextmanager
def heavy_work(*, finishing: bool = False) -> Iterator[None]:
    """Waits for a turn, unless this thread has one already.

    Work that is `finishing` what an earlier turn began goes first, so that those who came first leave first.
    """
    thread, turn = threading.get_ident(), threading.Event()
    if thread in _working:
        yield
        return
    with _lock:
        (_waiting.appendleft if finishing else _waiting.append)((thread, turn))
        _give_turns()
    turn.wait()
    try:
        yield
    finally:
        with _lock:
            _working.remove(thread)
            _give_turns()


def _give_turns() -> None:
    while _waiting and len(_working) < WORKERS:
        thread, turn = _waiting.popleft()
        _working.add(thread)
        turn.set()
