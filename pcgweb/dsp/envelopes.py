"""Envelopes of heart sounds."""

import numpy as np
from numpy.typing import NDArray

from pcgweb.dsp.arrays import zero_padded
from pcgweb.recording import Samples


def shannon_envelope(samples: NDArray[np.floating], rate_hz: int, *, window_s: float = 0.04) -> Samples:
    """The Shannon energy envelope, which lifts heart sounds above both quiet noise and sharp spikes.

    Args:
        samples: One channel, of shape (n,), at any level.
        rate_hz: Its sample rate.
        window_s: The length of the moving mean over -x² log x².

    Returns:
        Of shape (n,), from 0 to 1.

    References:
        Puspasari et al., Automated Classification of Myocardial Infarction Based on Auscultation Position.

    Examples:
        >>> recording = pcgweb.simulate(seed=1).recording
        >>> float(pcgweb.shannon_envelope(recording.samples, recording.rate_hz).max())
        1.0
    """
    peak = float(np.abs(samples).max(initial=0))
    if peak == 0:
        return np.zeros(len(samples), np.float32)
    power = (samples.astype(np.float64) / peak) ** 2
    envelope = moving_mean(-power * np.log(power + 1e-30), max(1, round(window_s * rate_hz))).clip(min=0)
    return np.asarray(envelope / (envelope.max() + 1e-30), np.float32)


def moving_mean(values: NDArray[np.floating], width: int) -> NDArray[np.float64]:
    """A centred moving mean, with zeros beyond the ends."""
    sums = np.cumsum(zero_padded(values, width // 2 + 1, (width - 1) // 2), dtype=np.float64)
    return (sums[width:] - sums[:-width]) / width
