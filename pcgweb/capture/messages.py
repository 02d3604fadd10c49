"""What the browser and the server say to each other while the microphone is open.

A Chunk is answered by a Progress, on WebRTC's data channel and on Streamlit's websocket alike. The browser
keeps its audio and always sends from `received` on, so a lost message or a change of path loses nothing.
"""

from typing import Annotated, Literal

from pydantic import Base64Bytes, Field, field_validator

from pcgweb.capture.coach import Coaching
from pcgweb.recording import Position, Value

# As base64 in JSON this stays under the 64 kB that a data channel carries in one message.
MAX_CHUNK_SAMPLES = 20_000

Token = Annotated[str, Field(min_length=1, max_length=64)]


class Chunk(Value):
    """16-bit little-endian samples, `offset` samples into a stream.

    A stream that is not to `keep` only gets advice. `gap_s` is how much the microphone itself dropped.
    `guided` says that a voice leads the person, who may not be looking.
    """

    stream: Token
    position: Position
    keep: bool
    hands_free: bool
    rate_hz: int = Field(ge=4_000, le=16_000)
    offset: int = Field(ge=0)
    pcm: Base64Bytes
    last: bool = False
    guided: bool = False
    gap_s: float = Field(default=0, ge=0, le=3600)
    trouble: Literal["unplugged", "interrupted", "processing", "narrow_band"] | None = None

    @field_validator("pcm")
    @classmethod
    def _whole_samples(cls, pcm: bytes) -> bytes:
        if len(pcm) % 2 or len(pcm) > 2 * MAX_CHUNK_SAMPLES:
            raise ValueError(f"must be at most {MAX_CHUNK_SAMPLES} samples of two bytes")
        return pcm


class Progress(Value):
    """`waiting` says that the stream is whole and the page has yet to collect it."""

    stream: str | None = None
    received: int = 0
    advice: Coaching | None = None
    waiting: bool = False
    error: dict[str, str] | None = None


class IceServer(Value):
    """A STUN or TURN server, with the field names of the browser's RTCIceServer."""

    urls: str | list[str]
    username: str | None = None
    credential: str | None = None


class Offer(Value):
    call: str
    sdp: str
    ice_servers: tuple[IceServer, ...]
    turn_only: bool


class Request(Value):
    """A message on Streamlit's websocket, which also sets up the WebRTC `call`."""

    number: int
    chunk: Chunk | None = None
    call: Token | None = None
    answer: str | None = Field(default=None, max_length=20_000)
    hang_up: bool = False


class Reply(Value):
    number: int = 0
    progress: Progress | None = None
    offer: Offer | None = None
