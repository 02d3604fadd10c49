"""Hands a file to the reader for its kind."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from functools import partial

from pcgweb.audio import arrays, dates, delimited, iff, matfile, raw, wfdb
from pcgweb.audio.blocks import Blocks, Mend
from pcgweb.audio.containers import Container, find_frames, find_signature, refuse_other_kinds, unknown_kind
from pcgweb.audio.signals import Signal
from pcgweb.audio.source import Folder
from pcgweb.audio.text import is_text
from pcgweb.errors import PcgError


@dataclass(frozen=True)
class Sound:
    """An opened file. Each call of `blocks` goes through its sound from the start."""

    blocks: Callable[[], Blocks]
    recorded: datetime | None = None
    notes: tuple[str, ...] = ()


def open_sound(
    data: bytes, folder: Folder, rate_hz: float | None, wanted: str | None, mends: set[Mend]
) -> Sound:
    """`rate_hz` serves a file that states none, and `wanted` names the series in a file that has several."""
    if found := find_signature(data):
        return _audio(data[found[1] :], found[0], mends)
    if (header := data if wfdb.is_header(data) else _header_of(folder)) is not None:
        return _numbers(wfdb.read_record(header, folder, rate_hz, wanted, mends))
    if matfile.is_mat_file(data):
        return _numbers(arrays.find_signal(matfile.read_variables(data), "MATLAB", rate_hz, wanted, mends))
    if data.startswith(b"\x93NUMPY"):
        return _numbers(arrays.find_signal(arrays.read_npy(data), "NumPy", rate_hz, wanted, mends))
    refuse_other_kinds(data)
    if is_text(data):
        return _numbers(delimited.read_table(data, rate_hz, wanted, mends))
    # Quiet samples can make a short chain of frames by chance, and silent frames can look like samples.
    framed = data.startswith(b"ID3") or find_frames(data, chain=16)
    if not framed and (encoding := raw.guess_encoding(data)):
        return _numbers(raw.read_raw(data, encoding, rate_hz))
    if found := find_frames(data):
        return _audio(data[found[1] :], found[0], mends)
    raise unknown_kind(data)


def _header_of(folder: Folder) -> bytes | None:
    """The WFDB header that describes the file itself, if one of the same name lies beside it."""
    if folder.own_name is None:
        return None
    try:
        header = folder.read(f"{folder.own_name.rpartition('.')[0] or folder.own_name}.hea")
    except PcgError:
        return None
    return header if folder.own_name.casefold() in map(str.casefold, wfdb.signal_files(header)) else None


def _numbers(signal: Signal) -> Sound:
    return Sound(signal.blocks, signal.recorded, signal.notes)


def _audio(data: bytes, container: Container, mends: set[Mend]) -> Sound:
    if container in (Container.WAV, Container.AIFF):
        recorded = dates.wav_time(data)
        data = iff.rebuild(data, mends)
        if iff.can_read(data):
            return Sound(partial(iff.read_blocks, data, mends), recorded)
    # FFmpeg's libraries are slow to load, and WAV seldom needs them.
    from pcgweb.audio import compressed

    blocks = partial(compressed.read_blocks, data, container, mends)
    return Sound(blocks, dates.tagged_time(compressed.read_tags(data, container)))
