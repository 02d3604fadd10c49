"""Samples with no header. Their encoding is the one under which each follows most closely from the last."""

from dataclasses import dataclass

import numpy as np

from pcgweb.audio.signals import FEWEST_SAMPLES, Numbers, Signal, settle_rate
from pcgweb.language import english

# The encoding is judged on this many pieces from all over the file. Each encoding's frames divide a piece.
_PIECES, _PIECE_BYTES = 16, 4800
# Compressed or random bytes take 8 bits a byte under every encoding.
_MOST_BITS_PER_BYTE = 7.6
_LEAST_CORRELATION = 0.1
# Mono with much treble can look a little smoother as stereo, and wide samples as single bytes. Either would
# change the length, so it must save this much.
_MARGIN_BITS = 0.5
_FLOAT_RANGE = (1e-12, 2.0**32)


@dataclass(frozen=True)
class Encoding:
    """`dtype` is NumPy's, or "i3" for 24 bits."""

    dtype: str
    channels: int = 1

    @property
    def sample_bytes(self) -> int:
        return int(self.dtype[-1])

    def read(self, data: bytes) -> Numbers:
        frames = len(data) // (self.sample_bytes * self.channels)
        if self.sample_bytes != 3:
            return np.frombuffer(data, self.dtype, frames * self.channels).reshape(frames, self.channels)
        words = np.zeros((frames * self.channels, 4), np.uint8)
        words[:, 1:] = np.frombuffer(data, np.uint8, 3 * len(words)).reshape(-1, 3)
        return words.view("<i4").reshape(frames, self.channels)

    def __str__(self) -> str:
        kind = {"i": "signed", "u": "unsigned", "f": "float"}[self.dtype[-2]]
        order = ", big-endian" if self.dtype.startswith(">") else ""
        return f"{8 * self.sample_bytes}-bit {kind}{order}, {'mono' if self.channels == 1 else 'stereo'}"


_USUAL = Encoding("<i2")
_INTEGERS = (
    *(Encoding(dtype, channels) for channels in (1, 2) for dtype in ("<i2", ">i2", "<u2", "<i3", "<i4")),
    Encoding("u1"),
    Encoding("i1"),
)


def guess_encoding(data: bytes) -> Encoding | None:
    """None unless the bytes are a waveform under some encoding."""
    if len(data) < 8 * FEWEST_SAMPLES:
        return None
    step = max(len(data) // _PIECE_BYTES // _PIECES, 1) * _PIECE_BYTES
    some = b"".join(data[at : at + _PIECE_BYTES] for at in range(0, len(data), step))
    if floats := next(
        (dtype for dtype in ("<f4", "<f8") if _are_floats(Encoding(dtype).read(some)[:, 0])), None
    ):
        encodings: tuple[Encoding, ...] = (Encoding(floats), Encoding(floats, 2))
    else:
        encodings = _INTEGERS
    costs = {encoding: _bits_per_byte(encoding, some) for encoding in encodings}
    # The earlier, more usual encoding wins a tie.
    best = min(
        encodings, key=lambda each: costs[each] + _MARGIN_BITS * (each.channels > 1 or each.sample_bytes == 1)
    )
    values = _finite(best.read(some))
    if best.channels == 1 and best.sample_bytes > 1 and _in_pairs(values[:, 0]):
        best = Encoding(best.dtype, 2)
    if not floats and costs[best] > _MOST_BITS_PER_BYTE:
        return None
    return best if max(map(_correlation, values.T)) > _LEAST_CORRELATION else None


def read_raw(data: bytes, encoding: Encoding, rate_hz: float | None) -> Signal:
    unrated = english(
        "This file looks like raw samples ({encoding}), and does not state its sample rate. Give the "
        "rate in Hz.",
        encoding=encoding,
    )
    rate_hz, _ = settle_rate(None, rate_hz, unrated)
    notes = (
        ()
        if encoding == _USUAL
        else (english("The file has no header. Its samples were taken as {encoding}.", encoding=encoding),)
    )
    return Signal(encoding.read(data), rate_hz, notes=notes)


def _finite(values: Numbers) -> Numbers:
    with np.errstate(invalid="ignore"):
        return np.nan_to_num(values.astype(np.float64)).clip(-1e30, 1e30)


def _are_floats(values: Numbers) -> bool:
    """Integers that are read as floats are nearly all tiny, huge or NaN."""
    with np.errstate(invalid="ignore"):
        sizes = np.abs(values)
        halves = (half[half != 0] for half in (sizes[::2], sizes[1::2]))
        return all(
            half.size and np.mean((half > _FLOAT_RANGE[0]) & (half <= _FLOAT_RANGE[1])) > 0.98
            for half in halves
        )


def _bits_per_byte(encoding: Encoding, data: bytes) -> float:
    """About what a lossless coder would spend on the steps between samples."""
    values = _finite(encoding.read(data))
    if "f" in encoding.dtype:
        values *= 2**15 / max(float(np.abs(values).max()), 1e-30)
    elif encoding.sample_bytes == 3:
        values /= 256
    # The factor makes random samples cost all their bits.
    return float(np.log2(1 + 4.5 * np.abs(np.diff(values, axis=0))).mean()) / encoding.sample_bytes


def _in_pairs(values: Numbers) -> bool:
    """Whether every second step is small, as in stereo with one sound on both sides."""
    steps = np.abs(np.diff(values))
    return bool(steps[::2].mean() < 0.5 * steps[1::2].mean())


def _correlation(values: Numbers) -> float:
    """Between neighbours, leaving out runs of one value, which many kinds of file have."""
    moves = values[1:] != values[:-1]
    if np.count_nonzero(moves) < FEWEST_SAMPLES // 2:
        return 0.0
    # Clipped, so that a few clicks do not outweigh the rest.
    centred = values - np.median(values)
    limit = np.median(np.abs(centred[centred != 0]))
    centred = centred.clip(-limit, limit)
    before, after = centred[:-1][moves], centred[1:][moves]
    return float(2 * (before @ after) / (before @ before + after @ after))
