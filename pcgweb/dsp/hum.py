"""Finds mains hum and subtracts it.

A notch filter would ring after each heart sound, and so fill systole with a tone. Here each harmonic is
fitted where the heart is quiet, and follows the mains as its frequency drifts.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from pcgweb.dsp.arrays import squared_magnitude
from pcgweb.recording import Samples

MAINS_HZ = (50, 60)
_DETUNING_HZ = np.linspace(-1, 1, 101)
_SEGMENT_S = 4.0
_SHORTEST_S = 1.5
# A harmonic is hum when its power is this many times the median and the maximum of its neighbourhood. A very
# steady heart has lines too, but a beat apart and all alike.
_ABOVE_MEDIAN, _ABOVE_NEIGHBOURS = 25.0, 5.0
# Once there is hum, fainter harmonics go with it.
_FAINT_ABOVE_MEDIAN = 4.0
_NEIGHBOURS_HZ = np.r_[-8.25:-1.5:0.25, 1.75:8.3:0.25]
# Below this share of the strongest frequency's power, a line is the rounding of the samples.
_LEAST_POWER = 1e-8
# Hum goes on between the beats, where a heart's own lines do not: a quiet moment holds most of its power.
_MOMENT_S, _QUIET_QUANTILE, _LEAST_IN_QUIET = 0.02, 0.15, 0.4
# A block holds whole cycles of 50 Hz and of 60 Hz.
_BLOCK_S = 0.1
_SMOOTHING_BLOCKS = 5.0


def remove_hum(samples: Samples, rate_hz: int) -> tuple[Samples, int | None]:
    """The samples without 50 or 60 Hz hum and its harmonics, and which of the two it was.

    Args:
        samples: One channel, at any level.
        rate_hz: Its sample rate, a multiple of 10.

    Returns:
        The very same samples and None where there is no hum.
    """
    if len(samples) < _SHORTEST_S * rate_hz:
        return samples, None
    offset = np.float32(samples.mean(dtype=np.float64))
    wave = samples - offset
    scale = np.abs(wave).max() + np.float32(1e-30)
    wave /= scale
    found = _find(wave, rate_hz)
    if found is None:
        return samples, None
    mains_hz, pitch_hz, harmonics = found
    size = round(_BLOCK_S * rate_hz)
    blocks = np.pad(wave, (0, -len(wave) % size)).reshape(-1, size)
    inside = (np.arange(blocks.size) < len(wave)).reshape(blocks.shape)
    phase = _phase(blocks, pitch_hz / rate_hz, harmonics)
    # A strong harmonic leaks into the fit of the others, so the second pass mends the first.
    for _ in range(2):
        for number in harmonics:
            blocks -= _fitted(blocks, _carrier(number * phase) * inside)
    return blocks.ravel()[: len(wave)] * scale + offset, mains_hz


def _find(wave: Samples, rate_hz: int) -> tuple[int, float, list[int]] | None:
    """The nominal frequency, the true one, and the numbers of the harmonics, the most prominent first."""
    size = round(_SEGMENT_S * rate_hz)
    length = min(size, len(wave))
    starts = np.linspace(0, len(wave) - length, -(-len(wave) // length)).astype(int)
    segments = np.array([wave[start : start + length] for start in starts])
    power = squared_magnitude(np.fft.rfft(segments * _hann(length), size, norm="ortho")).mean(axis=0) * size
    power += _LEAST_POWER * power.max() + 1e-30
    best, best_merit = None, 0.0
    offsets = np.rint(_NEIGHBOURS_HZ * _SEGMENT_S).astype(int)
    for mains_hz in MAINS_HZ:
        numbers, bins = _harmonics(mains_hz, rate_hz)
        usual = np.sort(power[bins[len(bins) // 2, :, None] + offsets], axis=1)[:, len(offsets) // 2]
        row = int(np.sqrt(power[bins] / usual).sum(axis=1).argmax())
        lines = power[bins[row, :, None] + [-1, 0, 1]].max(axis=1)
        around = np.sort(power[bins[row, :, None] + offsets], axis=1)
        prominence = lines / around[:, len(offsets) // 2]
        sure = (prominence > _ABOVE_MEDIAN) & (lines > _ABOVE_NEIGHBOURS * around[:, -1])
        # The power of a tone, from its line in the spectrum of a Hann window.
        if sure.any() and _quiet_power(wave, rate_hz) < _LEAST_IN_QUIET * 8 * lines[sure].sum() / length**2:
            continue
        if (merit := float(np.log(prominence[sure]).sum())) > best_merit:
            ranked = [int(numbers[n]) for n in np.argsort(-prominence) if prominence[n] > _FAINT_ABOVE_MEDIAN]
            best, best_merit = (mains_hz, float(mains_hz + _DETUNING_HZ[row]), ranked), merit
    return best


@lru_cache(maxsize=4)
def _harmonics(mains_hz: int, rate_hz: int) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The numbers of those that the rate holds, and their bins for each detuning."""
    numbers = np.arange(1, int((rate_hz / 2 - 9) / (mains_hz + 1)) + 1)
    return numbers, np.rint(np.outer(mains_hz + _DETUNING_HZ, numbers) * _SEGMENT_S).astype(np.intp)


