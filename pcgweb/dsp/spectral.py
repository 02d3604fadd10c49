"""Audio features by frame, as librosa defines them, for the last axis of sounds at up to 2 kHz.

librosa compiles its own for half a minute on first use, which no visitor should wait for. The tests hold
these to it. Spectra have the shape (..., bins, frames).
"""

from itertools import pairwise
from typing import Any, Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

Array = NDArray[np.floating]

# Slaney's mel scale is linear up to here.
_LINEAR_MEL_HZ = 1000


def magnitudes(sounds: Array, size: int, hop: int, window_size: int | None = None) -> Array:
    """The short-time Fourier transform's, under a periodic Hann window, with zeros beyond both ends."""
    window = np.hanning((window_size or size) + 1)[:-1]
    frames = _frames(sounds, size, hop, "constant") * np.pad(window, (size - len(window)) // 2)
    return np.abs(np.fft.rfft(frames)).astype(sounds.dtype).swapaxes(-1, -2)


def mel_decibels(spectra: Array, rate_hz: int, bands: int, *, floor: float = 1e-10) -> Array:
    """The power in triangular bands of equal area."""
    if rate_hz > 2 * _LINEAR_MEL_HZ:
        raise ValueError(f"rate_hz must be at most {2 * _LINEAR_MEL_HZ}, not {rate_hz}")
    width_hz = rate_hz / 2 / (bands + 1)
    distances = np.abs(_bins_hz(spectra, rate_hz).T / width_hz - np.arange(1, bands + 1)[:, None])
    weights = (np.maximum(1 - distances, 0) / width_hz).astype(spectra.dtype)
    return np.asarray(10 * np.log10(np.maximum(weights @ spectra**2, floor)))


def cepstrum(decibels: Array, count: int) -> Array:
    """The first coefficients of the orthonormal DCT-II over the bands: from mel bands, the MFCCs."""
    bands = decibels.shape[-2]
    basis = np.cos(np.pi * np.outer(np.arange(count), np.arange(bands) + 0.5) / bands) * np.sqrt(2 / bands)
    basis[0] /= np.sqrt(2)
    return np.asarray(basis @ decibels, decibels.dtype)


def contrast(spectra: Array, rate_hz: int, lowest_hz: float, octaves: int) -> Array:
    """Peak over valley in dB, below `lowest_hz` and in each octave from there. Needs positive spectra."""
    hz, contrasts = _bins_hz(spectra, rate_hz)[:, 0], []
    for number, (low, high) in enumerate(pairwise([0, *lowest_hz * 2 ** np.arange(octaves + 1)])):
        first, last = max(hz.searchsorted(low) - 1, 0), number == octaves
        end = len(hz) if last else hz.searchsorted(high, "right")
        ranked = np.sort(spectra[..., first : end - (not last), :], axis=-2)
        count = max(round(0.02 * (end - first)), 1)
        contrasts.append(ranked[..., -count:, :].mean(axis=-2) / ranked[..., :count, :].mean(axis=-2))
    return np.asarray(10 * np.log10(np.stack(contrasts, axis=-2)))


def centroid_hz(spectra: Array, rate_hz: int) -> Array:
    return np.asarray((spectra * _bins_hz(spectra, rate_hz)).sum(axis=-2) / spectra.sum(axis=-2))


def bandwidth_hz(spectra: Array, rate_hz: int) -> Array:
    offsets_hz = _bins_hz(spectra, rate_hz) - centroid_hz(spectra, rate_hz)[..., None, :]
    return np.asarray(np.sqrt((spectra * offsets_hz**2).sum(axis=-2) / spectra.sum(axis=-2)))


def roll_off_hz(spectra: Array, rate_hz: int, share: float) -> Array:
    """The frequency up to which this share of the magnitudes lies."""
    below = spectra.cumsum(axis=-2)
    return np.asarray(_bins_hz(spectra, rate_hz)[(below >= share * below[..., -1:, :]).argmax(axis=-2), 0])


def flatness(spectra: Array) -> Array:
    """The power's geometric mean over its arithmetic mean."""
    power = np.maximum(spectra**2, 1e-10)
    return np.asarray(np.exp(np.log(power).mean(axis=-2)) / power.mean(axis=-2))


def mean_square(spectra: Array) -> Array:
    """Of each windowed frame's samples, by Parseval's theorem."""
    power, size = spectra**2, 2 * (spectra.shape[-2] - 1)
    return np.asarray((2 * power.sum(axis=-2) - power[..., 0, :] - power[..., -1, :]) / size**2)


def zero_crossing_rate(sounds: Array, size: int, hop: int) -> Array:
    return np.asarray(np.diff(_frames(sounds < -1e-10, size, hop, "edge")).sum(axis=-1) / size)


def autocorrelation(sounds: Array, lags: int) -> Array:
    return np.fft.irfft(np.abs(np.fft.rfft(sounds, 2 * sounds.shape[-1])) ** 2)[..., :lags]


def linear_prediction(sounds: Array, order: int) -> Array:
    """The coefficients of the prediction error filter by Burg's method, from the leading 1."""
    forward, backward = sounds[..., 1:], sounds[..., :-1]
    coefficients = np.zeros((*sounds.shape[:-1], order + 1))
    coefficients[..., 0] = 1
    for step in range(1, order + 1):
        power = (forward**2 + backward**2).sum(axis=-1, keepdims=True) + np.finfo(float).tiny
        reflection = -2 * (forward * backward).sum(axis=-1, keepdims=True) / power
        coefficients[..., : step + 1] += reflection * coefficients[..., step::-1]
        forward, backward = (
            (forward + reflection * backward)[..., 1:],
            (backward + reflection * forward)[..., :-1],
        )
    return coefficients


def _bins_hz(spectra: Array, rate_hz: int) -> NDArray[np.float64]:
    return np.linspace(0, rate_hz / 2, spectra.shape[-2])[:, None]


def _frames(sounds: NDArray[Any], size: int, hop: int, beyond: Literal["constant", "edge"]) -> NDArray[Any]:
    """Centred on every `hop`-th sample."""
    padded = np.pad(sounds, [(0, 0)] * (sounds.ndim - 1) + [(size // 2, size // 2)], beyond)
    return sliding_window_view(padded, size, axis=-1)[..., ::hop, :]
