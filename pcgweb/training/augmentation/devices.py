"""The device simulator: what microphones, stethoscopes and their software do to a heart sound."""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.random import Generator
from scipy import fft, ndimage, signal

from pcgweb.dsp.envelopes import moving_mean
from pcgweb.screening.features import RATE_HZ
from pcgweb.training.augmentation import ffmpeg
from pcgweb.training.augmentation.waveforms import (
    Wave,
    beat_level,
    decibels,
    filter_spectrum,
    log_uniform,
    random_curve,
    rms,
    seconds,
    white_noise,
)

Distortion = Callable[[Generator, Wave], Wave]


def high_pass(rng: Generator, wave: Wave) -> Wave:
    return _butterworth(wave, log_uniform(rng, 25, 160), "highpass", int(rng.choice([1, 2, 2, 4])))


def phone_high_pass(rng: Generator, wave: Wave) -> Wave:
    """A phone's microphone, which is made for speech."""
    return _butterworth(wave, log_uniform(rng, 140, 350), "highpass", int(rng.choice([2, 3, 4, 4, 5])))


def muffling(rng: Generator, wave: Wave) -> Wave:
    """Clothing, a stethoscope's bell mode or a slow converter, and the floor that is left above its edge."""
    edge_hz = log_uniform(rng, 80, 240)
    if rng.random() < 0.35:
        width = log_uniform(rng, 2, 30)
        wave = filter_spectrum(wave, lambda hz: 0.5 - 0.5 * np.tanh((hz - edge_hz) / width))
    else:
        wave = _butterworth(wave, edge_hz, "lowpass", int(rng.choice([3, 4, 6, 8, 12])))
    return wave + white_noise(rng, len(wave)) * (beat_level(wave) * decibels(rng, -100, -55))


def hiss(rng: Generator, wave: Wave) -> Wave:
    """A noisy amplifier, a fan or a street: steady noise, from white to brown."""
    tilt = float(rng.choice([0, 0, 0.5, rng.uniform(-0.5, 1)]))
    noise = filter_spectrum(white_noise(rng, len(wave)), lambda hz: (hz + 20) ** -tilt)
    return wave + noise * (rms(wave) / rms(noise) * decibels(rng, -28, 5))


def low_rate_codec(rng: Generator, wave: Wave) -> Wave:
    """A voice message or a call."""
    if rng.random() < 0.5:
        return ffmpeg.through_codec(wave, "libmp3lame", int(rng.choice([8000, 16_000])))
    options = {"application": str(rng.choice(["voip", "audio"])), "compression_level": "2"}
    return ffmpeg.through_codec(wave, "libopus", round(log_uniform(rng, 6000, 14_000)), options)


def low_pass(rng: Generator, wave: Wave) -> Wave:
    return _butterworth(wave, log_uniform(rng, 110, 700), "lowpass", int(rng.choice([1, 2, 4, 8])))


def colour(rng: Generator, wave: Wave) -> Wave:
    """An uneven frequency response."""
    octaves = np.arange(4, 11)
    gains_db = rng.uniform(-7, 5) * (octaves - 6) + rng.normal(0, 3.5, len(octaves))
    return filter_spectrum(
        wave, lambda hz: np.interp(np.log2(hz), octaves, 10 ** (gains_db / 20)).astype(np.float32)
    )


def resonance(rng: Generator, wave: Wave) -> Wave:
    """A tube or a chest piece that rings on after each sound."""
    peak = signal.iirpeak(log_uniform(rng, 45, 450), log_uniform(rng, 1.5, 12), RATE_HZ)
    return np.asarray(wave + log_uniform(rng, 1, 10) * signal.lfilter(*peak, wave), np.float32)


def reverberation(rng: Generator, wave: Wave) -> Wave:
    tail = white_noise(rng, 400) * np.exp(-seconds(400) / log_uniform(rng, 0.006, 0.035))
    tail *= log_uniform(rng, 0.2, 1.2) / np.linalg.norm(tail)
    tail[0] += 1
    return np.asarray(signal.fftconvolve(wave, tail)[: len(wave)])


def clipping(rng: Generator, wave: Wave) -> Wave:
    limit = beat_level(wave) * log_uniform(rng, 0.08, 0.9)
    return np.clip(wave, -limit * rng.uniform(0.7, 1), limit)


