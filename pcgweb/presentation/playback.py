"""A recording as it is played: filtered like a stethoscope, slowed, or raised for a small speaker."""

import numpy as np
from scipy import signal

from pcgweb.dsp.filters import bandpass
from pcgweb.language import translatable
from pcgweb.recording import Recording

FILTERS_HZ = {
    translatable("Bell"): (20, 200),
    translatable("Diaphragm"): (100, 500),
    translatable("Wide"): (20, 1000),
}
# Small speakers give next to nothing below about 400 Hz, which is where heart sounds lie.
RAISE_HZ = 400

_WORKING_RATE_HZ = 4000
# Some browsers refuse lower rates.
_PLAYBACK_RATE_HZ = 8000


def for_listening(recording: Recording, band: str, *, slow: bool = False, raised: bool = False) -> Recording:
    """At a comfortable level. `slow` doubles the length and keeps the pitch; `raised` keeps the timing."""
    rate_hz = _WORKING_RATE_HZ * (2 if slow else 1)
    samples = recording.resampled(rate_hz).samples
    if len(samples) < 2 or not np.ptp(recording.samples):
        return Recording(np.zeros(max(len(samples), 2), np.float32), _WORKING_RATE_HZ).resampled(
            _PLAYBACK_RATE_HZ
        )
    sound = bandpass(samples, rate_hz, *FILTERS_HZ[band])
    if slow or raised:
        analytic = signal.hilbert(sound)
        if slow:
            # Half the rate drops the sound an octave, and doubling its phase brings it back.
            analytic *= analytic / (np.abs(analytic) + 1e-12)
        if raised:
            period = np.arange(_WORKING_RATE_HZ // RAISE_HZ) * RAISE_HZ / _WORKING_RATE_HZ
            analytic *= np.resize(np.exp(2j * np.pi * period).astype(np.complex64), len(analytic))
        sound = analytic.real
    # Not by the peak, or one bump would leave the beats inaudible.
    level = float(np.quantile(np.abs(sound), 0.999)) + 1e-12
    return Recording(np.clip(0.7 * sound / level, -0.9, 0.9), _WORKING_RATE_HZ).resampled(_PLAYBACK_RATE_HZ)
