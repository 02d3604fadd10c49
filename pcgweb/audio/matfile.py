"""The numeric variables of a MATLAB file of version 4 to 7, after MathWorks' "MAT-File Format".

scipy.io.loadmat ends the whole process on some damaged files, and unpacks without a limit, so it cannot be
given an upload. The tests hold this reader to what scipy.io.savemat writes.
"""

import math
import re
import struct
import zlib
from collections.abc import Iterator

import numpy as np

from pcgweb.audio.limits import MAX_FILE_BYTES
from pcgweb.audio.signals import Numbers
from pcgweb.errors import PcgError
from pcgweb.language import english

_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_CELL, _STRUCT, _NUMERIC_CLASSES = 1, 2, range(6, 16)
_COMPLEX_OR_LOGICAL = 0x0A00
_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_VERSION_4_TYPES = ("f8", "f4", "i4", "i2", "u2", "u1")
# Version 4 has no signature: it starts with a type, two sizes, a flag, and the length of a name.
_VERSION_4 = rb"[\x00-\x34]\0\0\0.{8}[\0\1]\0\0\0[\x02-\x40]\0\0\0[A-Za-z]\w*\0"
_MAX_ELEMENTS, _MAX_DEPTH = 50_000, 8

_Variables = Iterator[tuple[str, Numbers]]


def is_mat_file(data: bytes) -> bool:
    later = data.startswith(b"MATLAB ") and b"MAT-file" in data[:32]
    return (
        later or data[124:128] in (b"\0\1IM", b"\1\0MI") or bool(re.match(_VERSION_4, data[:100], re.DOTALL))
    )


def read_variables(data: bytes) -> dict[str, Numbers]:
    """Each real array by its name; those inside structs and cells as `record.pcg` and `records{2}`."""
    if data.startswith(b"MATLAB 7.3"):
        raise PcgError(
            "not_audio",
            english(
                "This is a MATLAB file of version 7.3, which is not read. Save it again with save(file, "
                "'-v7'), or as WAV with audiowrite."
            ),
        )
    try:
        if re.match(_VERSION_4, data[:100], re.DOTALL):
            return dict(_version_4(memoryview(data)))
        return dict(_Reader(">" if data[126:128] == b"MI" else "<").variables(memoryview(data)))
    except PcgError:
        raise
    except (struct.error, zlib.error, LookupError, ValueError, StopIteration, RuntimeError):
        raise PcgError(
            "not_audio", english("This MATLAB file is damaged or cut off. Save or copy it again.")
        ) from None


def _version_4(data: memoryview) -> _Variables:
    at = 0
    for _ in range(_MAX_ELEMENTS):
        if at >= len(data):
            return
        kind, rows, columns, imaginary, name_bytes = struct.unpack_from("<5I", data, at)
        dtype, start = np.dtype(f"<{_VERSION_4_TYPES[kind // 10]}"), at + 20 + name_bytes
        name, size = _text(data[at + 20 : start]), rows * columns * dtype.itemsize
        if not (kind % 10 or imaginary):
            yield name, np.frombuffer(data[start : start + size], dtype).reshape((rows, columns), order="F")
        at = start + size * (2 if imaginary else 1)
    raise _too_much()


class _Reader:
    def __init__(self, order: str) -> None:
        self._order = order
        self._bytes_left, self._elements_left = MAX_FILE_BYTES, _MAX_ELEMENTS

    def variables(self, data: memoryview) -> _Variables:
        if len(data) < _HEADER_BYTES:
            raise ValueError
        for kind, content in self._elements(data[_HEADER_BYTES:]):
            if kind == _COMPRESSED:
                kind, content = next(self._elements(self._inflate(content)))
            if kind == _MATRIX:
                yield from self._array(content, None, 0)

    def _inflate(self, packed: memoryview) -> memoryview:
        _, size = struct.unpack(f"{self._order}2I", zlib.decompressobj().decompress(packed[:4096], 8))
        self._bytes_left -= size
        if self._bytes_left < 0:
            raise _too_much()
        # With room for one byte more, zlib reads on to its checksum.
        return memoryview(zlib.decompressobj().decompress(packed, size + 9))

    def _elements(self, data: memoryview) -> Iterator[tuple[int, memoryview]]:
        at = 0
        while at + 8 <= len(data):
            self._elements_left -= 1
            if self._elements_left < 0:
                raise _too_much()
            kind, size = struct.unpack_from(f"{self._order}2I", data, at)
            if kind >> 16:
                # Up to four bytes are packed into the tag itself.
                yield kind & 0xFFFF, data[at + 4 : at + 4 + min(kind >> 16, 4)]
                size = 0
            elif at + 8 + size > len(data):
                raise ValueError
            else:
                yield kind, data[at + 8 : at + 8 + size]
            at += 8 + size + (0 if kind == _COMPRESSED else -size % 8)

    def _array(self, data: memoryview, path: str | None, depth: int) -> _Variables:
        if not data or depth > _MAX_DEPTH:
            return
        parts = self._elements(data)
        flags = int(self._numbers(*next(parts))[0])
        kind = flags & 0xFF
        if kind not in (_CELL, _STRUCT, *_NUMERIC_CLASSES) or flags & _COMPLEX_OR_LOGICAL:
            return
        shape, name = self._numbers(*next(parts))[:32].astype(int).tolist(), _text(next(parts)[1])
        # MATLAB keeps the insides of its objects in a variable with no name.
        if not (path := path or name):
            return
        if kind == _CELL:
            for number, (_, content) in enumerate(parts, 1):
                yield from self._array(content, f"{path}{{{number}}}", depth + 1)
        elif kind == _STRUCT:
            width, names = int(self._numbers(*next(parts))[0]), next(parts)[1]
            fields = len(names) // max(width, 1)
            for number, (_, content) in enumerate(parts if fields else ()):
                element = f"({number // fields + 1})" if math.prod(shape) > 1 else ""
                field = _text(names[number % fields * width :][:width])
                yield from self._array(content, f"{path}{element}.{field}", depth + 1)
        else:
            yield path, self._numbers(*next(parts)).reshape(shape, order="F")

    def _numbers(self, kind: int, content: memoryview) -> Numbers:
        return np.frombuffer(content, self._order + _TYPES[kind])


def _text(name: memoryview) -> str:
    return bytes(name[:100]).partition(b"\0")[0].decode("utf-8", "replace")


def _too_much() -> PcgError:
    return PcgError(
        "too_large",
        english(
            "This MATLAB file unpacks to more than {megabytes} MB, or holds too many variables. Save the "
            "heart sound and its rate on their own.",
            megabytes=MAX_FILE_BYTES // 1_000_000,
        ),
    )
