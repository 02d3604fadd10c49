"""WFDB records, as PhysioNet publishes them: a text header, and the signal files that it names.

The wfdb package reads only from paths and URLs, and an upload must stay in memory. The tests hold this reader
to what that package writes.
"""

import io
import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime

import numpy as np
import soundfile

from pcgweb.audio.blocks import Mend
from pcgweb.audio.limits import MAX_FILE_BYTES
from pcgweb.audio.signals import Numbers, Signal, check_size, choose, settle_rate
from pcgweb.audio.source import Folder
from pcgweb.errors import PcgError
from pcgweb.language import english

_MAX_HEADER_BYTES = 100_000
_RECORD_LINE = re.compile(
    r"[^\s/]+(?P<segments>/\d+)?\s+(?P<signals>\d{1,4})"
    r"(\s+(?P<rate>\d+\.?\d*([eE][-+]?\d+)?)([/(]\S*)?(\s+(?P<frames>\d{1,15})(\s+(?P<start>.*))?)?)?"
)
_SIGNAL_LINE = re.compile(
    r"(?P<file>\S+)\s+(?P<format>\d{1,15})(x(?P<per_frame>\d{1,4}))?(:\d+)?(\+(?P<offset>\d{1,15}))?"
    r"((\s+\S+){6}\s+(?P<name>.*)|(\s+\S+)*)"
)
# For each of WFDB's formats: the bits of a sample, and the bytes that it takes in the file.
_FORMATS = {
    8: (32, 1),
    16: (16, 2),
    24: (24, 3),
    32: (32, 4),
    61: (16, 2),
    80: (8, 1),
    160: (16, 2),
    212: (12, 3 / 2),
    310: (10, 4 / 3),
    311: (10, 4 / 3),
    508: (8, 0),
    516: (16, 0),
    524: (24, 0),
}


@dataclass(frozen=True)
class _Channel:
    file: str
    format: int
    per_frame: int
    offset: int
    name: str


def is_header(data: bytes) -> bool:
    return _parse(data) is not None


def signal_files(data: bytes) -> tuple[str, ...]:
    """The names of the files that a WFDB header needs beside it.

    Args:
        data: The content of any file. Anything but a WFDB header names none.

    Examples:
        >>> signal_files(b"a1 1 2000 16000\\na1.dat 16 200 16 0 0 0 0 PCG\\n")
        ('a1.dat',)
    """
    header = _parse(data)
    return tuple(dict.fromkeys(channel.file for channel in header[1])) if header else ()


def read_record(
    data: bytes, folder: Folder, rate_hz: float | None, wanted: str | None, mends: set[Mend]
) -> Signal:
    """The heart sound of the record with this header. Only the files that hold it are read."""
    header = _parse(data)
    assert header, "the caller has seen that this is a header"
    record, channels = header
    if record["segments"]:
        raise PcgError(
            "not_audio", english("This WFDB record is in several segments. Choose one segment's header.")
        )
    if len(channels) != int(record["signals"]):
        raise PcgError(
            "not_audio", english("This WFDB header does not describe all its signals. Copy it again.")
        )
    for channel in channels:
        if re.search(r"[/\\:\0]|^(\.\.?|-)$", channel.file):
            raise PcgError(
                "not_audio",
                english(
                    "This WFDB header names {name!r}, and may name only files beside it. Put the signal "
                    "file in the header's folder, and give its bare name.",
                    name=channel.file[:100],
                ),
            )
    # Whoever names a signal file, and not the header, means the signals in that file.
    channels = [
        each for each in channels if each.file.casefold() == (folder.own_name or "").casefold()
    ] or channels
    chosen = choose([channel.name for channel in channels], wanted, "signal", channels=True)
    per_frame = max(channels[at].per_frame for at in chosen)
    chosen = [at for at in chosen if channels[at].per_frame == per_frame]
    stated_hz = float(record["rate"] or 0) * per_frame or None
    unrated = english("This file is a WFDB header, and does not state its sample rate. Give the rate in Hz.")
    rate_hz, notes = settle_rate(stated_hz, rate_hz, unrated)
    check_size(0, len(chosen), rate_hz)
    stated_frames, budget, columns = int(record["frames"] or 0), MAX_FILE_BYTES, []
    for file in dict.fromkeys(channels[at].file for at in chosen):
        content = folder.read(file)
        if (budget := budget - len(content)) < 0:
            raise PcgError(
                "too_large",
                english(
                    "This record is larger than {megabytes} MB. Choose a smaller one.",
                    megabytes=MAX_FILE_BYTES // 1_000_000,
                ),
            )
        group = [at for at, channel in enumerate(channels) if channel.file == file]
        frames = _frames(content, [channels[at] for at in group], stated_frames, rate_hz / per_frame)
        if len(frames) < stated_frames:
            mends.add(Mend.ENDS_EARLY)
        for at in (at for at in group if at in chosen):
            first = sum(channels[other].per_frame for other in group if other < at)
            columns.append(_samples(frames[:, first : first + per_frame].ravel(), channels[at], content))
    length = min(map(len, columns))
    return Signal(
        np.stack([column[:length] for column in columns], 1), rate_hz, _start(record["start"]), notes
    )


