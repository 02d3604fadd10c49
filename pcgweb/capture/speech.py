"""Tells a voice from the sounds of a chest."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pcgweb.recording import Recording

_FRAME_S = 0.04
# Vowels have their formants here, and murmurs only a faint tail.
_SPEECH_HZ = (450, 3400)
_MURMUR_HZ = (150, 450)
_PITCH_HZ = (75, 400)
_QUIETEST_RMS = 10 ** (-66 / 20)


def hears_speech(recording: Recording) -> bool:
    """Whether the speech band holds pitched sound that comes and goes.

    Breath and rubbing have no pitch, and a hum or a whine does not come and go. The thresholds were chosen
    on synthesised speech against the CirCor and Yaseen recordings.
    """
    size = round(_FRAME_S * recording.rate_hz)
    if len(recording.samples) < 4 * size:
        return False
    frames = sliding_window_view(recording.samples, size)[:: size // 2] * np.hanning(size)
    spectra = np.abs(np.fft.rfft(frames, 2 * size))
    hz = np.fft.rfftfreq(2 * size, 1 / recording.rate_hz)
    speech, murmur = (spectra * ((low <= hz) & (hz < high)) for low, high in (_SPEECH_HZ, _MURMUR_HZ))
    energy = np.square(speech).sum(axis=1)
    audible = energy > max((size * _QUIETEST_RMS) ** 2, 8 * np.percentile(energy, 10))
    not_a_tail = energy > 0.2 * np.square(murmur).sum(axis=1)
    # Of the magnitude, not the power, so that one strong resonance does not pass for a row of harmonics.
    correlation = np.fft.irfft(speech[audible & not_a_tail])
    lags = slice(recording.rate_hz // _PITCH_HZ[1], recording.rate_hz // _PITCH_HZ[0])
    pitched = correlation[:, lags].max(axis=1) > 0.3 * correlation[:, 0]
    return bool(pitched.sum() / len(frames) >= 0.2)
