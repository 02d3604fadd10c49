"""What the screening network is given: a log spectrogram freed of level, polarity and the device's colour."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from pcgweb.dsp.arrays import log10, squared_magnitude, windows
from pcgweb.dsp.envelopes import moving_mean
from pcgweb.recording import ANALYSIS_RATE_HZ, Samples

RATE_HZ = ANALYSIS_RATE_HZ
HOP = 40
FRAME_S = HOP / RATE_HZ
_WINDOW = np.hanning(102)[1:-1].astype(np.float32)
# In FFT bins of 20 Hz: single bins up to 400 Hz, where heart sounds lie, then wider bands up to 900 Hz.
_BAND_EDGES = (*range(1, 22), 23, 25, 27, 29, 31, 33, 36, 39, 42, 45)
_SINGLE_BINS = 20
BANDS = len(_BAND_EDGES) - 1
CHANNELS = BANDS + 2
# The least power that is told from silence, relative to the heart sounds. Models with a card of format 1 were
# trained on 60 dB. A faint blowing murmur, and what a noise gate does to the pauses, lie below that.
_DYNAMIC_RANGE = 1e-6
WIDE_RANGE = 1e-8
_BLOCK = 2048


@dataclass(frozen=True)
class Features:
    """`frames`, by channel and frame: each band less its median, the peak level, and 1 where there is sound.

    `background` holds those medians, relative to the heart sounds. Frame i is centred at i * FRAME_S.
    """

    frames: NDArray[np.float32]
    background: NDArray[np.float32]


def extract(samples: Samples, *, dynamic_range: float = _DYNAMIC_RANGE) -> Features:
    """Features of at least one sample at RATE_HZ."""
    power, peaks = _band_power(samples)
    total = power.sum(axis=0)
    # Long digital silence, as from a muted microphone, must not set the medians.
    sounding = moving_mean((total >= total.max() * 1e-8).astype(np.float32), round(1.6 / FRAME_S)) > 1e-3
    loud = round(0.9 * (int(sounding.sum()) - 1))
    reference = max(np.sort(total[sounding])[loud], total.max() * 1e-6, 1e-22)
    level = log10(power / reference + np.float32(dynamic_range))
    background = np.sort(level.compress(sounding, axis=1))[:, sounding.sum() // 2]
    frames = np.ones((CHANNELS, len(total)), np.float32)
    frames[:BANDS] = level - background[:, None]
    frames[BANDS] = np.minimum(peaks / (np.sort(peaks[sounding])[loud] + np.float32(1e-9)), 3)
    frames[:, ~sounding] = 0
    return Features(frames, background / 2 + 2)


def _band_power(samples: Samples) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    centred = samples - samples.mean()
    centred /= np.abs(centred).max() + np.float32(1e-30)
    frames = windows(np.pad(centred, len(_WINDOW) // 2, "reflect")[:-1], len(_WINDOW), HOP)
    power, peaks = np.empty((BANDS, len(frames)), np.float32), np.empty(len(frames), np.float32)
    for first in range(0, len(frames), _BLOCK):
        block = slice(first, first + _BLOCK)
        # By place in the window and frame, so that each step runs along the frames.
        tapered = frames[block].T.copy()
        tapered -= tapered.mean(axis=0)
        tapered *= _WINDOW[:, None]
        # Scaled transforms stay in single precision, where NumPy's plain ones go through double.
        bins = squared_magnitude(np.fft.rfft(tapered, axis=0, norm="ortho")[: _BAND_EDGES[-1]])
        power[:_SINGLE_BINS, block] = bins[1 : _SINGLE_BINS + 1]
        for band, (low, high) in enumerate(pairwise(_BAND_EDGES[_SINGLE_BINS:]), _SINGLE_BINS):
            power[band, block] = bins[low:high].sum(axis=0)
        peaks[block] = np.abs(tapered, out=tapered).max(axis=0)
    return power, peaks
