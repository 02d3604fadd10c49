"""Tells when two recordings are one sound, though re-encoded, at another level or trimmed.

Two recordings of one heart have like beats, but unlike noise and timing. So the waveforms are compared after
the spectrum and the loudness have been evened out, which gives the noise as much weight as the beats.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from weakref import WeakKeyDictionary

import numpy as np

from pcgweb.recording import ANALYSIS_RATE_HZ, Recording, Samples

_RATE_HZ = 1000
_BAND_HZ = (30, 220)
_SMOOTHING_HZ = 10
_LEAST_OVERLAP_S = 2
# Between what copies score and what two recordings of one person score; docs/command-line.md has the figures.
_SAME_SOUND = 0.7
# Below this in the first, coarse comparison, the close one is not worth its time.
_WORTH_COMPARING = 0.35


@dataclass(frozen=True, eq=False)
class Fingerprint:
    """A recording at 1 kHz, and evened out at half that rate. Both are empty for silence or a short clip."""

    samples: Samples
    evened: Samples


# The page sums up the same recordings each time that it is drawn.
_fingerprints: WeakKeyDictionary[Recording, Fingerprint] = WeakKeyDictionary()
_similarities: WeakKeyDictionary[Fingerprint, WeakKeyDictionary[Fingerprint, float]] = WeakKeyDictionary()


def fingerprint(recording: Recording) -> Fingerprint:
    if recording not in _fingerprints:
        samples = evened = np.zeros(0, np.float32)
        if recording.duration_s >= _LEAST_OVERLAP_S and np.ptp(recording.samples):
            samples = (
                recording.resampled(min(recording.rate_hz, ANALYSIS_RATE_HZ)).resampled(_RATE_HZ).samples
            )
            evened = _evened(samples)[::2].copy()
        _fingerprints[recording] = Fingerprint(samples, evened)
    return _fingerprints[recording]


def group_duplicates(fingerprints: Sequence[Fingerprint]) -> list[list[int]]:
    """The indices of the recordings that are one sound, for each sound that came more than once."""
    groups = list(range(len(fingerprints)))
    for one, other in combinations(range(len(groups)), 2):
        if groups[one] != groups[other] and similarity(fingerprints[one], fingerprints[other]) > _SAME_SOUND:
            groups = [groups[one] if group == groups[other] else group for group in groups]
    members = (
        [index for index, each in enumerate(groups) if each == group] for group in dict.fromkeys(groups)
    )
    return [indices for indices in members if len(indices) > 1]


def similarity(one: Fingerprint, other: Fingerprint) -> float:
    """0 to 1, where they fit best with at least half of the shorter one overlapping the other."""
    known = _similarities.setdefault(one, WeakKeyDictionary())
    if other not in known:
        known[other] = _compare(one, other)
    return known[other]


def _compare(one: Fingerprint, other: Fingerprint) -> float:
    if min(len(one.samples), len(other.samples)) < _LEAST_OVERLAP_S * _RATE_HZ:
        return 0.0
    coarse, lag = _best_fit(one.evened, other.evened, _RATE_HZ // 2)
    if coarse < _WORTH_COMPARING:
        return coarse
    # A trimmed copy has another spectrum than the whole, so the shared part is evened out anew.
    first, second = one.samples[max(2 * lag, 0) :], other.samples[max(-2 * lag, 0) :]
    length = min(len(first), len(second))
    return _best_fit(_evened(first[:length]), _evened(second[:length]), _RATE_HZ)[0]


def _best_fit(one: Samples, other: Samples, rate_hz: int) -> tuple[float, int]:
    """The highest correlation, and how many samples into `one` the other then starts."""
    lags = np.arange(1 - len(other), len(one))
    size = _fast_size(len(lags))
    # The magnitude of the analytic correlation ignores the sign, and a shift by part of a sample.
    # Scaled transforms stay in single precision, where NumPy's plain ones go through double.
    spectrum = np.fft.rfft(one, size, norm="ortho") * np.fft.rfft(other, size, norm="ortho").conj()
    products = 2 * size * np.abs(np.fft.ifft(spectrum, size)[lags])
    overlaps = np.minimum(len(one), lags + len(other)) - np.maximum(lags, 0)
    enough = overlaps >= max(_LEAST_OVERLAP_S * rate_hz, min(len(one), len(other)) // 2)
    correlations = enough * products / overlaps
    return float(correlations.max()), int(lags[correlations.argmax()])


def _evened(samples: Samples) -> Samples:
    """The band of heart sounds with a flat spectrum, and a power of 1 at every moment."""
    centred = samples - np.float32(samples.mean(dtype=np.float64))
    spectrum = np.fft.rfft(centred / (np.abs(centred).max() + np.float32(1e-30)), norm="ortho")
    frequencies_hz = np.fft.rfftfreq(len(samples), 1 / _RATE_HZ)
    window = np.hanning(_SMOOTHING_HZ * len(samples) // _RATE_HZ)
    band = np.flatnonzero((frequencies_hz > _BAND_HZ[0]) & (frequencies_hz < _BAND_HZ[1]))
    magnitudes = np.abs(spectrum[: band[-1] + len(window)]).astype(np.float64)
    size = _fast_size(len(magnitudes) + len(window))
    smoothed = np.fft.irfft(np.fft.rfft(magnitudes, size) * np.fft.rfft(window / window.sum(), size), size)
    # A line such as mains hum, which any two recordings can share, is cut down to its surroundings.
    level = np.maximum(smoothed[len(window) // 2 + band], magnitudes[band] / 2) + 1e-30
    flat = np.zeros(len(samples), np.complex64)
    flat[band] = spectrum[band] / level
    analytic = np.fft.ifft(flat)
    return np.asarray(np.float32(np.sqrt(2)) * analytic.real / (np.abs(analytic) + np.float32(1e-30)))


def _fast_size(least: int) -> int:
    """An even length that a Fourier transform is quick at."""
    return min(factor << max(1, (least // factor).bit_length()) for factor in (1, 3, 5))
