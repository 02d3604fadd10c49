"""The server's end of one visitor's microphone, whichever path the audio takes."""

import secrets
import threading
from collections.abc import Callable
from dataclasses import dataclass

from pydantic import ValidationError

from pcgweb.capture.messages import Chunk, Offer, Progress, Reply, Request
from pcgweb.capture.monitor import Monitor
from pcgweb.capture.peer import Peer
from pcgweb.capture.stream import Stream
from pcgweb.capture.wording import BAD_MESSAGE, BUSY
from pcgweb.errors import PcgError
from pcgweb.hosting.capacity import Capacity
from pcgweb.language import ENGLISH, english, from_english, use_language
from pcgweb.recording import Position, Recording
from pcgweb.settings import Settings

# A browser that records speaks several times a second. One that is silent for this long has gone.
IDLE_S = 15.0

OnRecorded = Callable[[Position, Recording, bool], None]

_BUSY = {"code": "busy", "message": BUSY}
_BAD_MESSAGE = {"code": "bad_message", "message": BAD_MESSAGE}
_WARNINGS = {
    "unplugged": english("The microphone was unplugged, which ended this recording early."),
    "interrupted": english("The microphone was interrupted, as by a call, which ended this recording early."),
    "processing": english("The browser's voice processing stayed on, and may have removed heart sounds."),
    "narrow_band": english(
        "This seems to come from a Bluetooth headset, which cuts out most of a heart's sound."
    ),
}


@dataclass(frozen=True)
class _Finished:
    last: Chunk
    recording: Recording


class Connection:
    """Called from Streamlit's script threads and from the WebRTC thread."""

    def __init__(self, settings: Settings, capacity: Capacity) -> None:
        self.reply = Reply()
        self.collected: str | None = None
        self.monitor: Monitor | None = None
        # The WebRTC thread serves every visitor, and so knows no language of its own.
        self.language = ENGLISH
        self._settings = settings
        self._capacity = capacity
        self._name = secrets.token_hex(8)
        self._lock = threading.RLock()
        self._stream: Stream | None = None
        self._finished: _Finished | None = None
        self._peer: Peer | None = None

    def on_request(self, message: object) -> None:
        """Act on a message from Streamlit's websocket, and set `reply`."""
        try:
            request = Request.model_validate(message)
        except ValidationError:
            self.reply = Reply(number=self.reply.number + 1, progress=Progress(error=_BAD_MESSAGE))
            return
        with self._lock:
            progress, offer = None, None
            if request.hang_up:
                self.hang_up()
            elif not self._capacity.acquire(self._name):
                progress = Progress(error=_BUSY)
            else:
                if request.call and self._settings.capture != "websocket":
                    offer = self._connect(request.call, request.answer)
                if request.chunk and self._settings.capture != "webrtc":
                    progress = self._receive(request.chunk)
            self.reply = Reply(number=request.number, progress=progress, offer=offer)

    def on_data(self, message: str | bytes) -> str:
        """The answer to a message from the WebRTC data channel."""
        try:
            chunk = Chunk.model_validate_json(message)
        except ValidationError:
            return Progress(error=_BAD_MESSAGE).model_dump_json()
        with self._lock:
            progress = self._receive(chunk) if self._capacity.acquire(self._name) else Progress(error=_BUSY)
        return progress.model_dump_json()

    def collect(self, on_recorded: OnRecorded, on_guided: OnRecorded | None = None) -> None:
        """Hand over the finished recording. It stays if the run is cut short, and the browser asks again.

        `on_guided` takes the place of `on_recorded` for one that was made under spoken guidance.
        """
        if finished := self._finished:
            receiver = on_guided if on_guided and finished.last.guided else on_recorded
            receiver(finished.last.position, finished.recording, finished.last.hands_free)
            with self._lock:
                self.collected = finished.last.stream
                self._finished = None
                if not finished.last.hands_free:
                    self.hang_up()

    def hang_up(self) -> None:
        with self._lock:
            self._close_peer()
            self._stream = None
            self._capacity.release(self._name)
            if monitor := self.monitor:
                monitor.on_silence()

    def _receive(self, chunk: Chunk) -> Progress:
        waiting = self._finished is not None and self._finished.last.stream == chunk.stream
        if waiting or chunk.stream == self.collected:
            return Progress(stream=chunk.stream, received=chunk.offset + len(chunk.pcm) // 2, waiting=waiting)
        if self._stream is None or self._stream.name != chunk.stream:
            self._stream = Stream(chunk, self._settings.models)
        stream, monitor = self._stream, self.monitor
        try:
            if stream.add(chunk, monitor) and chunk.keep and chunk.last:
                self._finished, self._stream = _Finished(chunk, stream.recording(_warnings(chunk))), None
                if monitor:
                    monitor.on_silence()
                return Progress(stream=stream.name, received=stream.received, waiting=True)
            advice = stream.latest_advice() if monitor else stream.advice()
            if monitor:
                monitor.on_coaching(advice)
            return Progress(stream=stream.name, received=stream.received, advice=advice)
        except PcgError as error:
            self.hang_up()
            with use_language(self.language):
                message = from_english(error.message)
            return Progress(stream=stream.name, error=error.to_dict() | {"message": message})

    def _connect(self, call: str, answer: str | None) -> Offer | None:
        if self._peer is None or self._peer.call != call:
            self._close_peer()
            self._peer = Peer(call, self._settings, self.on_data, IDLE_S, lambda: self.monitor is not None)
        if answer is None:
            return self._peer.offer
        self._peer.accept(answer)
        return None

    def _close_peer(self) -> None:
        if self._peer:
            self._peer.close()
            self._peer = None


def _warnings(last: Chunk) -> tuple[str, ...]:
    """The recorder gives way to the result, so what it had to say goes with the recording."""
    warnings = [_WARNINGS[last.trouble]] if last.trouble else []
    if last.gap_s:
        warnings.append(
            english(
                "The microphone dropped {gap_s:.1f} s of sound, which was filled with silence.",
                gap_s=max(last.gap_s, 0.1),
            )
        )
    return tuple(warnings)
