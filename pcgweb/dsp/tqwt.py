"""The tunable-Q wavelet transform (Selesnick, 2011): an oversampled, self-inverting filter bank."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from pcgweb.errors import PcgError

_Real = NDArray[np.float64]


def tqwt(samples: NDArray[np.floating], *, q: float, redundancy: float, levels: int) -> list[_Real]:
    """`levels` detail bands from the highest down, then the remainder. Energy is kept."""
    length = len(samples)
    spectrum = np.fft.rfft(np.asarray(samples, np.float64), norm="ortho")
    bands = []
    for size, low_size, high_size in _sizes(length, q, redundancy, levels):
        low_gain, high_gain = _gains(size, low_size, high_size)
        bands.append(np.fft.irfft(spectrum[-len(high_gain) :] * high_gain, high_size, norm="ortho"))
        spectrum = spectrum[: len(low_gain)] * low_gain
    return [*bands, np.fft.irfft(spectrum, norm="ortho")]


def inverse_tqwt(bands: Sequence[_Real], length: int, *, q: float, redundancy: float) -> _Real:
    spectrum = np.fft.rfft(bands[-1], norm="ortho")
    stages = zip(_sizes(length, q, redundancy, len(bands) - 1), bands, strict=False)
    for (size, low_size, high_size), band in reversed(list(stages)):
        low_gain, high_gain = _gains(size, low_size, high_size)
        whole = np.zeros(size // 2 + 1, complex)
        whole[: len(low_gain)] += spectrum * low_gain
        whole[-len(high_gain) :] += np.fft.rfft(band, norm="ortho") * high_gain
        spectrum = whole
    return np.fft.irfft(spectrum, length, norm="ortho")


def _sizes(length: int, q: float, redundancy: float, levels: int) -> list[tuple[int, int, int]]:
    """For each level, the lengths of its input, its low band and its high band."""
    if length % 2 or q < 1 or redundancy <= 1:
        raise PcgError(
            "bad_option",
            f"The TQWT needs an even length, q of 1 or more and redundancy above 1, "
            f"not {length}, {q} and {redundancy}.",
        )
    high_scale = 2 / (q + 1)
    low_scale = 1 - high_scale / redundancy
    sizes, size = [], length
    for level in range(levels):
        low_size = 2 * round(low_scale ** (level + 1) * length / 2)
        high_size = min(size, 2 * round(high_scale * low_scale**level * length / 2))
        if high_size < 8 or low_size + high_size < size + 2:
            raise PcgError(
                "bad_option", f"levels must be at most {level} for {length} samples, not {levels}."
            )
        sizes.append((size, low_size, high_size))
        size = low_size
    return sizes


def _gains(size: int, low_size: int, high_size: int) -> tuple[_Real, _Real]:
    """The two filters on their own bins. Their squares add up to 1, which makes the bank self-inverting."""
    angle = np.linspace(0, np.pi, (low_size + high_size - size) // 2 + 1)
    falling = 0.5 * (1 + np.cos(angle)) * np.sqrt(2 - np.cos(angle))
    return (
        np.concatenate([np.ones((size - high_size) // 2), falling]),
        np.concatenate([falling[::-1], np.ones((size - low_size) // 2)]),
    )
