"""Filters, designed at the rate of the sound that they are given."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import signal

from pcgweb.recording import Samples


def bandpass(samples: NDArray[np.floating], rate_hz: int, low_hz: float, high_hz: float) -> Samples:
    """A zero-phase Butterworth band-pass, of order 4 in each direction.

    Args:
        samples: One channel, of shape (n,).
        rate_hz: Its sample rate.
        low_hz: The lower edge, above 0.
        high_hz: The upper edge. It is dropped where the rate cannot hold it.

    Returns:
        Of shape (n,), with no delay.

    Raises:
        ValueError: If the edges are out of order, or the lower one is beyond half of the rate.

    Examples:
        >>> offset = np.ones(2000)
        >>> bool(np.abs(pcgweb.bandpass(offset, 2000, 20, 400)).max() < 1e-6)
        True
    """
    sections = _sections(float(rate_hz), float(low_hz), float(high_hz))
    if len(samples) < 2:
        return np.zeros(len(samples), np.float32)
    padding = min(len(samples) - 1, round(3 * rate_hz / low_hz))
    return np.asarray(signal.sosfiltfilt(sections, samples, padlen=padding), np.float32)


@lru_cache(maxsize=32)
def _sections(rate_hz: float, low_hz: float, high_hz: float) -> NDArray[np.float64]:
    if high_hz < rate_hz / 2:
        return np.asarray(signal.butter(4, [low_hz, high_hz], "bandpass", fs=rate_hz, output="sos"))
    return np.asarray(signal.butter(4, low_hz, "highpass", fs=rate_hz, output="sos"))
