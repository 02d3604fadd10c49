"""WebRTC tracks that encode their own Opus packets.

Left to itself, aiortc encodes for speech, with a high-pass filter that takes out much of a heart's sound.
"""

import asyncio
import time
from collections.abc import Callable
from fractions import Fraction
from functools import cached_property

import av
import numpy as np
from aiortc.mediastreams import MediaStreamError, MediaStreamTrack

from pcgweb.live import heart, voice
from pcgweb.live.playout import Pcm, PlayoutBuffer

# After a longer stall, the packets that are due would only add to the delay.
_LONGEST_CATCH_UP_S = 1.0
_LOOK_AGAIN_S = 0.01


class _OpusTrack(MediaStreamTrack):
    """Sends a packet every `frame_ms`, and ends for good once `permitted` is false."""

    kind = "audio"

    def __init__(
        self, permitted: Callable[[], bool], *, rate_hz: int, frame_ms: int, bit_rate: int, application: str
    ) -> None:
        super().__init__()
        self._permitted = permitted
        self._rate_hz = rate_hz
        self._count = rate_hz * frame_ms // 1000
        self._began_at: float | None = None
        self._due = self._encoded = 0
        self._codec = av.CodecContext.create("libopus", "w")
        assert isinstance(self._codec, av.AudioCodecContext)
        self._codec.sample_rate, self._codec.layout, self._codec.format = rate_hz, "mono", "s16"
        self._codec.bit_rate, self._codec.time_base = bit_rate, Fraction(1, rate_hz)
        self._codec.options = {
            "application": application,
            "frame_duration": str(frame_ms),
            "compression_level": "5",
        }

    def _next(self, count: int) -> Pcm | None:
        raise NotImplementedError

    def _is_late(self, count: int) -> bool:
        """Whether the next samples are on their way, and worth waiting for."""
        return False

    async def recv(self) -> "av.Packet[av.AudioStream]":
        while True:
            await self._wait_until_due()
            if self.readyState != "live" or not self._permitted():
                self.stop()
                raise MediaStreamError
            if self._is_late(self._count):
                await asyncio.sleep(_LOOK_AGAIN_S)
                continue
            samples = self._next(self._count)
            self._due += self._count
            if samples is not None and (packet := self._encode(samples)):
                packet.pts, packet.time_base = self._due, Fraction(1, self._rate_hz)
                return packet

    async def _wait_until_due(self) -> None:
        now = time.monotonic()
        if self._began_at is None:
            self._began_at = now
        early_s = self._began_at + self._due / self._rate_hz - now
        if early_s < -_LONGEST_CATCH_UP_S:
            self._due += int(-early_s * self._rate_hz) // self._count * self._count
        await asyncio.sleep(max(early_s, 0))

    def _encode(self, samples: Pcm) -> "av.Packet[av.AudioStream] | None":
        frame = av.AudioFrame.from_ndarray(np.ascontiguousarray(samples)[None], format="s16", layout="mono")
        frame.sample_rate, frame.pts = self._rate_hz, self._encoded
        self._encoded += len(samples)
        assert isinstance(self._codec, av.AudioCodecContext)
        return next(iter(self._codec.encode(frame)), None)


class HeartTrack(_OpusTrack):
    def __init__(self, feed: heart.HeartFeed, permitted: Callable[[], bool]) -> None:
        super().__init__(permitted, rate_hz=heart.RATE_HZ, frame_ms=20, bit_rate=48_000, application="audio")
        self._feed = feed

    @cached_property
    def _buffer(self) -> PlayoutBuffer:
        # Not before the first packet is asked for, or the time taken to connect would stay on as delay.
        return self._feed.subscribe()

    def _is_late(self, count: int) -> bool:
        return self._buffer.held < count and self._feed.activity is not None

    def _next(self, count: int) -> Pcm:
        # Silence is sent too, so that the browser's buffer has settled by the time the heart is heard.
        samples = self._buffer.pull(count)
        return np.zeros(count, np.int16) if samples is None else samples


class VoiceTrack(_OpusTrack):
    """What a speaker hears. It sends nothing while nobody speaks."""

    def __init__(self, speaker: voice.Speaker) -> None:
        super().__init__(
            speaker.permitted, rate_hz=voice.RATE_HZ, frame_ms=40, bit_rate=32_000, application="voip"
        )
        self._speaker = speaker

    def _next(self, count: int) -> Pcm | None:
        return self._speaker.hear(count)

    def on_frame(self, frame: av.AudioFrame) -> None:
        """Take a frame from the speaker's own microphone."""
        if frame.sample_rate == voice.RATE_HZ:
            self._speaker.speak(frame.to_ndarray()[0, :: frame.layout.nb_channels].astype(np.int16))
