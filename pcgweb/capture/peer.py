"""The server's end of a WebRTC data channel. All peers share one thread."""

import asyncio
import logging
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import TYPE_CHECKING

from pcgweb.capture.ice import ice_servers
from pcgweb.capture.messages import IceServer, Offer
from pcgweb.settings import Settings

if TYPE_CHECKING:
    from aiortc import RTCPeerConnection

_LOG = logging.getLogger(__name__)
_MAX_UNSENT_BYTES = 64_000
_STARTING = threading.Lock()


class Peer:
    """Makes an `offer` in the background, then answers each message with `respond`.

    It closes itself after `idle_s` of silence, so an abandoned call holds no socket.
    """

    def __init__(
        self, call: str, settings: Settings, respond: Callable[[str | bytes], str], idle_s: float
    ) -> None:
        self.call = call
        self.offer: Offer | None = None
        self._answers: asyncio.Queue[str] = asyncio.Queue(1)
        with _STARTING:
            self._loop = _shared_loop()
        self._life = asyncio.run_coroutine_threadsafe(self._live(settings, respond, idle_s), self._loop)

    def accept(self, answer: str) -> None:
        """Take the browser's answer to the offer. It repeats that until it is connected."""

        def put() -> None:
            with suppress(asyncio.QueueFull):
                self._answers.put_nowait(answer)

        self._loop.call_soon_threadsafe(put)

    def close(self) -> None:
        self._life.cancel()

    async def _live(self, settings: Settings, respond: Callable[[str | bytes], str], idle_s: float) -> None:
        from aiortc import RTCSessionDescription

        connection = None
        try:
            servers = await asyncio.to_thread(ice_servers, settings)
            connection = new_connection(settings, servers)
            channel = connection.createDataChannel("pcm", negotiated=True, id=0)
            heard, over = asyncio.Event(), asyncio.Event()

            def on_message(message: str | bytes) -> None:
                heard.set()
                if channel.readyState == "open" and channel.bufferedAmount < _MAX_UNSENT_BYTES:
                    channel.send(respond(message))

            channel.on("message", on_message)
            channel.on("close", over.set)
            channel.on("close", heard.set)
            await connection.setLocalDescription(await connection.createOffer())
            sdp = connection.localDescription.sdp
            self.offer = Offer(call=self.call, sdp=sdp, ice_servers=servers, turn_only=settings.turn_only)
            answer = await asyncio.wait_for(self._answers.get(), idle_s)
            await connection.setRemoteDescription(
                RTCSessionDescription(_reachable(answer, settings), "answer")
            )
            while not over.is_set():
                heard.clear()
                await asyncio.wait_for(heard.wait(), idle_s)
        except TimeoutError:
            pass
        except Exception as error:  # aiortc meets a bad description with whatever its parser trips over
            _LOG.warning("A WebRTC connection could not be set up (%s).", type(error).__name__)
        finally:
            if connection:
                await asyncio.shield(connection.close())


def new_connection(settings: Settings, servers: tuple[IceServer, ...]) -> "RTCPeerConnection":
    # Imported here, off the way to the first page.
    import aioice.ice
    from aiortc import RTCConfiguration, RTCIceServer, RTCPeerConnection

    if addresses := [str(address) for address in settings.webrtc_addresses]:
        # aiortc has no option for this: it binds every interface but loopback.
        aioice.ice.get_host_addresses = lambda use_ipv4, use_ipv6: addresses
    # A list even when empty, or aiortc would ask a public STUN server.
    return RTCPeerConnection(RTCConfiguration([RTCIceServer(**dict(server)) for server in servers]))


def _reachable(sdp: str, settings: Settings) -> str:
    """The answer without the candidates that this server should not try.

    An mDNS name would be asked for by multicast on the server's network, and a server that listens on
    loopback reaches nothing else. The browser's own checks still reveal any address that works.
    """
    local = bool(settings.webrtc_addresses) and all(a.is_loopback for a in settings.webrtc_addresses)

    def wanted(line: str) -> bool:
        if not line.startswith("a=candidate:"):
            return line != "a=end-of-candidates"
        host = line.split()[4]
        return (host.startswith("127.") or host == "::1") if local else not host.endswith(".local")

    return "".join(f"{line}\r\n" for line in sdp.splitlines() if wanted(line))


@cache
def _shared_loop() -> asyncio.AbstractEventLoop:
    loop = asyncio.new_event_loop()
    threading.Thread(target=loop.run_forever, name="pcgweb-webrtc", daemon=True).start()
    return loop
