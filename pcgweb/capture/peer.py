"""The server's end of a WebRTC data channel. All peers share one thread."""

import asyncio
import logging
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import TYPE_CHECKING

from pcgweb.capture.addresses import is_reachable, restrict_addresses
from pcgweb.capture.ice import ice_servers
from pcgweb.capture.messages import IceServer, Offer
from pcgweb.capture.worker import COACHING
from pcgweb.settings import Settings

if TYPE_CHECKING:
    from aiortc import RTCPeerConnection

_LOG = logging.getLogger(__name__)
_MAX_UNSENT_BYTES = 64_000
_MAX_UNANSWERED = 32
_STARTING = threading.Lock()


class Peer:
    """Makes an `offer` in the background, then answers each message with `respond`.

    It closes itself after `idle_s` of silence, so an abandoned call holds no socket. `respond` runs on the
    coaching thread, unless `is_quick` says that it will not keep the other peers waiting.
    """

    def __init__(
        self,
        call: str,
        settings: Settings,
        respond: Callable[[str | bytes], str],
        idle_s: float,
        is_quick: Callable[[], bool] = lambda: False,
    ) -> None:
        self.call = call
        self._is_quick = is_quick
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
            messages: asyncio.Queue[str | bytes | None] = asyncio.Queue()

            def on_message(message: str | bytes) -> None:
                # The browser sends again whatever goes unanswered.
                if messages.qsize() < _MAX_UNANSWERED and channel.bufferedAmount < _MAX_UNSENT_BYTES:
                    messages.put_nowait(message)

            channel.on("message", on_message)
            channel.on("close", lambda: messages.put_nowait(None))
            await connection.setLocalDescription(await connection.createOffer())
            sdp = connection.localDescription.sdp
            self.offer = Offer(call=self.call, sdp=sdp, ice_servers=servers, turn_only=settings.turn_only)
            answer = await asyncio.wait_for(self._answers.get(), idle_s)
            await connection.setRemoteDescription(
                RTCSessionDescription(_reachable(answer, settings), "answer")
            )
            while channel.readyState != "closed":
                # Not wait_for, which before Python 3.12 can swallow the cancellation that closes this peer.
                async with asyncio.timeout(idle_s):
                    message = await messages.get()
                if message is None or channel.readyState != "open":
                    continue
                if self._is_quick():
                    reply = respond(message)
                else:
                    reply = await self._loop.run_in_executor(COACHING, respond, message)
                if channel.readyState == "open":
                    channel.send(reply)
        except TimeoutError:
            pass
        except Exception as error:  # aiortc meets a bad description with whatever its parser trips over
            cause = type(error).__name__
            _LOG.warning("A WebRTC connection could not be set up (%s).", cause)  # not translated
        finally:
            if connection:
                await asyncio.shield(connection.close())


def new_connection(settings: Settings, servers: tuple[IceServer, ...]) -> "RTCPeerConnection":
    # Imported here, off the way to the first page.
    from aiortc import RTCConfiguration, RTCIceServer, RTCPeerConnection

    restrict_addresses(settings)
    # A list even when empty, or aiortc would ask a public STUN server.
    return RTCPeerConnection(RTCConfiguration([RTCIceServer(**dict(server)) for server in servers]))


def _reachable(sdp: str, settings: Settings) -> str:
    """The answer without the candidates that this server should not try."""

    def wanted(line: str) -> bool:
        if not line.startswith("a=candidate:"):
            return line != "a=end-of-candidates"
        return is_reachable(line.split()[4], settings)

    return "".join(f"{line}\r\n" for line in sdp.splitlines() if wanted(line))


@cache
def _shared_loop() -> asyncio.AbstractEventLoop:
    loop = asyncio.new_event_loop()
    threading.Thread(target=loop.run_forever, name="pcgweb-webrtc", daemon=True).start()
    return loop
