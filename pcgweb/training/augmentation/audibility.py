"""Labels for audibility: how much of what a murmur would need each step of a simulated device took away.

A murmur lives in the pauses between the heart sounds, mostly from 100 to 360 Hz. Noise fills those pauses,
noise reduction empties them, and muffling takes the band away. Each is measured on the sound before and after
the step, so a step too mild to matter gives no label.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import fft

from pcgweb.training.augmentation import devices
from pcgweb.training.augmentation.waveforms import Wave

_WINDOW = np.hanning(82)[1:-1].astype(np.float32)
# In bins of 25 Hz: the heart sounds' own band, then three of the murmurs'.
_EDGES = np.array([2, 4, 7, 10, 15])
# A higher contrast than this hides no murmur, in dB.
_AMPLE_DB = 22.0
# Between these, each label rises from 0 to 1.
_CONTRAST_GAINED_DB = (3.0, 8.0)
_CONTRAST_LOST = (0.12, 0.35)
_BAND_LOST_DB = (10.0, 22.0)

_GATES = (devices.noise_gate, devices.expander, devices.spectral_gate, devices.spectral_mask)
_FILTERS = (devices.low_pass, devices.muffling)
_NOISES = (devices.hiss, devices.few_bits, devices.coding_noise)


@dataclass(frozen=True)
class Losses:
    """Each from 0, harmless, to 1, enough to erase a soft murmur. None is not known."""

    noise_reduction: float | None = 0.0
    muffled: float = 0.0
    noisy: float = 0.0

    @property
    def worst(self) -> float:
        return max(self.noise_reduction or 0, self.muffled, self.noisy)


def with_device(rng: Generator, wave: Wave, losses: Losses) -> tuple[Wave, Losses, list[devices.Distortion]]:
    """The wave through a random device, the losses with that device's added, and the device's steps."""
    steps = []
    for stages in (devices.ACOUSTICS, devices.HARSH, devices.OUTPUT):
        steps += [distort for distort, probability in stages.items() if rng.random() < probability]
    for distort in steps:
        before, wave = wave, distort(rng, wave)
        if distort is devices.overdriven_and_gated:
            # Overdrive lowers the contrast as much as the gate raises it, so neither can be measured.
            losses = replace(losses, noise_reduction=losses.noise_reduction or 0.8)
        if distort in (*_GATES, devices.low_rate_codec):
            gated = noise_reduction(before, wave)
            losses = replace(losses, noise_reduction=max(gated, losses.noise_reduction or 0))
        if distort in _FILTERS:
            losses = replace(losses, muffled=max(muffled(before, wave), losses.muffled))
        if distort in (*_NOISES, devices.low_rate_codec):
            losses = replace(losses, noisy=max(masked(before, wave), losses.noisy))
    return wave, losses, steps


def noise_reduction(before: Wave, after: Wave) -> float:
    old, new = _contrasts(before, after)
    return _ramp(float((new - old).mean()), _CONTRAST_GAINED_DB)


def masked(before: Wave, after: Wave) -> float:
    old, new = (np.clip(each, 0, _AMPLE_DB).sum() for each in _contrasts(before, after))
    return _ramp(float(1 - new / (old + 1e-3)), _CONTRAST_LOST)


def muffled(before: Wave, after: Wave) -> float:
    old, new = (_levels(each).mean(axis=0) for each in (before, after))
    lost = old - new
    return _ramp(float(lost[2:].mean() - lost[0]), _BAND_LOST_DB)


def _contrasts(before: Wave, after: Wave) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    """By band, how far the loud moments of the first wave stand above its quiet ones, in each wave."""
    old, new = _levels(before)[:, 1:], _levels(after)[:, 1:]
    order = np.argsort(old[:, 0] + old[:, 1])
    quiet, loud = order[: len(order) // 2 + 1], order[-(len(order) // 7 + 1) :]
    return old[loud].mean(axis=0) - old[quiet].mean(axis=0), new[loud].mean(axis=0) - new[quiet].mean(axis=0)


def _levels(wave: Wave) -> NDArray[np.float32]:
    """By moment and band, in dB."""
    moments = np.pad(wave, (0, -len(wave) % len(_WINDOW))).reshape(-1, len(_WINDOW))
    spectra = fft.rfft(moments * _WINDOW)[:, : _EDGES[-1]]
    power = np.add.reduceat(spectra.real**2 + spectra.imag**2, _EDGES[:-1], axis=1)
    return np.asarray(10 * np.log10(power + 1e-10 * power.max() + 1e-30), np.float32)


def _ramp(value: float, ends: tuple[float, float]) -> float:
    return float(np.interp(value, ends, (0, 1)))
