"""Keeps glibc from holding on to freed memory. With another C library, nothing is done."""

import ctypes
import sys
from functools import cache

_M_ARENA_MAX = -8


@cache
def share_heaps() -> None:
    """Streamlit starts a thread for each run, and glibc would give each its own heap, up to eight a core."""
    _call("mallopt", _M_ARENA_MAX, 2)


def release_memory() -> None:
    """Hands back what has been freed. It takes some milliseconds, so call it after rare, large work."""
    _call("malloc_trim", 0)


def _call(name: str, *arguments: int) -> None:
    if sys.platform == "linux" and (function := getattr(ctypes.CDLL(None), name, None)):
        function(*arguments)
