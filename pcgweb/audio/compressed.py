"""Compressed sound, through FFmpeg's libraries, held to one demuxer and to the bytes in hand."""

import io
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import av
import numpy as np
from av.container import InputContainer

from pcgweb.audio.blocks import BLOCK_FRAMES, Block, Blocks, Mend
from pcgweb.audio.containers import Container
from pcgweb.audio.limits import MAX_DURATION_S, check_duration, check_layout
from pcgweb.audio.truncation import is_cut_off
from pcgweb.errors import PcgError
from pcgweb.language import english
from pcgweb.recording import Samples

_OPTIONS = {
    # No protocol has this name, so a reference to a file or a URL cannot be followed.
    "protocol_whitelist": "none",
    # Opening a file decodes a little of each stream; pictures, whose size the file dictates, are left alone.
    "codec_whitelist": "aac,alac,amrnb,amrwb,flac,mp3,mp3float,opus,libopus,vorbis,"
    "wmalossless,wmapro,wmav1,wmav2,wmavoice",
}
_SPEECH_CODECS = ("amrnb", "amrwb", "wmavoice")
# PyAV 18 refuses a file whose tags are not UTF-8 unless it is told not to. PyAV 19 has no such argument.
_ANY_TAGS: dict[str, Any] = {"metadata_errors": "ignore"} if av.__version__.startswith("18.") else {}
# A step in the time stamps is lost sound, unless it is jitter: a browser stamps packets by the wall clock,
# where FLAC counts samples. A very large step is a damaged stamp.
_JITTER_S, _FLAC_JITTER_S, _MAX_GAP_S = 0.25, 1e-4, 10.0
# Encoder delay and padding let the stated length differ from the decoded one by a few frames.
_LENGTH_SLACK_S = 0.3
# Ten minutes of the shortest packets that any of these codecs makes, Opus at 2.5 ms, with some to spare.
_MAX_PACKETS = 500 * MAX_DURATION_S


def read_blocks(data: bytes, container: Container, mends: set[Mend]) -> Blocks:
    with _open(data, container) as file:
        stream = _sound_of(file)
        if stream.codec_context.name in _SPEECH_CODECS:
            mends.add(Mend.SPEECH_CODEC)
        stated_s = _stated_duration_s(data, container, file, stream)
        if stated_s > MAX_DURATION_S:
            _check_packets(data, container)
        decoded_s = 0.0
        jitter_s = _FLAC_JITTER_S if container is Container.FLAC else _JITTER_S
        for block in _gather(_pieces(_frames(file, stream, mends), jitter_s, mends)):
            decoded_s += len(block.samples) / block.rate_hz
            yield block
    if decoded_s < stated_s - _LENGTH_SLACK_S or is_cut_off(data, container):
        mends.add(Mend.ENDS_EARLY)


def read_tags(data: bytes, container: Container) -> dict[str, str]:
    with _open(data, container) as file:
        return dict(file.metadata)


def _open(data: bytes, container: Container) -> InputContainer:
    try:
        file: InputContainer = av.open(
            io.BytesIO(data), "r", container.value, container_options=_OPTIONS, **_ANY_TAGS
        )
    except (av.FFmpegError, OSError, ValueError, OverflowError):
        if container is Container.MP4 and b"moov" not in data:
            message = english(
                "This MP4 or M4A file was cut off before its index, without which it cannot be read. "
                "Save or copy it again."
            )
        else:
            message = english(
                "This {kind} file is damaged, or ends before its sound begins. Save or copy it again.",
                kind=container.name,
            )
        raise PcgError("not_audio", message) from None
    return file


def _sound_of(file: InputContainer) -> av.AudioStream:
    if not file.streams.audio:
        raise PcgError(
            "not_audio", english("This file has no sound track. Choose a recording or a video with sound.")
        )
    # A phone's video may carry a spatial track, which has no decoder, beside the plain one.
    for stream in file.streams.audio:
        if stream.codec_context is not None:
            if stream.codec_context.name == "flac":
                stream.codec_context.options = {"err_detect": "crccheck+explode"}
            return stream
    raise PcgError(
        "not_audio", english("This file's sound is in a codec that is not read. Save it as WAV or M4A.")
    )


def _stated_duration_s(
    data: bytes, container: Container, file: InputContainer, stream: av.AudioStream
) -> float:
    """The length that the header gives; 0 where FFmpeg would only guess it from the bit rate."""
    if container in (Container.AAC, Container.AMR) or (
        container is Container.MP3 and not re.search(b"Xing|Info|VBRI", data[:64])
    ):
        return 0.0
    if stream.duration and stream.time_base:
        return float(stream.duration * stream.time_base)
    return (file.duration or 0) / av.time_base if len(file.streams) == 1 else 0.0


