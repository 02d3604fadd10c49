"""Tells a voice from the sounds of a chest."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pcgweb.recording import Recording

_FRAME_S = 0.04
# Above nearly all of a heart's sound, and where vowels have their formants.
_BAND_HZ = (450, 3400)
_PITCH_HZ = (75, 400)
_QUIETEST_RMS = 10 ** (-66 / 20)


def hears_speech(recording: Recording) -> bool:
    """Whether the speech band holds pitched sound that comes and goes.

    Murmurs, breath and rubbing have no pitch, and a hum or a whine does not come and go.
    """
    size = round(_FRAME_S * recording.rate_hz)
    if len(recording.samples) < 4 * size:
        return False
    frames = sliding_window_view(recording.samples, size)[:: size // 2] * np.hanning(size)
    hz = np.fft.rfftfreq(2 * size, 1 / recording.rate_hz)
    power = np.abs(np.fft.rfft(frames, 2 * size)) ** 2 * ((hz >= _BAND_HZ[0]) & (hz <= _BAND_HZ[1]))
    correlation = np.fft.irfft(power)
    energy = correlation[:, 0]
    lags = slice(recording.rate_hz // _PITCH_HZ[1], recording.rate_hz // _PITCH_HZ[0])
    pitched = correlation[:, lags].max(axis=1) > 0.5 * energy
    audible = energy > max(size * _QUIETEST_RMS**2, 8 * np.percentile(energy, 10))
    return bool(np.mean(pitched & audible) >= 0.2)
