"""The continuous wavelet transform with analytic wavelets. PyWavelets has neither bump nor Morse."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pcgweb.errors import PcgError

_Curve = NDArray[np.float32]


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
