"""wavelet-cnn-lstm: the wavelet coefficients of three denoised cycles, through a CNN and an LSTM.

Three cycles at 1 kHz are resized to 2,800 samples, denoised by the tunable Q-factor wavelet transform (TQWT),
and decomposed by a five-level discrete wavelet transform. Both stages read that input.

References:
    Choudhary et al., Heart Signal Analysis Using Multistage Classification Denoising Model.

Examples:
    >>> from pcgweb.simulator import simulate
    >>> inputs(simulate(seed=1).recording, {}, most=2).shape
    (2, 2942)
"""

import numpy as np
import pywt
from numpy.typing import NDArray
from scipy import ndimage

from pcgweb.dsp.filters import bandpass
from pcgweb.dsp.tqwt import inverse_tqwt, tqwt
from pcgweb.language import english
from pcgweb.methods.declaration import Method, Options, SecondStage
from pcgweb.methods.evidence import Signals, Step, Trace
from pcgweb.methods.pieces import evenly_spaced, peak_normalised, preprocess, shannon_cycles
from pcgweb.methods.prediction import CannotRunError
from pcgweb.recording import Recording, Samples

RATE_HZ = 1000
LENGTH = 2800
COEFFICIENTS = 2942
# The paper's clips hold three cycles and last at most this long.
_WHOLE_CLIP_S = 4.0
# The paper gives 18 levels and no Q. With Q = 1, 2,800 samples allow only 15.
_Q, _REDUNDANCY, _LEVELS = 2, 3, 18


def inputs(recording: Recording, options: Options, most: int = 12) -> NDArray[np.float32]:
    """Shape (pieces, 2942): the wavelet coefficients of each run of three cycles, coarsest band first."""
    cleaned = np.stack([denoised(_resized(piece)) for piece in _three_cycles(recording, most)])
    return np.hstack(pywt.wavedec(cleaned, "coif5", level=5)).astype(np.float32)


def explain(recording: Recording, options: Options) -> Trace:
    piece = _three_cycles(recording, 1)[0]
    return Trace(
        english("Three cycles after TQWT denoising"),
        denoised(_resized(piece)),
        round(RATE_HZ * LENGTH / len(piece)),
    )


def steps(recording: Recording, options: Options) -> tuple[Step, ...]:
    piece = _three_cycles(recording, 1)[0]
    raw = _resized(piece)
    cleaned = denoised(raw)
    curves = {english("Raw"): raw, english("Denoised"): cleaned, english("Taken out"): raw - cleaned}
    return (
        Step(
            Signals(english("Three cycles, raw and denoised"), curves, RATE_HZ * LENGTH / len(piece)),
            english(
                "Before and after denoising by the tunable Q-factor wavelet transform, all on one scale. "
                "The network classifies the wavelet coefficients of up to 12 such denoised stretches."
            ),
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
    samples = preprocess(recording, RATE_HZ)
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
        raise CannotRunError(english("Shannon-energy segmentation found no three cycles in a row."))
    return evenly_spaced(runs, most)


def _resized(piece: Samples) -> Samples:
    return peak_normalised(ndimage.map_coordinates(piece, [np.linspace(0, len(piece) - 1, LENGTH)], order=3))


METHOD = Method(
    order=5, rate_hz=RATE_HZ, inputs=inputs, explain=explain, steps=steps, second_stage=SecondStage()
)
