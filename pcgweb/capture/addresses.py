"""The addresses on which WebRTC listens, and those that it tries. aiortc has no option for either."""

from __future__ import annotations

from collections.abc import Awaitable, Callable
from functools import cache
from typing import TYPE_CHECKING

from pcgweb.settings import Settings

if TYPE_CHECKING:
    from aioice import Candidate, Connection


def is_reachable(host: str, settings: Settings) -> bool:
    """Whether the server should try a browser's candidate.

    An mDNS name would be asked for by multicast on the server's network, and a server that listens on
    loopback reaches nothing else. The browser's own checks still reveal any address that works.
    """
    if settings.webrtc_addresses and all(address.is_loopback for address in settings.webrtc_addresses):
        return host.startswith("127.") or host == "::1"
    return not host.endswith(".local")


def restrict_addresses(settings: Settings) -> None:
    """Applies to every connection of this process, streamlit-webrtc's too."""
    import aioice.ice

    if addresses := [str(address) for address in settings.webrtc_addresses]:
        # Left alone, it binds every interface but loopback.
        aioice.ice.get_host_addresses = lambda use_ipv4, use_ipv6: addresses
    add = _unrestricted_add()

    async def add_if_reachable(self: Connection, remote_candidate: Candidate | None) -> None:
        if remote_candidate is None or is_reachable(remote_candidate.host, settings):
            await add(self, remote_candidate)

    aioice.ice.Connection.add_remote_candidate = add_if_reachable  # type: ignore[method-assign]


@cache
def _unrestricted_add() -> Callable[[Connection, Candidate | None], Awaitable[None]]:
    from aioice import Connection

    return Connection.add_remote_candidate
