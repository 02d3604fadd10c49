"""Seeded sounds that beat in pairs, as a heart does, and are no heart: drums, an ECG, a clock.

Each comes with the times that could be taken for S1 and S2, so that the map network meets them too.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from pcgweb.screening.features import RATE_HZ
from pcgweb.training.augmentation import devices
from pcgweb.training.augmentation.waveforms import (
    Wave,
    band,
    decibels,
    filter_spectrum,
    log_uniform,
    place,
    random_curve,
    rms,
    seconds,
    white_noise,
)

# The modes of a circular membrane, relative to its lowest.
_MEMBRANE = np.array([1, 1.59, 2.14, 2.3, 2.65, 2.92, 3.5, 4.1])


@dataclass(frozen=True)
class PairedSounds:
    """`pairs` holds, for each cycle, the samples at which its first and its second sound peak."""

    wave: Wave
    pairs: NDArray[np.float64]


def drums(rng: Generator, count: int) -> PairedSounds:
    """A kit played by a person or a machine: a bar of sixteenth notes, repeated."""
    step, hit = 15 / rng.uniform(45, 170) * RATE_HZ, np.zeros((4, 16))
    cycle = int(rng.choice([4, 8, 8, 8, 16]))
    second = int(rng.choice([cycle // 2, cycle // 2, cycle // 4, int(rng.integers(1, cycle // 2 + 1))]))
    hit[0, ::cycle] = 1
    hit[int(rng.choice([0, 1, 1, 1, 2])), second::cycle] = log_uniform(rng, 0.4, 1)
    if rng.random() < 0.5:
        hit[rng.integers(0, 3, 3), rng.integers(0, 8, 3) * 2] = rng.uniform(0.3, 1, 3)
    if rng.random() < 0.6:
        hit[3, :: int(rng.choice([1, 2, 2, 4]))] = 1
    kit = [
        _drum(rng, log_uniform(rng, 38, 95), decibels(rng, -35, -8)),
        _drum(rng, log_uniform(rng, 140, 300), decibels(rng, -18, 3)) * log_uniform(rng, 0.25, 1.5),
        _drum(rng, log_uniform(rng, 65, 190), decibels(rng, -35, -10)) * log_uniform(rng, 0.4, 1.3),
        _rattle(rng, 300, log_uniform(rng, 0.008, 0.15)) * decibels(rng, -45, -12),
    ]
    late, uneven = rng.choice([0, 0.004, 0.012]) * RATE_HZ, rng.choice([0, 0.1, 0.3])
    wave, start = np.zeros(count, np.float32), -rng.random() * cycle * step
    for turn, at in enumerate(np.arange(start, count, step)):
        for voice in np.flatnonzero(hit[:, turn % 16]):
            strength = hit[voice, turn % 16] * np.exp(uneven * rng.normal())
            place(wave, kit[voice] * strength, round(at + late * rng.normal()))
    if rng.random() < 0.4:
        wave = devices.reverberation(rng, wave)
    firsts = np.arange(start, count, cycle * step) + 30
    return PairedSounds(wave, np.column_stack([firsts, firsts + second * step]))


def electrocardiogram(rng: Generator, count: int) -> PairedSounds:
    """An ECG of any lead, saved as sound."""
    beat_s, uneven = 60 / log_uniform(rng, 42, 160), rng.choice([0, 0.02, 0.05, 0.18])
    time, t_wave_s = seconds(RATE_HZ) - 0.3, rng.uniform(0.24, 0.32) * beat_s**0.5
    narrow = log_uniform(rng, 0.6, 2.2)
    # The P, Q, R, S and T waves: when, how wide, how high.
    waves = [
        (-rng.uniform(0.12, 0.22), 0.022, rng.uniform(0, 0.2)),
        (-0.025 * narrow, 0.008 * narrow, -rng.uniform(0, 0.3)),
        (0, log_uniform(rng, 0.005, 0.012) * narrow, rng.uniform(0.3, 1)),
        (0.025 * narrow, 0.009 * narrow, -log_uniform(rng, 0.05, 1)),
        (t_wave_s, log_uniform(rng, 0.025, 0.06), rng.uniform(-0.3, 0.6)),
    ]
    beat = np.sum([high * np.exp(-0.5 * ((time - at) / wide) ** 2) for at, wide, high in waves], axis=0)
    lengths = beat_s * np.maximum(1 + uneven * rng.normal(size=int(count / RATE_HZ / beat_s) + 4), 0.5)
    peaks, wave = (np.cumsum(lengths) - (1 + rng.random()) * beat_s) * RATE_HZ, np.zeros(count, np.float32)
    for peak in peaks:
        place(wave, beat * (1 + 0.08 * np.sin(peak / 1300)), round(peak - 0.3 * RATE_HZ))
    wave += random_curve(rng, count, 1) * rng.uniform(0, 0.2) + white_noise(rng, count) * decibels(
        rng, -75, -25
    )
    if rng.random() < 0.6:
        wave = filter_spectrum(wave, band(0.1, log_uniform(rng, 35, 250), rng.uniform(2, 12)))
    return PairedSounds(wave, np.column_stack([peaks, peaks + t_wave_s * RATE_HZ]))


def clock(rng: Generator, count: int) -> PairedSounds:
    """Tick and tock from a wooden case, each of a few small blows, and not always evenly spaced."""
    period, share = log_uniform(rng, 0.35, 2) * RATE_HZ, rng.choice([0.5, 0.5, rng.uniform(0.3, 0.5)])
    pitch_hz, decay_s, wave = (
        log_uniform(rng, 110, 700),
        log_uniform(rng, 0.003, 0.03),
        np.zeros(count, np.float32),
    )
    firsts, time = np.arange(-rng.random() * period, count, period), seconds(500)
    for delay in (0, share * period):
        modes_hz = np.minimum(pitch_hz * rng.uniform(0.7, 2.5, (4, 1)), 950)
        blow = (rng.random((4, 1)) * np.sin(2 * np.pi * modes_hz * time)).sum(axis=0) * np.exp(
            -time / decay_s
        )
        sound = blow + np.roll(blow, rng.integers(10, 90)) * rng.uniform(0, 0.8)
        for at in firsts + delay:
            place(wave, sound * np.exp(0.1 * rng.normal()), round(at + rng.normal()))
    return PairedSounds(wave, np.column_stack([firsts, firsts + share * period]) + 15)


def _drum(rng: Generator, pitch_hz: float, rattle: float) -> Wave:
    """A struck skin: it starts at once, sinks in pitch and rings out."""
    decay_s = log_uniform(rng, 0.015, 0.22)
    time = seconds(round(min(7 * decay_s, 1.2) * RATE_HZ))
    glide = 1 + float(rng.choice([0, 0.15, 0.5, 2])) * rng.random() * np.exp(
        -time / log_uniform(rng, 0.008, 0.06)
    )
    ratios = _MEMBRANE[: rng.integers(1, 9), None]
    ratios = ratios[ratios[:, 0] * pitch_hz < 900]
    weights = rng.uniform(0.3, 1, ratios.shape) / ratios ** rng.uniform(1, 3.5)
    modes = np.sin(2 * np.pi * pitch_hz * ratios * np.cumsum(glide) / RATE_HZ) * np.exp(
        -time * ratios / decay_s
    )
    sound = (weights * modes).sum(axis=0) * np.minimum(time / log_uniform(rng, 0.0005, 0.008), 1)
    sound = np.asarray(sound / np.abs(sound).max(), np.float32)
    place(sound, _rattle(rng, pitch_hz, log_uniform(rng, 0.005, 0.12)) * rattle, 0)
    return sound


def _rattle(rng: Generator, low_hz: float, decay_s: float) -> Wave:
    count = round(7 * decay_s * RATE_HZ)
    noise = filter_spectrum(white_noise(rng, count), band(low_hz, log_uniform(rng, 300, 3000)))
    return np.asarray(0.5 * noise / rms(noise) * np.exp(-seconds(count) / decay_s))


PAIRED_SOUNDS: dict[str, Callable[[Generator, int], PairedSounds]] = {
    each.__name__: each for each in (drums, electrocardiogram, clock)
}