def saturation(rng: Generator, wave: Wave) -> Wave:
    bias = rng.uniform(-0.4, 0.4)
    return np.tanh(wave * (log_uniform(rng, 1, 14) / beat_level(wave)) + bias) - float(np.tanh(bias))


def automatic_gain(rng: Generator, wave: Wave) -> Wave:
    """Gain that drops at a loud sound and creeps back, lifting whatever lies between the beats."""
    peaks = np.abs(np.pad(wave, (0, -len(wave) % 20))).reshape(-1, 20).max(axis=1) / beat_level(wave)
    release = np.arange(len(peaks)) * (20 / RATE_HZ / log_uniform(rng, 0.04, 1.0))
    held = np.maximum.accumulate(np.log(peaks + log_uniform(rng, 0.02, 0.3)) + release) - release
    gain = np.interp(np.arange(len(wave)), np.arange(len(peaks)) * 20, np.exp(-rng.uniform(0.4, 1) * held))
    return np.asarray(wave * gain, np.float32)


def noise_gate(rng: Generator, wave: Wave) -> Wave:
    """Mutes all that is quiet, and stays open a moment after each sound."""
    level = np.sqrt(np.abs(moving_mean(wave * wave, 40)))
    is_open = (level > np.quantile(level[::20], rng.uniform(0.3, 0.88))).astype(np.float32)
    hold = round(log_uniform(rng, 0.004, 0.14) * RATE_HZ)
    held = np.roll(moving_mean(is_open, hold) > 1e-6, hold // 2).astype(np.float32)
    return np.asarray(
        wave * (moving_mean(held, int(rng.integers(8, 60))) + decibels(rng, -90, -12)), np.float32
    )


def expander(rng: Generator, wave: Wave) -> Wave:
    """A soft gate: the quieter the sound, the more it is turned down."""
    level = np.sqrt(np.abs(moving_mean(wave * wave, round(log_uniform(rng, 10, 120))))) + 1e-12
    knee = beat_level(wave) * decibels(rng, -28, -9)
    gain = np.minimum(level / knee, 1) ** log_uniform(rng, 1, 8) + decibels(rng, -80, -14)
    return np.asarray(wave * moving_mean(gain, round(log_uniform(rng, 2, 60))), np.float32)


def spectral_mask(rng: Generator, wave: Wave) -> Wave:
    """A denoiser that keeps only what stands well above each band's usual level, with soft edges."""

    def mask(spectra: Wave) -> Wave:
        size = np.abs(spectra)
        limit = np.quantile(size, rng.uniform(0.2, 0.7), axis=0) * log_uniform(rng, 1.2, 3.5)
        spread = rng.integers(1, 4, 2)
        kept = ndimage.uniform_filter((size > limit).astype(np.float32), spread)
        return np.asarray(spectra * (kept + decibels(rng, -70, -12)))

    return _by_frame(wave, int(rng.choice([32, 64, 128, 256])), mask)


def spectral_gate(rng: Generator, wave: Wave) -> Wave:
    """Noise suppression as phones do it, band by band."""

    def gate(spectra: Wave) -> Wave:
        size = np.abs(spectra) + 1e-12
        noise = np.sort(size, axis=0)[len(size) // 2] * log_uniform(rng, 0.8, 4)
        noise += size.max() * decibels(rng, -70, -30)
        return np.asarray(spectra * np.maximum(1 - (noise / size) ** 2, decibels(rng, -50, -12)))

    return _by_frame(wave, int(rng.choice([32, 64, 128, 256])), gate)


def coding_noise(rng: Generator, wave: Wave) -> Wave:
    """Noise that follows the sound and smears over a frame, as a lossy codec leaves it."""

    def roughen(spectra: Wave) -> Wave:
        size = np.abs(spectra)
        step = decibels(rng, -28, -8) * size + decibels(rng, -55, -28) * size.max(axis=1, keepdims=True)
        return np.asarray(
            spectra + step * white_noise(rng, 2 * size.size).view(np.complex64).reshape(size.shape)
        )

    return _by_frame(wave, int(rng.choice([64, 128, 256])), roughen)


def few_bits(rng: Generator, wave: Wave) -> Wave:
    step = beat_level(wave) / log_uniform(rng, 10, 300)
    return np.round(wave / step) * step


def overdriven_and_gated(rng: Generator, wave: Wave) -> Wave:
    """A cheap electronic stethoscope turned up far."""
    if rng.random() < 0.6:
        wave = resonance(rng, high_pass(rng, wave))
    wave = (clipping if rng.random() < 0.5 else saturation)(rng, wave)
    wave = (spectral_gate if rng.random() < 0.6 else noise_gate)(rng, wave)
    return (low_pass if rng.random() < 0.5 else high_pass)(rng, wave)


def dropouts(rng: Generator, wave: Wave) -> Wave:
    """Lost packets of 20 ms."""
    kept = rng.random(len(wave) // 40 + 1) > rng.uniform(0.02, 0.1)
    return wave * np.repeat(kept, 40)[: len(wave)]


def echo(rng: Generator, wave: Wave) -> Wave:
    delay = round(rng.uniform(0.03, 0.12) * RATE_HZ)
    return wave + rng.uniform(0.15, 0.4) * np.pad(wave, (delay, 0))[: len(wave)]


def crossover(rng: Generator, wave: Wave) -> Wave:
    """An amplifier with a dead zone around zero."""
    return np.sign(wave) * np.maximum(np.abs(wave) - beat_level(wave) * rng.uniform(0.02, 0.12), 0)


def companding(rng: Generator, wave: Wave) -> Wave:
    """Mu-law samples read as if they were linear."""
    return np.asarray(
        np.sign(wave) * np.log1p(log_uniform(rng, 10, 255) * np.abs(wave) / np.abs(wave).max(initial=1e-9))
    )


def flutter(rng: Generator, wave: Wave) -> Wave:
    """A wavering clock and loose contact."""
    index = np.arange(len(wave))
    shifted = np.interp(index + 6 * random_curve(rng, len(wave), 8), index, wave)
    return np.asarray(shifted * np.exp(0.4 * random_curve(rng, len(wave), 6)), np.float32)


def _butterworth(wave: Wave, edge_hz: float, kind: str, order: int) -> Wave:
    return np.asarray(signal.sosfilt(_sections(float(f"{edge_hz:.2g}"), kind, order), wave), np.float32)


@cache
def _sections(edge_hz: float, kind: str, order: int) -> Wave:
    """Designing a filter takes longer than running it."""
    return np.asarray(signal.butter(order, edge_hz, kind, fs=RATE_HZ, output="sos"))


def _by_frame(wave: Wave, size: int, change: Callable[[Wave], Wave]) -> Wave:
    half, window = size // 2, np.sin(np.pi * (np.arange(size, dtype=np.float32) + 0.5) / size)
    halves = np.pad(wave.astype(np.float32), (half, half + -len(wave) % half)).reshape(-1, half)
    frames = fft.irfft(change(fft.rfft(np.hstack([halves[:-1], halves[1:]]) * window))) * window
    return np.asarray((frames[:-1, half:] + frames[1:, :half]).ravel()[: len(wave)])


# In the order of a real signal chain, each with the chance that a simulated device has it.
ACOUSTICS: dict[Distortion, float] = {
    colour: 0.6,
    resonance: 0.22,
    reverberation: 0.1,
    high_pass: 0.22,
    phone_high_pass: 0.14,
}
HARSH: dict[Distortion, float] = {
    automatic_gain: 0.12,
    clipping: 0.07,
    saturation: 0.08,
    overdriven_and_gated: 0.04,
    spectral_gate: 0.045,
    spectral_mask: 0.03,
    noise_gate: 0.035,
    expander: 0.025,
}
OUTPUT: dict[Distortion, float] = {
    low_pass: 0.16,
    muffling: 0.07,
    hiss: 0.11,
    coding_noise: 0.08,
    low_rate_codec: 0.025,
    few_bits: 0.06,
}
# Kept out of training, so that evaluation has distortions which the network never met.
UNSEEN: tuple[Distortion, ...] = (dropouts, echo, crossover, companding, flutter)


def pass_through(rng: Generator, wave: Wave, stages: dict[Distortion, float]) -> Wave:
    """The wave after a random choice of these stages; the very same array if none was chosen."""
    for distort, probability in stages.items():
        if rng.random() < probability:
            wave = distort(rng, wave)
    return wave
