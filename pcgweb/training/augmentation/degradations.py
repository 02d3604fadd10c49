"""The ways in which a device can erase a murmur, to measure whether the erased murmur is then cleared.

Each has a form that the thresholds are tuned on, and one that neither training nor tuning meets.
"""

import numpy as np
import pywt
from numpy.random import Generator
from scipy import signal

from pcgweb.screening.features import RATE_HZ
from pcgweb.training.augmentation import devices, ffmpeg
from pcgweb.training.augmentation.devices import Distortion
from pcgweb.training.augmentation.waveforms import (
    Wave,
    beat_level,
    filter_spectrum,
    log_uniform,
    random_curve,
    rms,
    white_noise,
)


def _hiss(rng: Generator, wave: Wave) -> Wave:
    """White, from 15 dB below the heart to as loud as it."""
    return wave + white_noise(rng, len(wave)) * (rms(wave) * log_uniform(rng, 0.18, 1))


def _hum(rng: Generator, wave: Wave, *, drift_hz: float = 0.0) -> Wave:
    """At twice the heart's level, with harmonics."""
    pitch_hz = rng.choice([50, 60]) + rng.uniform(-0.2, 0.2) + drift_hz * random_curve(rng, len(wave), 0.3)
    phase, fall = 2 * np.pi * np.cumsum(pitch_hz, dtype=np.float64) / RATE_HZ, rng.uniform(0.5, 1.5)
    hum = np.sum(
        [np.sin(k * phase + rng.uniform(0, 7)) / k**fall for k in range(1, rng.integers(4, 11))], axis=0
    )
    return np.asarray(wave + hum * (2 * rms(wave) / rms(hum)), np.float32)


def _phone(rng: Generator, wave: Wave) -> Wave:
    """250 Hz, 24 dB an octave."""
    return _filtered(wave, signal.butter(4, 250, "highpass", fs=RATE_HZ, output="sos"))


def _ffmpeg_gate(rng: Generator, wave: Wave) -> Wave:
    settings = (
        f"threshold={log_uniform(rng, 0.015, 0.07)}:ratio={log_uniform(rng, 3, 20)}"
        f":range={log_uniform(rng, 0.001, 0.1)}"
        f":attack={log_uniform(rng, 1, 10)}:release={log_uniform(rng, 10, 120)}"
    )
    return ffmpeg.through_filter(wave, "agate", settings)


def _ffmpeg_denoiser(rng: Generator, wave: Wave) -> Wave:
    return ffmpeg.through_filter(wave, "afftdn", f"nr={rng.uniform(12, 40)}:nf={rng.uniform(-40, -20)}")


def _wavelet_denoiser(rng: Generator, wave: Wave) -> Wave:
    """Soft thresholds, as papers on heart sounds apply them."""
    wavelet, deviations = str(rng.choice(["db6", "coif5", "sym8"])), rng.uniform(1.5, 4)
    coarse, *details = pywt.wavedec(np.array(wave), wavelet, level=5)
    details = [pywt.threshold(d, deviations * np.median(np.abs(d)) / 0.6745 + 1e-12, "soft") for d in details]
    return np.asarray(pywt.waverec([coarse, *details], wavelet)[: len(wave)], np.float32)


def _elliptic_low_pass(rng: Generator, wave: Wave) -> Wave:
    edge_hz, order = rng.uniform(100, 200), int(rng.integers(4, 9))
    return _filtered(wave, signal.ellip(order, 1, rng.uniform(50, 90), edge_hz, fs=RATE_HZ, output="sos"))


def _crackling_hiss(rng: Generator, wave: Wave) -> Wave:
    """Noise with heavy tails and a hump in the murmurs' band, from 15 dB below the heart to as loud as it."""
    hump_hz = log_uniform(rng, 150, 500)
    noise = filter_spectrum(
        rng.standard_t(3, len(wave)).astype(np.float32), lambda hz: 0.3 + np.exp(-(np.log(hz / hump_hz) ** 2))
    )
    return wave + noise * (rms(wave) / rms(noise) * log_uniform(rng, 0.18, 1))


def _drifting_hum(rng: Generator, wave: Wave) -> Wave:
    return _hum(rng, wave, drift_hz=0.04)


def _chebyshev_high_pass(rng: Generator, wave: Wave) -> Wave:
    return _filtered(wave, signal.cheby1(3, 1, rng.uniform(180, 320), "highpass", fs=RATE_HZ, output="sos"))


def _other_codec(rng: Generator, wave: Wave) -> Wave:
    codec, bit_rate = [("aac", 8000), ("aac", 12_000), ("g723_1", 6300), ("nellymoser", 16_000)][
        rng.integers(4)
    ]
    return ffmpeg.through_codec(wave, codec, bit_rate)


def _filtered(wave: Wave, sections: Wave) -> Wave:
    return np.asarray(signal.sosfilt(sections, wave), np.float32)


def in_16_bits(wave: Wave) -> Wave:
    """As a file would hold it, with the heart sounds at a quarter of full scale."""
    return np.asarray(np.round(wave * (2**13 / beat_level(wave))) / 2**15, np.float32)


TUNED_ON: dict[str, Distortion] = {
    "noise_gate": devices.noise_gate,
    "expander": devices.expander,
    "spectral_gate": devices.spectral_gate,
    "spectral_mask": devices.spectral_mask,
    "muffling": devices.muffling,
    "white_hiss": _hiss,
    "mains_hum": _hum,
    "phone_250_hz": _phone,
    "low_rate_codec": devices.low_rate_codec,
}
KEPT_OUT: dict[str, Distortion] = {
    "gate_unseen": _ffmpeg_gate,
    "denoiser_unseen": _ffmpeg_denoiser,
    "wavelet_denoiser_unseen": _wavelet_denoiser,
    "muffling_unseen": _elliptic_low_pass,
    "hiss_unseen": _crackling_hiss,
    "hum_unseen": _drifting_hum,
    "phone_unseen": _chebyshev_high_pass,
    "codec_unseen": _other_codec,
}
