"""position-forest: twelve features of each cycle, and a random forest for each position.

The sound is band-passed from 20 to 400 Hz at 2 kHz, and cut into cycles by its Shannon energy. The paper only
names most of its features; docs/methods.md has the definitions used here.

References:
    Puspasari et al., Automated Classification of Myocardial Infarction Based on Auscultation Position Using
    Random Forest.

Examples:
    >>> from pcgweb.simulator import simulate
    >>> inputs(simulate(seed=1).recording, {}, most=2).shape
    (2, 12)
"""

import numpy as np
from numpy.typing import NDArray

from pcgweb.language import english
from pcgweb.methods.declaration import Method, Options
from pcgweb.methods.evidence import FeatureTable, Step
from pcgweb.methods.pieces import (
    evenly_spaced,
    excerpt,
    heart_band,
    peak_normalised,
    shannon_cycles,
    shannon_energy,
)
from pcgweb.recording import Recording, Samples

RATE_HZ = 2000
FEATURES = (
    english("interquartile range"),
    english("minimum"),
    english("autocorrelation"),
    english("negative turning points"),
    english("mean absolute difference"),
    english("zero-crossing rate"),
    english("spectral entropy"),
    english("wavelet frequency"),
    english("spectral distance"),
    english("median frequency"),
    english("spectral variation"),
    english("spectral roll-off"),
)
_AUTOCORRELATION_LAG = 4
_FRAME = 64
_WAVELET_HZ = np.geomspace(20, 400, 24)


def inputs(recording: Recording, options: Options, most: int = 12) -> NDArray[np.float32]:
    """Shape (cycles, 12), in the order of FEATURES. The z-score is part of the model."""
    samples = heart_band(recording, RATE_HZ)
    cycles = evenly_spaced(shannon_cycles(samples, RATE_HZ), most)
    return np.array([features(peak_normalised(samples[c.start : c.end])) for c in cycles], np.float32)


def explain(recording: Recording, options: Options) -> FeatureTable:
    medians = np.median(inputs(recording, options), axis=0).tolist()
    return FeatureTable(
        english("The twelve features, median over cycles"), dict(zip(FEATURES, medians, strict=True))
    )


def steps(recording: Recording, options: Options) -> tuple[Step, ...]:
    samples = heart_band(recording, RATE_HZ)
    cycles = [slice(cycle.start, cycle.end) for cycle in shannon_cycles(samples, RATE_HZ)]
    curves = {english("Sound"): samples, english("Shannon energy"): shannon_energy(samples, RATE_HZ)}
    return (
        Step(
            excerpt(english("Cycles found by Shannon energy"), curves, RATE_HZ, cycles),
            english(
                "The sound from 20 to 400 Hz. Each shaded band is one cycle, from just before the peak "
                "that the method takes for S1. Cycles in the whole recording: {cycles}.",
                cycles=len(cycles),
            ),
        ),
        Step(
            explain(recording, options),
            english("The forest classifies up to 12 cycles, each by these twelve numbers."),
        ),
    )


def features(cycle: Samples) -> list[float]:
    """In the order of FEATURES. Counts are per second, so that they do not measure the cycle's length."""
    seconds, slope = len(cycle) / RATE_HZ, np.diff(cycle)
    ordered = np.sort(cycle)
    size = max(4096, len(cycle))
    magnitude, hz = np.abs(np.fft.rfft(cycle, size)) + 1e-12, np.fft.rfftfreq(size, 1 / RATE_HZ)
    share, cumulative = magnitude**2 / np.sum(magnitude**2), np.cumsum(magnitude) / magnitude.sum()
    return [
        ordered[3 * len(cycle) // 4] - ordered[len(cycle) // 4],
        ordered[0],
        np.dot(cycle[:-_AUTOCORRELATION_LAG], cycle[_AUTOCORRELATION_LAG:]) / (np.dot(cycle, cycle) + 1e-12),
        np.count_nonzero((slope[:-1] < 0) & (slope[1:] >= 0)) / seconds,
        np.abs(slope).mean(),
        np.count_nonzero(np.diff(np.signbit(cycle))) / seconds,
        -np.sum(share * np.log2(share + 1e-30)) / np.log2(len(share)),
        _wavelet_frequency(share, hz),
        np.mean(cumulative - np.linspace(0, 1, len(cumulative))),
        hz[np.searchsorted(cumulative, 0.5)],
        _spectral_variation(cycle),
        hz[np.searchsorted(cumulative, 0.85)],
    ]


def _spectral_variation(cycle: Samples) -> float:
    """By how many dB the 110-270 Hz band of the cycle's median 32 ms frame lies above its quiet frames."""
    frames = cycle[: len(cycle) // _FRAME * _FRAME].reshape(-1, _FRAME) * np.hanning(_FRAME)
    levels = 10 * np.log10(np.sum(np.abs(np.fft.rfft(frames)[:, 4:9]) ** 2, axis=1) + 1e-12)
    quiet, middle = np.quantile(levels, [0.15, 0.5])
    return float(middle - quiet)


def _wavelet_frequency(power: NDArray[np.floating], hz: NDArray[np.floating]) -> float:
    """The centre of energy of the Mexican-hat scalogram; by Parseval's theorem it needs only the spectrum."""
    ratio = np.minimum(2 * (hz[::2] / _WAVELET_HZ[:, None]) ** 2, 60)
    energy = (ratio**2 * np.exp(-ratio)) @ power[::2]
    return float(energy @ _WAVELET_HZ / (energy.sum() + 1e-30))


METHOD = Method(order=1, rate_hz=RATE_HZ, inputs=inputs, explain=explain, steps=steps)