@lru_cache(maxsize=2)
def _hann(length: int) -> Samples:
    return np.hanning(length).astype(np.float32)


def _quiet_power(wave: Samples, rate_hz: int) -> float:
    size = round(_MOMENT_S * rate_hz)
    powers = wave[: len(wave) // size * size].reshape(-1, size).var(axis=1)
    return float(np.quantile(powers[powers >= _LEAST_POWER * powers.max()], _QUIET_QUANTILE))


def _phase(blocks: Samples, cycles_per_sample: float, harmonics: list[int]) -> NDArray[np.float64]:
    """The fundamental's phase at each sample, from how the most prominent harmonics turn between blocks."""
    index = np.arange(blocks.size).reshape(blocks.shape)
    phase = 2 * np.pi * cycles_per_sample * index
    turns, trust = np.zeros(len(blocks) - 1), np.full(len(blocks) - 1, 1e-30)
    for number in harmonics[:3]:
        amplitudes = (blocks * _carrier(-number * phase)).mean(axis=1)
        smooth = _robustly_smoothed(amplitudes, 2.0)
        weight = (
            number**2 * np.mean(np.abs(smooth) ** 2) / (np.median(np.abs(amplitudes - smooth) ** 2) + 1e-20)
        )
        turns += weight * np.angle(smooth[1:] * smooth[:-1].conj()) / number
        trust += weight
    drift = _smoothed(turns / trust, np.ones(len(turns)), _SMOOTHING_BLOCKS).real
    edges = np.cumsum(np.r_[0, drift[0], drift, drift[-1]])
    return np.asarray(phase + np.interp(index, (np.arange(len(edges)) - 0.5) * blocks.shape[1], edges))


def _carrier(phase: NDArray[np.float64]) -> NDArray[np.complex64]:
    wrapped = (phase - 2 * np.pi * np.rint(phase / (2 * np.pi))).astype(np.float32)
    return np.asarray(np.cos(wrapped) + 1j * np.sin(wrapped), np.complex64)


def _fitted(blocks: Samples, carrier: NDArray[np.complex64]) -> Samples:
    """The tone on this carrier, with an amplitude and a phase that change slowly."""
    amplitudes = _robustly_smoothed(2 * (blocks * carrier.conj()).mean(axis=1), _SMOOTHING_BLOCKS)
    along = np.linspace(-0.5, 0.5, blocks.shape[1], dtype=np.float32)
    envelope = amplitudes[:, None] + np.gradient(amplitudes)[:, None] * along
    return np.asarray((envelope * carrier).real, np.float32)


def _robustly_smoothed(values: NDArray[np.complex64], width: float) -> NDArray[np.complex64]:
    """Blocks that stray far, as those with a heart sound do, count little."""
    weights = np.ones(len(values))
    for _ in range(3):
        smooth = _smoothed(values, weights, width)
        errors = np.abs(values - smooth).astype(np.float64) ** 2
        weights = 1 / (errors + 0.3 * np.median(errors) + 1e-20)
    return smooth


def _smoothed(
    values: NDArray[np.inexact], weights: NDArray[np.float64], width: float
) -> NDArray[np.complex64]:
    reach = round(3 * width)
    kernel = np.exp(-0.5 * (np.arange(-reach, reach + 1) / width) ** 2)
    weighted, total = (np.convolve(each, kernel)[reach:-reach] for each in (values * weights, weights))
    return np.asarray(weighted / total, np.complex64)
