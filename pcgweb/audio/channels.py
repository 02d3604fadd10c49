"""Finds the channel that holds the heart.

Channels are never mixed: the other may hold louder noise, or the same sound inverted, which would cancel it.
"""

import numpy as np
import soxr
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from pcgweb.recording import Samples

_Wave = NDArray[np.float64]

_RATE_HZ = 1000
_ENVELOPE_RATE_HZ = 50
_WINDOW_S = 4
# From the shortest systole, which recurs even in an irregular rhythm, to a beat at 30 bpm.
_LAGS_S = (0.24, 2.0)
# Scores this close are one sound heard twice, of which the louder is the original and the other crosstalk.
_SAME_SCORE = 0.85


def find_heart(samples: Samples, rate_hz: int) -> tuple[int, bool]:
    """The best column of `samples`, and whether some other column holds a different sound."""
    if samples.shape[1] == 1 or len(samples) < rate_hz // 2 or (samples == samples[:, :1]).all():
        return 0, False
    sounds, scores = zip(*(_listen(channel, rate_hz) for channel in samples.T), strict=True)
    levels = np.std(sounds, axis=1)
    rivals = np.where(np.array(scores) >= _SAME_SCORE * max(scores), levels, -1)
    best = int(np.argmax(rivals >= 0.9 * rivals.max()))
    differs = any(
        abs(np.mean(sound * sounds[best])) < 0.5 * level * levels[best]
        for sound, level in zip(sounds, levels, strict=True)
    )
    return best, differs


def _listen(channel: Samples, rate_hz: int) -> tuple[_Wave, float]:
    """The band of S1 and S2, and how much it sounds like a heart: low, pulsing and regular."""
    wave = soxr.resample(channel - channel.mean(), rate_hz, _RATE_HZ, quality="LQ").astype(np.float64)
    spectrum, hz = np.fft.rfft(wave), np.fft.rfftfreq(len(wave), 1 / _RATE_HZ)
    spectrum /= np.sqrt(1 + (25 / (hz + 1e-6)) ** 8)
    low = spectrum / np.sqrt(1 + (hz / 120) ** 8)
    sound = np.fft.irfft(low, len(wave))
    if sound.std() < 1e-9:
        return sound, 0.0
    low_share = np.linalg.norm(low) / np.linalg.norm(spectrum)
    return sound, float(np.sqrt(low_share) * _pulse(sound))


def _pulse(sound: _Wave) -> float:
    step = _RATE_HZ // _ENVELOPE_RATE_HZ
    power = np.square(sound[: len(sound) // step * step]).reshape(-1, step).mean(axis=1)
    envelope = np.sqrt(np.convolve(power, np.hanning(6), "same"))
    # Short windows follow a drifting rate, and keep a bump from deciding the whole.
    width = min(len(envelope), _WINDOW_S * _ENVELOPE_RATE_HZ)
    windows = sliding_window_view(envelope, width)[::_ENVELOPE_RATE_HZ]
    depth = np.minimum(windows.std(axis=1) / (windows.mean(axis=1) + 1e-12), 0.5)
    spectra = np.abs(np.fft.rfft(windows - windows.mean(axis=1, keepdims=True), 2 * width)) ** 2
    likeness = np.fft.irfft(spectra)
    first, last = (round(lag_s * _ENVELOPE_RATE_HZ) for lag_s in _LAGS_S)
    # Only a rise after a dip is a repeat: a slow swell is like itself at every small lag.
    rise = likeness - np.maximum(np.minimum.accumulate(likeness, axis=1), 0)
    repeat = rise[:, first : min(last, width)].max(axis=1, initial=0) / (likeness[:, 0] + 1e-30)
    return float(np.mean(depth * repeat**2))