def _check_packets(data: bytes, container: Container) -> None:
    """A header can lie, so a long file is refused by its packets, which are quick to count undecoded."""
    with _open(data, container) as file:
        duration_s = 0.0
        for packet in _packets(file, _sound_of(file), set()):
            duration_s += min(float((packet.duration or 0) * (packet.time_base or 0)), _MAX_GAP_S)
            check_duration(duration_s)


def _packets(
    file: InputContainer, stream: av.AudioStream, mends: set[Mend]
) -> Iterator["av.Packet[av.AudioStream]"]:
    try:
        for count, packet in enumerate(file.demux(stream)):
            if count > _MAX_PACKETS:
                raise PcgError(
                    "too_long", english("This file has more packets than a recording can. Save it as WAV.")
                )
            yield packet
    except (av.FFmpegError, IndexError, OSError):
        mends.add(Mend.ENDS_EARLY)


def _frames(file: InputContainer, stream: av.AudioStream, mends: set[Mend]) -> Iterator[av.AudioFrame | None]:
    """The decoded frames, with None for each packet that could not be decoded."""
    last_is_whole = True
    for packet in _packets(file, stream, mends):
        try:
            frames = stream.decode(packet)
        except av.FFmpegError:
            # What ends an MP3 or AAC file may be a tag, which is no loss.
            last_is_whole = bytes(packet).startswith((b"TAG", b"APETAGEX", b"ID3"))
            yield None
            continue
        if packet.size:
            last_is_whole = not packet.is_corrupt
        yield from frames
    if not last_is_whole:
        mends.add(Mend.ENDS_EARLY)


def _pieces(frames: Iterator[av.AudioFrame | None], jitter_s: float, mends: set[Mend]) -> Blocks:
    """Each frame in the layout of the first, and lost time as NaN so that later beats keep their place."""
    conform: _Conformer | None = None
    due_s: float | None = None
    after_loss = False
    for frame in frames:
        if frame is None:
            after_loss = True
            continue
        conform = conform or _Conformer(frame)
        start_s = due_s if frame.pts is None else frame.time
        gap_s = start_s - due_s if start_s is not None and due_s is not None else 0.0
        if after_loss or gap_s > jitter_s:
            mends.add(Mend.DAMAGED)
            if 0 < gap_s <= _MAX_GAP_S:
                shape = (round(gap_s * conform.rate_hz), conform.layout.nb_channels)
                yield Block(np.full(shape, np.nan, np.float32), conform.rate_hz)
        yield from conform(frame)
        due_s = None if start_s is None else start_s + frame.samples / frame.sample_rate
        after_loss = False


class _Conformer:
    """Joined files, and a phone that switches microphones, change the rate or the channels midway."""

    def __init__(self, first: av.AudioFrame) -> None:
        check_layout(first.sample_rate, first.layout.nb_channels)
        self.rate_hz, self.layout = first.sample_rate, first.layout
        self._resamplers: dict[tuple[int, str, str], av.AudioResampler] = {}

    def __call__(self, frame: av.AudioFrame) -> Blocks:
        frames = [frame]
        differs = (frame.sample_rate, frame.layout.nb_channels) != (self.rate_hz, self.layout.nb_channels)
        # PyAV makes no array of 64-bit integers.
        if differs or frame.format.name.startswith("s64"):
            check_layout(frame.sample_rate, frame.layout.nb_channels)
            key = (frame.sample_rate, frame.layout.name, frame.format.name)
            resampler = self._resamplers.setdefault(key, av.AudioResampler("flt", self.layout, self.rate_hz))
            frames = []
            with suppress(av.FFmpegError, ValueError):
                frames = resampler.resample(frame)
        return (Block(_as_floats(each), self.rate_hz) for each in frames)


def _as_floats(frame: av.AudioFrame) -> Samples:
    array = frame.to_ndarray()
    array = array.T if frame.format.is_planar else array.reshape(frame.samples, -1)
    samples: Samples = array.astype(np.float32)
    if array.dtype.kind != "f":
        samples *= 2.0 ** (1 - 8 * array.dtype.itemsize)
    return samples - np.float32(1) if array.dtype.kind == "u" else samples


def _gather(pieces: Blocks) -> Blocks:
    """A codec's frames are too small to be worth a pass of array arithmetic each."""
    held: list[Samples] = []
    count = 0
    for piece in pieces:
        held.append(piece.samples)
        count += len(piece.samples)
        if count >= BLOCK_FRAMES:
            yield Block(np.concatenate(held), piece.rate_hz)
            held, count = [], 0
    if count:
        yield Block(np.concatenate(held), piece.rate_hz)
