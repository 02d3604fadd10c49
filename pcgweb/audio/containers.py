"""Tells a file's kind from its content. Only the containers named here ever reach a decoder."""

import re
from enum import StrEnum

from pcgweb.errors import PcgError
from pcgweb.language import english


class Container(StrEnum):
    """Each value is the name of FFmpeg's demuxer."""

    WAV = "wav"
    AIFF = "aiff"
    CAF = "caf"
    FLAC = "flac"
    MP3 = "mp3"
    AAC = "aac"
    MP4 = "mp4"
    OGG = "ogg"
    WEBM = "webm"
    AMR = "amr"
    WMA = "asf"


_SIGNATURES = {
    Container.WAV: rb"(RIFF|RIFX|RF64|BW64)....WAVE",
    Container.AIFF: rb"FORM....AIF[FC]",
    Container.CAF: rb"caff",
    Container.FLAC: rb"fLaC",
    Container.MP4: rb"....ftyp(?!hei|mif1|avif)|\0...(moov|mdat|wide|free|skip)",
    Container.OGG: rb"OggS",
    Container.WEBM: rb"\x1a\x45\xdf\xa3",
    Container.AMR: rb"#!AMR(-WB)?\n",
    Container.WMA: rb"\x30\x26\xb2\x75\x8e\x66",
}
_OTHER_KINDS = {
    english("This file is a PDF, not a recording."): rb"%PDF",
    english("This file is an exam file, not a recording."): rb"PK\x03\x04.{26}exam\.json",
    english(
        "This file is a zip archive or an office document, not a recording."
    ): rb"PK\x03\x04|\xd0\xcf\x11\xe0",
    english(
        "This file is a compressed archive, not a recording."
    ): rb"\x1f\x8b\x08|7z\xbc\xaf|Rar!|BZh.1AY|\xfd7zXZ|\x28\xb5\x2f\xfd",
    english(
        "This file is a picture, not a recording."
    ): rb"\x89PNG|\xff\xd8\xff[\xdb\xe0-\xef]|GIF8|RIFF....WEBP|....ftyp|"
    rb"II\*\0|MM\0\*|BM....\0\0\0\0",
    english("This file is a playlist, not a recording."): rb"(\xef\xbb\xbf)?(#EXTM3U|ffconcat|\[playlist\])",
    english("This file is a web page, not a recording."): rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype html|html)",
    english("This file is a program, not a recording."): rb"\x7fELF|MZ[\x90Px]\0",
    english("This file is a database, not a recording."): rb"SQLite format 3",
}
_UNREAD_FORMATS = {
    "multichannel AMR": rb"#!AMR",
    "SILK": rb"\x02?#!SILK",
    "EDF": rb"0 {7}.{160}\d\d\.\d\d\.\d\d",
    "HDF5": rb"\x89HDF",
    "DICOM": rb".{128}DICM",
    "TDMS": rb"TDSm",
    "Parquet": rb"PAR1\x15",
    "WavPack": rb"wvpk",
    "Monkey's Audio": rb"MAC [\x00-\xff]\x0f",
    "Olympus DSS": rb"[\x02\x03]ds[s2]",
    "MPEG video": rb"\0\0\x01\xba|G.{187}G.{187}G",
    "AVI": rb"RIFF....AVI ",
    "Sun AU": rb"\.snd",
    "Wave64": rb"riff\x2e\x91",
    "MIDI": rb"MThd",
}
_HEADER_REMAINS = rb"RF64|WAVE|fmt |AIF[FC]|COMM|SSND|caff|lpcm"
_CHOOSE = english("Choose a WAV, M4A or MP3 file.")

# ISO/IEC 11172-3 and 13818-3, layer III.
_MPEG1_KBIT = (0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 0)
_MPEG2_KBIT = (0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160, 0)
_MPEG1_RATES_HZ = (44_100, 48_000, 32_000)
# A stream that was cut anywhere shows a frame header within this many bytes.
_SYNC_BYTES = 8192


def identify(data: bytes) -> tuple[Container, int]:
    """The container of an audio file, and the offset at which it starts, past any tags."""
    if found := find_signature(data):
        return found
    refuse_other_kinds(data)
    if found := find_frames(data):
        return found
    raise unknown_kind(data)