def _parse(data: bytes) -> tuple[re.Match[str], list[_Channel]] | None:
    if len(data) > _MAX_HEADER_BYTES or b"\0" in data[:16]:
        return None
    text = data.decode("utf-8-sig", "replace")
    lines = [line for line in map(str.strip, text.splitlines()) if line and not line.startswith("#")]
    if len(lines) < 2 or not (record := _RECORD_LINE.fullmatch(lines[0])):
        return None
    if record["segments"]:
        return record, []
    found = [_SIGNAL_LINE.fullmatch(line) for line in lines[1 : 1 + int(record["signals"])]]
    channels = [
        _Channel(
            each["file"],
            int(each["format"]),
            int(each["per_frame"] or 1) or 1,
            int(each["offset"] or 0),
            each["name"] or f"signal {number}",
        )
        for number, each in enumerate(found, 1)
        # Columns of numbers have the shape of a header too, but name no file.
        if each and not re.fullmatch(r"[-+]?[.,:;\d]+([eE][-+]?\d+)?", each["file"])
    ]
    return (record, channels) if channels else None


def _frames(content: bytes, group: list[_Channel], stated_frames: int, frame_rate_hz: float) -> Numbers:
    """[frame, sample of the frame], for all the signals that share a file."""
    format, width = group[0].format, sum(channel.per_frame for channel in group)
    if format not in _FORMATS or any(channel.format != format for channel in group):
        raise PcgError(
            "not_audio",
            english(
                "This WFDB record is in format {format}, which is not read. Save it in format 16.",
                format=format,
            ),
        )
    fastest = max(channel.per_frame for channel in group)
    bits, sample_bytes = _FORMATS[format]
    if not sample_bytes:
        values = _flac(content, bits, group, frame_rate_hz * fastest)
    else:
        body = np.frombuffer(content, np.uint8)[group[0].offset :]
        count = round(len(body) * 3 // (sample_bytes * 3)) // width
        count = min(count, stated_frames or count)
        check_size(count * fastest, 1, frame_rate_hz * fastest)
        values = _unpack(body[: int(count * width * sample_bytes) + 4], format)[: count * width]
    return values[: len(values) // width * width].reshape(-1, width)[: stated_frames or None]


def _unpack(body: Numbers, format: int) -> Numbers:
    """The samples, as the WFDB manual's signal(5) lays them out."""
    size = {8: 1, 80: 1, 16: 2, 61: 2, 160: 2, 24: 3, 212: 3}.get(format, 4)
    if len(body) % size:
        body = np.pad(body, (0, -len(body) % size))
    if format in (8, 16, 32, 61):
        return body.view({8: "i1", 16: "<i2", 32: "<i4", 61: ">i2"}[format])
    if format in (80, 160):
        return np.asarray(body.view(f"<u{size}") ^ (1 << 8 * size - 1)).view(f"i{size}")
    words: Numbers = np.pad(body.reshape(-1, size), ((0, 0), (0, 4 - size))).view("<i4")[:, 0]
    if format == 24:
        return words << 8 >> 8
    if format == 212:
        parts = [words, words >> 16 & 0xFF | words >> 4 & 0xF00]
    elif format == 310:
        parts = [words >> 1, words >> 17, words >> 11 & 0x1F | words >> 22 & 0x3E0]
    else:
        parts = [words, words >> 10, words >> 20]
    unused = 16 - _FORMATS[format][0]
    return np.stack([part.astype(np.int16) << unused >> unused for part in parts], 1).ravel()


def _flac(content: bytes, bits: int, group: list[_Channel], rate_hz: float) -> Numbers:
    per_frame = group[0].per_frame
    with suppress(soundfile.SoundFileError):
        if content.startswith(b"fLaC"):
            with soundfile.SoundFile(io.BytesIO(content)) as file:
                check_size(file.frames, file.channels, rate_hz)
                if file.frames * file.channels * bits // 8 > MAX_FILE_BYTES:
                    raise PcgError(
                        "too_large", english("This record unpacks to too much sound. Choose a smaller one.")
                    )
                if file.channels == len(group):
                    values: Numbers = file.read(file.frames // per_frame * per_frame, "int32", always_2d=True)
                    values = values[: len(values) // per_frame * per_frame] >> 32 - bits
                    return values.reshape(-1, per_frame, len(group)).transpose(0, 2, 1).ravel()
    raise PcgError(
        "not_audio", english("This record's signal file is not the FLAC that its header says. Copy it again.")
    )


def _samples(values: Numbers, channel: _Channel, content: bytes) -> Numbers:
    """The samples, with NaN for those that are marked as missing."""
    if channel.format == 8:
        return np.cumsum(values, dtype=np.int32)
    lowest = -(2 ** (_FORMATS[channel.format][0] - 1))
    marked = values == lowest
    if content.startswith(b"RIFF") or not marked.any():
        return values
    # The lowest value marks a missing sample, but clipping gives it too, after a fall towards it.
    before = values[:-1][marked[1:] & ~marked[:-1]]
    if before.size and np.median(before) < lowest / 2:
        return values
    return np.where(marked, np.float32(np.nan), values.astype(np.float32))


def _start(text: str | None) -> datetime | None:
    for form in ("%H:%M:%S %d/%m/%Y", "%H:%M:%S.%f %d/%m/%Y"):
        with suppress(ValueError):
            return datetime.strptime(text or "", form)
    return None
