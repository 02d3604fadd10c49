"""Turns off Nagle's algorithm, which holds a page's last messages back by 40 ms or more."""

import gc
import socket
from contextlib import suppress
from functools import cache


@cache
def send_without_delay() -> None:
    """For the connections that are open, and through the listening socket for all later ones.

    asyncio would see to it, but passes over a socket that names no protocol, as Streamlit's does. Streamlit
    offers no way to that socket, so it is looked for among the interpreter's objects.
    """
    for each in gc.get_objects():
        if type(each) is socket.socket:
            # Closed ones, and those that are not TCP, refuse.
            with suppress(OSError):
                each.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
