"""feature-forest: 26 kinds of audio feature of each clip of two seconds, and a random forest.

The features describe the clip's frames, its whole spectrum and its waveform, at 2 kHz. None tells systole
from diastole, so the second stage reads the cycle profile in their place.

References:
    Swaminathan et al., Heart Sound Analysis with Machine Learning Using Audio Features for Detecting Heart
    Diseases.

Examples:
    >>> from pcgweb.simulator import simulate
    >>> inputs(simulate(seed=1).recording, {}, most=2).shape
    (2, 134)
"""

import numpy as np
import pywt
from numpy.typing import NDArray
from scipy import stats

from pcgweb.dsp import spectral
from pcgweb.language import english
from pcgweb.methods.cycle_profile import CYCLE_PROFILE
from pcgweb.methods.declaration import Method, Options, SecondStage
from pcgweb.methods.evidence import FeatureTable, Step
from pcgweb.methods.pieces import clips, preprocess
from pcgweb.recording import Recording, Samples

RATE_HZ = 2000
_CLIP_S = 2
_FRAME, _HOP = 128, 64
_TINY = 1e-10

_Features = dict[str, NDArray[np.floating]]


def inputs(recording: Recording, options: Options, most: int = 15) -> NDArray[np.float32]:
    """Shape (clips, 134): the features by frame, of the spectrum, and of the waveform."""
    return np.column_stack(list(_features(recording, most).values())).astype(np.float32)


def explain(recording: Recording, options: Options) -> FeatureTable:
    features = _features(recording, 15)
    single = {name: float(np.median(values)) for name, values in features.items() if values.ndim == 1}
    return FeatureTable(english("The single-number features, median over clips"), single)


def steps(recording: Recording, options: Options) -> tuple[Step, ...]:
    caption = english(
        "The forest classifies up to 15 clips of 2 s, each by these numbers and by its spectra."
    )
    return (Step(explain(recording, options), caption),)


def _features(recording: Recording, most: int) -> _Features:
    sounds = clips(preprocess(recording, RATE_HZ), _CLIP_S * RATE_HZ, most)
    return {**_by_frame(sounds), **_of_spectrum(sounds), **_of_waveform(sounds)}


def _by_frame(sounds: Samples) -> _Features:
    """Each is given as its mean and its deviation over the clip's frames."""
    spectra = spectral.magnitudes(sounds, _FRAME, _HOP) + 1e-6
    mel_db = spectral.mel_decibels(spectra, RATE_HZ, 16)
    series = {
        "MFCCs": spectral.cepstrum(mel_db, 13),
        "mel spectrogram": mel_db,
        "spectral contrast": spectral.contrast(spectra, RATE_HZ, 60, 4),
        english("spectral centroid"): spectral.centroid_hz(spectra, RATE_HZ),
        english("spectral bandwidth"): spectral.bandwidth_hz(spectra, RATE_HZ),
        english("spectral roll-off"): spectral.roll_off_hz(spectra, RATE_HZ, 0.9),
        english("spectral flatness"): spectral.flatness(spectra),
        english("spectral flux"): np.sum(np.diff(spectra) ** 2, axis=1),
        english("zero-crossing rate"): spectral.zero_crossing_rate(sounds, _FRAME, _HOP),
        english("short-time energy"): np.log10(spectral.mean_square(spectra) + _TINY),
    }
    return {
        **{name: values.mean(axis=-1) for name, values in series.items()},
        **{
            english("{reason}, deviation", reason=name): values.std(axis=-1)
            for name, values in series.items()
        },
    }


def _of_spectrum(sounds: Samples) -> _Features:
    power = np.abs(np.fft.rfft(sounds)[:, 1:]) ** 2 + _TINY
    hz = np.fft.rfftfreq(sounds.shape[1], 1 / RATE_HZ)[1:]
    share = power / power.sum(axis=1, keepdims=True)
    return {
        "FFT values": np.log10(share[:, hz <= 500].reshape(len(sounds), 20, -1).sum(axis=2)),
        english("spectral energy"): np.log10(power.sum(axis=1)),
        english("spectral entropy"): -np.sum(share * np.log2(share), axis=1),
        english("peak frequency"): hz[power.argmax(axis=1)],
        english("mean frequency"): share @ hz,
        english("median frequency"): hz[(share.cumsum(axis=1) >= 0.5).argmax(axis=1)],
        english("high-frequency distortion"): np.log10(share[:, hz > 400].sum(axis=1)),
    }


def _of_waveform(sounds: Samples) -> _Features:
    rms, span = sounds.std(axis=1), np.ptp(sounds, axis=1)
    size = np.abs(sounds) - np.abs(sounds).mean(axis=1, keepdims=True)
    autocorrelation = spectral.autocorrelation(size, round(1.5 * RATE_HZ))
    bands = pywt.wavedec(sounds, "db4", level=5)
    return {
        english("energy"): rms,
        english("power mean value"): np.abs(sounds).mean(axis=1),
        english("temporal crest factor"): span / rms,
        english("normalised signal"): -sounds.min(axis=1) / span,
        english("degree of periodicity"): autocorrelation[:, round(0.3 * RATE_HZ) :].max(axis=1)
        / (autocorrelation[:, 0] + _TINY),
        english("skewness"): stats.skew(sounds, axis=1),
        english("kurtosis"): stats.kurtosis(sounds, axis=1),
        english("LPC average"): spectral.linear_prediction(sounds.astype(np.float64), 8)[:, 1:].mean(axis=1),
        "DWT": np.log10(
            np.vstack([np.quantile(np.abs(b), [0.25, 0.7, 0.95], axis=1) for b in bands]).T + 1e-5
        ),
    }


METHOD = Method(
    order=3,
    rate_hz=RATE_HZ,
    inputs=inputs,
    explain=explain,
    steps=steps,
    second_stage=SecondStage(CYCLE_PROFILE),
)
