"""WAV and AIFF, through libsndfile, whatever sizes the recorder left in the header."""

import io
import re
from dataclasses import dataclass
from typing import Literal

import numpy as np
import soundfile

from pcgweb.audio.blocks import BLOCK_FRAMES, Block, Blocks, Mend
from pcgweb.audio.limits import check_duration, check_layout
from pcgweb.errors import PcgError
from pcgweb.language import english

_MAX_CHUNKS = 1000
# Recorders that cannot seek back write a size at or near the largest signed or unsigned one.
_PLACEHOLDER_BYTES = 0x7F00_0000
_CHUNK_NAME = re.compile(rb"[A-Za-z_][\w ]{3}")


@dataclass(frozen=True)
class _Dialect:
    name: str
    magic: bytes
    order: Literal["little", "big"]
    format_chunk: bytes
    sound_chunk: bytes


_RIFF = _Dialect("WAV", b"RIFF", "little", b"fmt ", b"data")
_DIALECTS = {
    b"RIFX": _Dialect("WAV", b"RIFX", "big", b"fmt ", b"data"),
    b"FORM": _Dialect("AIFF", b"FORM", "big", b"COMM", b"SSND"),
}


def rebuild(data: bytes, mends: set[Mend]) -> bytes:
    """The file with its format and its sound alone, under true sizes."""
    dialect = _DIALECTS.get(data[:4], _RIFF)
    chunks = _find_chunks(data, dialect, mends)
    if dialect.format_chunk not in chunks or dialect.sound_chunk not in chunks:
        raise PcgError(
            "not_audio",
            english(
                "This {kind} file is damaged, or ends before its sound begins. Save or copy it again.",
                kind=dialect.name,
            ),
        )
    if dialect is _RIFF and len(form := chunks[b"fmt "]) >= 8:
        # libsndfile refuses an absurd layout without saying what it found.
        check_layout(int.from_bytes(form[4:8], "little"), int.from_bytes(form[2:4], "little"))
    parts: list[bytes | memoryview] = [data[8:12]]
    for name in (dialect.format_chunk, dialect.sound_chunk):
        parts += [
            name,
            len(chunks[name]).to_bytes(4, dialect.order),
            chunks[name],
            bytes(len(chunks[name]) % 2),
        ]
    return b"".join([dialect.magic, sum(map(len, parts)).to_bytes(4, dialect.order), *parts])


def can_read(data: bytes) -> bool:
    try:
        soundfile.SoundFile(io.BytesIO(data)).close()
    except soundfile.SoundFileError:
        return False
    return True


def read_blocks(data: bytes, mends: set[Mend]) -> Blocks:
    with soundfile.SoundFile(io.BytesIO(data)) as file:
        check_layout(file.samplerate, file.channels)
        check_duration(file.frames / file.samplerate)
        try:
            # NumPy turns the commonest samples into floats several times sooner than libsndfile.
            kind = "int16" if file.subtype == "PCM_16" else "float32"
            while len(samples := file.read(BLOCK_FRAMES, dtype=kind, always_2d=True)):
                yield Block(samples * np.float32(2**-15) if kind == "int16" else samples, file.samplerate)
        except soundfile.SoundFileError:
            mends.add(Mend.ENDS_EARLY)


def _find_chunks(data: bytes, dialect: _Dialect, mends: set[Mend]) -> dict[bytes, memoryview]:
    chunks: dict[bytes, memoryview] = {}
    at = 12
    for _ in range(_MAX_CHUNKS):
        if at + 8 > len(data) or {dialect.format_chunk, dialect.sound_chunk} <= chunks.keys():
            break
        name, size = data[at : at + 4], int.from_bytes(data[at + 4 : at + 8], dialect.order)
        at += 8
        if name == dialect.sound_chunk:
            if b"ds64" in chunks:
                size = int.from_bytes(chunks[b"ds64"][8:16], "little")
            size = _true_size(data, at, size, dialect, mends)
        chunks.setdefault(name, memoryview(data)[at : at + size])
        at += size
        # A chunk of odd size is followed by a byte of padding, which some writers leave out.
        at += size % 2 and not _CHUNK_NAME.match(data, at)
    return chunks


def _true_size(data: bytes, start: int, size: int, dialect: _Dialect, mends: set[Mend]) -> int:
    available = len(data) - start
    if size > available:
        mends.add(Mend.WRONG_LENGTH if size >= _PLACEHOLDER_BYTES else Mend.ENDS_EARLY)
        return available
    end = start + size
    if any(_is_metadata(data, at, dialect) for at in (end, end + size % 2)):
        return size
    if size and data.count(0, end) == len(data) - end:
        return size
    mends.add(Mend.WRONG_LENGTH)
    return available


def _is_metadata(data: bytes, at: int, dialect: _Dialect) -> bool:
    """Whether what follows the sound is the end, a tag or a chunk, and not more sound."""
    left = len(data) - at
    if left < 8 or data.startswith((b"ID3", b"id3 ", b"TAG", b"APETAGEX", b"LIST"), at):
        return True
    return bool(_CHUNK_NAME.match(data, at)) and int.from_bytes(data[at + 4 : at + 8], dialect.order) <= left