def find_signature(data: bytes) -> tuple[Container, int] | None:
    start = _after_tags(data)
    head = data[start : start + 512]
    found = (container for container, mark in _SIGNATURES.items() if re.match(mark, head, re.DOTALL))
    return next(((container, start) for container in found), None)


def refuse_other_kinds(data: bytes) -> None:
    """Tells a file that is known to be something else what it is."""
    start = _after_tags(data)
    head = data[start : start + 512]
    if head.startswith(b"PK") and (b"xl/workbook" in data or b"opendocument.spreadsheet" in head):
        raise PcgError(
            "not_audio", english("This file is a spreadsheet. If it holds samples, save their sheet as CSV.")
        )
    if what_it_is := _first_match(_OTHER_KINDS, head):
        raise PcgError("not_audio", f"{what_it_is} {_CHOOSE}")
    if name := _first_match(_UNREAD_FORMATS, head):
        raise PcgError(
            "not_audio",
            english("This file is in the {name} format, which is not read. Convert it to WAV.", name=name),
        )
    if re.search(_HEADER_REMAINS, head[:64]) and b"\0" in head[:64]:
        raise PcgError(
            "not_audio", english("This is a recording, but its start is damaged. Save or copy it again.")
        )


def unknown_kind(data: bytes) -> PcgError:
    if _after_tags(data):
        return PcgError(
            "not_audio", english("This file holds a title tag but no sound. Choose a WAV, M4A or MP3 file.")
        )
    return PcgError(
        "not_audio",
        english(
            "This file is not a recording in any format that is read. Export it as WAV from the program "
            "that made it. If it is a WFDB signal file, choose its .hea header with it."
        ),
    )


def _first_match(signatures: dict[str, bytes], head: bytes) -> str | None:
    return next((name for name, mark in signatures.items() if re.match(mark, head, re.DOTALL)), None)


def _after_tags(data: bytes) -> int:
    """Taggers put ID3v2 before any format, some of them more than once."""
    start = 0
    for _ in range(8):
        tag = data[start : start + 10]
        if len(tag) < 10 or not tag.startswith(b"ID3"):
            break
        size = sum((byte & 0x7F) << shift for byte, shift in zip(tag[6:], (21, 14, 7, 0), strict=True))
        start += 10 + size + (10 if tag[5] & 0x10 else 0)
    return start


def find_frames(data: bytes, chain: int = 4) -> tuple[Container, int] | None:
    """MP3 and AAC have no signature, and two bytes of sync occur anywhere: ask for a chain of frames."""
    start = _after_tags(data)
    if padding := re.compile(rb"\0+").match(data, start):
        start = padding.end()
    for sync in re.compile(rb"\xff(?=[\xe0-\xff])").finditer(data, start, start + _SYNC_BYTES):
        first = at = sync.start()
        for _ in range(chain):
            length = _frame_bytes(data[at : at + 6]) if data[at : at + 2] == data[first : first + 2] else 0
            at += length
            if not length or (at >= len(data) and first == start):
                break
        if length:
            return Container.MP3 if data[first + 1] & 0x06 else Container.AAC, first
    return None


def _frame_bytes(header: bytes) -> int:
    """The length of the ADTS or layer III frame with this header, or 0 if it is neither."""
    if len(header) < 6:
        return 0
    if header[1] & 0xF6 == 0xF0:
        length = int.from_bytes(header[3:6]) >> 5 & 0x1FFF
        return length if length > 7 else 0
    version, layer, rate_index = header[1] >> 3 & 3, header[1] >> 1 & 3, header[2] >> 2 & 3
    kbit = (_MPEG1_KBIT if version == 3 else _MPEG2_KBIT)[header[2] >> 4]
    if layer != 1 or version == 1 or rate_index == 3 or not kbit:
        return 0
    # MPEG-2 halves both the rate and the frame; MPEG-2.5 halves the rate once more.
    return (288_000 if version == 0 else 144_000) * kbit // _MPEG1_RATES_HZ[rate_index] + (header[2] >> 1 & 1)
