"""The continuous wavelet transform with analytic wavelets. PyWavelets has neither bump nor Morse."""

from collections.abc import Callable
from functools import reduce

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike, NDArray

from pcgweb.errors import PcgError

_Curve = NDArray[np.float32]

# Further than this share of its centre frequency from it, the Morlet wavelet is below -60 dB.
_MORLET_REACH = 0.65


def _morlet(ratio: _Curve) -> _Curve:
    return np.asarray(np.exp(-0.5 * np.minimum(6 * np.abs(ratio - 1), 10) ** 2))


def _bump(ratio: _Curve) -> _Curve:
    return np.asarray(np.exp(1 - 1 / np.maximum(1 - (5 * (ratio - 1) / 0.6) ** 2, 0.02)))


def _morse(ratio: _Curve) -> _Curve:
    ratio = np.clip(ratio, 0.05, 2.2)
    return np.asarray(np.exp(20 * np.log(ratio) + 20 / 3 * (1 - ratio**3)))


# Spectra over frequency / centre frequency, with MATLAB's default shapes: Morlet at 6 rad, bump with
# mean 5 and width 0.6, Morse with symmetry 3 and time-bandwidth product 60.
WAVELETS: dict[str, Callable[[_Curve], _Curve]] = {"morlet": _morlet, "bump": _bump, "morse": _morse}


def scalogram(
    samples: NDArray[np.floating], rate_hz: int, frequencies_hz: ArrayLike, *, wavelet: str = "morlet"
) -> NDArray[np.float32]:
    """The magnitude of the continuous wavelet transform.

    Args:
        samples: One channel, of shape (n,).
        rate_hz: Its sample rate.
        frequencies_hz: The wavelets' centres, of shape (f,), between 0 and half of the rate.
        wavelet: "morlet", "bump" or "morse".

    Returns:
        Of shape (f, n). A sine of amplitude 1 gives 1 at its own frequency.

    Raises:
        PcgError: With the code bad_option, for another wavelet.

    References:
        Sugiyarto et al. compare these three on heart sounds; see docs/methods.md.

    Examples:
        >>> sine = np.sin(2 * np.pi * 100 * np.arange(2000) / 2000)
        >>> [round(float(row[1000]), 2) for row in pcgweb.scalogram(sine, 2000, [50, 100])]
        [0.0, 1.0]
    """
    if wavelet not in WAVELETS:
        raise PcgError("bad_option", f"wavelet must be one of {', '.join(WAVELETS)}, not {wavelet!r}.")
    from scipy import fft

    centres = np.asarray(frequencies_hz, np.float32)
    # Padding keeps the end of the sound from wrapping round to its start.
    size = fft.next_fast_len(len(samples) + round(6 * rate_hz / float(centres.min())))
    spectrum = 2 * fft.rfft(samples.astype(np.float32), size)
    hz = fft.rfftfreq(size, 1 / rate_hz).astype(np.float32)
    magnitudes = np.empty((len(centres), len(samples)), np.float32)
    rows = max(1, 2**19 // size)
    for first in range(0, len(centres), rows):
        responses = WAVELETS[wavelet](hz / centres[first : first + rows, None])
        magnitudes[first : first + rows] = np.abs(fft.ifft(spectrum * responses, size)[:, : len(samples)])
    return magnitudes


def scalogram_peaks(
    samples: NDArray[np.floating], rate_hz: int, frequencies_hz: ArrayLike, step: int
) -> NDArray[np.float32]:
    """The Morlet scalogram's highest magnitude in each `step` samples. The ends wrap round, so pad them.

    Each band is shifted down to zero, where it needs a fraction of the samples that `scalogram` works out.
    """
    from scipy import fft

    centres = np.asarray(frequencies_hz, np.float32)
    columns = -(-len(samples) // step)
    length = fft.next_fast_len(columns, real=True)
    bin_hz = rate_hz / (length * step)
    lowest_hz = (1 - _MORLET_REACH) * centres
    widths_hz = np.minimum((1 + _MORLET_REACH) * centres, rate_hz / 2) - lowest_hz
    per_column = 2 ** np.ceil(np.log2(np.maximum(widths_hz * step / rate_hz, 2))).astype(int)
    spectrum = np.pad(fft.rfft(samples.astype(np.float32), length * step), (0, per_column.max() * length))
    peaks = np.empty((len(centres), columns), np.float32)
    for count in np.unique(per_column).tolist():
        rows = per_column == count
        firsts = (lowest_hz[rows] / bin_hz).astype(int)
        bins = firsts[:, None].astype(np.float32) + np.arange(count * length, dtype=np.float32)
        bands = sliding_window_view(spectrum, count * length)[firsts]
        bands *= _morlet(bins * (bin_hz / centres[rows, None]))
        magnitudes = np.abs(fft.ifft(bands, overwrite_x=True))
        highest = reduce(np.maximum, (magnitudes[:, first::count] for first in range(count)))
        # A rising sound is highest at the column's end, where the next one starts.
        highest[:, :-1] = np.maximum(highest[:, :-1], magnitudes[:, count::count])
        peaks[rows] = highest[:, :columns] * (2 * count / step)
    return peaks
