"""Frees a session whose visitor has gone.

Left alone, Streamlit drops a timed-out session only when it next stores one, and its recordings and sockets
then wait for a full garbage collection. On a quiet server that can take days.
"""

import asyncio
import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import streamlit as st

from pcgweb.hosting.memory import release_memory
from pcgweb.hosting.streamlit_internals import close_session, is_connected

# Sessions that end together share one collection, which stops the server for a tenth of a second.
_COLLECT_AFTER_S = 5
_COLLECTION = "collection"
_THRESHOLDS = gc.get_threshold()

_timers: dict[str, asyncio.TimerHandle] = {}


def close_unless_it_returns(session_id: str) -> None:
    """Call as a session disconnects, which Streamlit handles on its event loop."""
    try:
        asyncio.get_running_loop()
    except RuntimeError:
        # A script cleared the caches, and nobody left.
        return
    if earlier := _timers.pop(session_id, None):
        earlier.cancel()
    # Well before the timeout, after which Streamlit can no longer find the session to close it.
    _later(session_id, 0.8 * st.get_option("server.disconnectedSessionTTL"), lambda: _close(session_id))


@contextmanager
def rare_full_collections() -> Iterator[None]:
    """For live sound, in which each is a pause. Those that follow a visitor's leaving still run."""
    young, middle, old = _THRESHOLDS
    gc.set_threshold(young, middle, 100 * old)
    try:
        yield
    finally:
        gc.set_threshold(young, middle, old)


def _close(session_id: str) -> None:
    if is_connected(session_id):
        return
    close_session(session_id)
    if _COLLECTION not in _timers:
        _later(_COLLECTION, _COLLECT_AFTER_S, _collect)


def _collect() -> None:
    gc.collect()
    release_memory()


def _later(name: str, delay_s: float, act: Callable[[], object]) -> None:
    def due() -> None:
        del _timers[name]
        act()

    _timers[name] = asyncio.get_running_loop().call_later(delay_s, due)
