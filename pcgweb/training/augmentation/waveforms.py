"""Small tools that the sound and device simulators share. All sound here is at the screening rate."""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import fft

from pcgweb.screening.features import RATE_HZ

Wave = NDArray[np.floating]


def log_uniform(rng: Generator, low: float, high: float) -> float:
    """A draw that is uniform on a log scale."""
    return float(low * (high / low) ** rng.random())


def decibels(rng: Generator, low: float, high: float) -> float:
    """A gain drawn between two levels in dB."""
    return float(10 ** (rng.uniform(low, high) / 20))


def rms(wave: Wave) -> float:
    return float(np.sqrt(np.mean(wave * wave))) + 1e-12


def beat_level(wave: Wave) -> float:
    """The typical peak of the heart sounds, which a bump does not move."""
    blocks = max(1, len(wave) // 1600)
    peaks = np.abs(wave[: len(wave) // blocks * blocks]).reshape(blocks, -1).max(axis=1)
    return max(float(np.sort(peaks)[blocks // 2]), 1e-3 * float(peaks.max()), 1e-9)


def white_noise(rng: Generator, count: int) -> Wave:
    return rng.standard_normal(count, dtype=np.float32)


def seconds(count: int) -> Wave:
    return np.arange(count, dtype=np.float32) / RATE_HZ


@cache
def _frequencies(size: int) -> Wave:
    return np.asarray(fft.rfftfreq(size, 1 / RATE_HZ) + 0.5, np.float32)


def filter_spectrum(wave: Wave, gain: Callable[[Wave], Wave]) -> Wave:
    """The wave with each frequency scaled by `gain(hz)`, with no phase shift."""
    size = fft.next_fast_len(-(-len(wave) // 512) * 512, real=True)
    return np.asarray(fft.irfft(fft.rfft(wave, size) * gain(_frequencies(size)), size)[: len(wave)])


def band(low_hz: float, high_hz: float, order: float = 2) -> Callable[[Wave], Wave]:
    return lambda hz: 1 / ((1 + (low_hz / hz) ** order) * (1 + (hz / high_hz) ** order))


def band_noise(rng: Generator, count: int, low_hz: float, high_hz: float, order: float = 2) -> Wave:
    """Noise of unit RMS."""
    noise = filter_spectrum(white_noise(rng, count), band(low_hz, high_hz, order))
    return noise / rms(noise)


def random_curve(rng: Generator, count: int, rate_hz: float) -> Wave:
    """A random curve of about unit size that turns `rate_hz` times a second."""
    knots = int(count / RATE_HZ * rate_hz) + 2
    return np.interp(np.linspace(0, knots - 1, count), np.arange(knots), white_noise(rng, knots)).astype(
        np.float32
    )


def place(wave: Wave, sound: Wave, start: int) -> None:
    """Add the part of `sound` that fits."""
    first, last = max(start, 0), min(start + len(sound), len(wave))
    if last > first:
        wave[first:last] += sound[first - start : last - start]
