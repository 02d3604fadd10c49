"""Choudhary et al.: 1 kHz, three cycles resized to 2,800 samples, TQWT denoising, DWT, CNN and LSTM."""

from collections.abc import Mapping

import numpy as np
import pywt
from numpy.typing import NDArray
from scipy import ndimage

from pcgweb.dsp.filters import bandpass
from pcgweb.dsp.tqwt import inverse_tqwt, tqwt
from pcgweb.methods.evidence import Signals, Step, Trace
from pcgweb.methods.pieces import peak_normalised, prepared, shannon_cycles, spread
from pcgweb.methods.prediction import CannotRunError
from pcgweb.recording import Recording, Samples

RATE_HZ = 1000
LENGTH = 2800
COEFFICIENTS = 2942
# The paper's clips hold three cycles and last at most this long.
_WHOLE_CLIP_S = 4.0
# The paper gives 18 levels and no Q. With Q = 1, 2,800 samples allow only 15.
_Q, _REDUNDANCY, _LEVELS = 2, 3, 18


def inputs(recording: Recording, options: Mapping[str, object], most: int = 12) -> NDArray[np.float32]:
    """The wavelet coefficients of each stretch of three cycles."""
    cleaned = np.stack([denoised(_resized(piece)) for piece in _three_cycles(recording, most)])
    return np.hstack(pywt.wavedec(cleaned, "coif5", level=5)).astype(np.float32)


def explain(recording: Recording, options: Mapping[str, object]) -> Trace:
    piece = _three_cycles(recording, 1)[0]
    return Trace(
        "Three cycles after TQWT denoising", denoised(_resized(piece)), round(RATE_HZ * LENGTH / len(piece))
    )


def steps(recording: Recording, options: Mapping[str, object]) -> tuple[Step, ...]:
    piece = _three_cycles(recording, 1)[0]
    raw = _resized(piece)
    cleaned = denoised(raw)
    curves = {"Raw": raw, "Denoised": cleaned, "Taken out": raw - cleaned}
    return (
        Step(
            Signals("Three cycles, raw and denoised", curves, RATE_HZ * LENGTH / len(piece)),
            "Before and after denoising by the tunable Q-factor wavelet transform, all on one scale. "
            "The network judges the wavelet coefficients of up to 12 such denoised stretches.",
        ),
    )


def denoised(samples: Samples) -> Samples:
    """Each band is soft-thresholded at its own lower quartile: its level where the heart is silent."""
    bands = tqwt(samples, q=_Q, redundancy=_REDUNDANCY, levels=_LEVELS)
    sizes = [np.abs(band) for band in bands]
    shrunk = [
        np.sign(band) * np.maximum(size - np.sort(size)[len(size) // 4], 0)
        for band, size in zip(bands, sizes, strict=True)
    ]
    return inverse_tqwt(shrunk, len(samples), q=_Q, redundancy=_REDUNDANCY).astype(np.float32)


def _three_cycles(recording: Recording, most: int) -> list[Samples]:
    samples = prepared(recording, RATE_HZ)
    if recording.duration_s <= _WHOLE_CLIP_S:
        return [samples]
    samples = bandpass(samples, RATE_HZ, 20, RATE_HZ)
    cycles = shannon_cycles(samples, RATE_HZ)
    runs = [
        samples[first.start : third.end]
        for first, second, third in zip(cycles, cycles[1:], cycles[2:], strict=False)
        if first.end == second.start and second.end == third.start
    ]
    if not runs:
        raise CannotRunError("Shannon-energy segmentation found no three cycles in a row.")
    return spread(runs, most)


def _resized(piece: Samples) -> Samples:
    return peak_normalised(ndimage.map_coordinates(piece, [np.linspace(0, len(piece) - 1, LENGTH)], order=3))
