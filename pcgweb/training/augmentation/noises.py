"""Seeded sounds that are not a heart: to be refused alone, and to be ignored beside a heart."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from pcgweb.screening.features import RATE_HZ
from pcgweb.training.augmentation import paired_sounds
from pcgweb.training.augmentation.waveforms import (
    Wave,
    band,
    band_noise,
    filter_spectrum,
    log_uniform,
    place,
    random_curve,
    seconds,
    white_noise,
)


def room(rng: Generator, count: int) -> Wave:
    noise = band_noise(rng, count, log_uniform(rng, 2, 150), log_uniform(rng, 20, 2000), rng.uniform(1, 3))
    return np.asarray(
        noise * np.exp(rng.uniform(0, 0.6) * random_curve(rng, count, log_uniform(rng, 0.3, 6)))
    )


def hum(rng: Generator, count: int) -> Wave:
    pitch_hz = float(rng.choice([50, 60, 100, 120, log_uniform(rng, 25, 400)]))
    tone = _harmonics(rng, 2 * np.pi * pitch_hz * seconds(count), pitch_hz)
    return tone * (1 + rng.uniform(0, 0.2) * random_curve(rng, count, 2))


def throbbing(rng: Generator, count: int) -> Wave:
    """A fan or a machine that swells at the pace of a heart."""
    swell = (0.51 + 0.49 * np.sin(2 * np.pi * log_uniform(rng, 0.6, 4) * seconds(count))) ** log_uniform(
        rng, 0.5, 5
    )
    return np.asarray((room if rng.random() < 0.6 else hum)(rng, count) * swell)


def ticking(rng: Generator, count: int) -> Wave:
    """A clock, a metronome or a dripping tap: one sound or two, repeated."""
    period, clicks = log_uniform(rng, 0.2, 1.3) * RATE_HZ, [_click(rng), _click(rng)]
    voices, jitter = rng.integers(1, 3), rng.choice([0, 0.002, 0.02])
    wave = np.zeros(count, np.float32)
    for turn, start in enumerate(np.arange(-rng.random() * period, count, period)):
        place(wave, clicks[turn % voices], round(start + jitter * period * rng.normal()))
    return wave


def handling(rng: Generator, count: int) -> Wave:
    """Knocks and rubbing, at no steady pace."""
    wave = np.zeros(count, np.float32)
    noise = band_noise(rng, count, log_uniform(rng, 8, 80), log_uniform(rng, 50, 900))
    for start in rng.integers(-200, count, 1 + rng.poisson(log_uniform(rng, 0.4, 5) * count / RATE_HZ)):
        length = min(count, round(log_uniform(rng, 0.03, 0.7) * RATE_HZ))
        if rng.random() < 0.4:
            sound = _thump(rng)
        else:
            sound = noise[rng.integers(count - length + 1) :][:length] * np.hanning(length)
        place(wave, sound * log_uniform(rng, 0.15, 1), start)
    return wave + 1e-3 * noise


def thumps(rng: Generator, count: int) -> Wave:
    """Footsteps or tapping: each sounds like a valve, but they do not come in pairs."""
    wave, gap, steady = np.zeros(count, np.float32), log_uniform(rng, 0.3, 1.2) * RATE_HZ, rng.random() < 0.45
    gaps = gap * (1 + rng.normal(0, rng.uniform(0, 0.08), 99) if steady else rng.exponential(1, 99))
    pitch_hz, length, unevenness = (
        log_uniform(rng, 25, 130),
        log_uniform(rng, 0.04, 0.2) * RATE_HZ,
        rng.uniform(0, 0.4),
    )
    noise, tonal = band_noise(rng, count + RATE_HZ, 0.5 * pitch_hz, 1.5 * pitch_hz, 3), rng.random() < 0.5
    starts = np.cumsum(gaps) - gap
    for start in starts[starts < count].astype(int):
        size = min(RATE_HZ, round(length * np.exp(0.5 * unevenness * rng.normal())))
        carrier = np.sin(2 * np.pi * pitch_hz * seconds(size)) if tonal else noise[max(start, 0) :][:size]
        place(wave, carrier * np.hanning(size) ** 2 * np.exp(unevenness * rng.normal()), start)
    return wave + 1e-4 * noise[:count]


def music(rng: Generator, count: int) -> Wave:
    """Notes on a beat, often over drums, whose kick is the nearest thing to a heartbeat."""
    step = round(30 / rng.uniform(55, 170) * RATE_HZ)
    wave, time = np.zeros(count, np.float32), seconds(step * int(rng.choice([1, 2, 4])))
    root_hz, decay = (
        log_uniform(rng, 45, 330),
        np.exp(-time / log_uniform(rng, 0.1, 2)) * np.minimum(time / 0.01, 1),
    )
    pitches = root_hz * 2 ** (rng.choice([0, 2, 4, 5, 7, 9, 12, 16, 19], 4) / 12)
    notes = [_harmonics(rng, 2 * np.pi * float(hz) * time, hz) * decay for hz in pitches]
    kick, snare = _kick(rng), white_noise(rng, 300) * np.exp(-seconds(300) / 0.04) * rng.uniform(0, 0.6)
    drums = log_uniform(rng, 0.5, 8) * (rng.random() < 0.7)
    kicks = rng.random(8) < np.array([1, 0.1, 0.5, 0.2, 0.9, 0.1, 0.5, 0.2])
    for turn, start in enumerate(range(-int(rng.integers(step)), count, step)):
        for _ in range(rng.integers(0, 3)):
            place(wave, notes[rng.integers(4)], start)
        if kicks[turn % 8]:
            place(wave, drums * kick, start)
        if turn % 4 == 2:
            place(wave, drums * snare, start)
    return wave


def voice(rng: Generator, count: int) -> Wave:
    """Syllables of talk or crying."""
    pitch_hz = log_uniform(rng, 85, 450)
    phase = 2 * np.pi * np.cumsum(pitch_hz * np.exp(0.12 * random_curve(rng, count, 5))) / RATE_HZ
    syllables = np.maximum(random_curve(rng, count, log_uniform(rng, 2, 9)) + 0.2, 0.001)
    return np.asarray(_harmonics(rng, phase.astype(np.float32), pitch_hz * 1.2) * syllables)


def breath(rng: Generator, count: int) -> Wave:
    cycle = np.sin(2 * np.pi * log_uniform(rng, 0.18, 0.9) * seconds(count) + rng.uniform(0, 7))
    flow = np.where(cycle > 0, cycle, -rng.uniform(0.1, 0.9) * cycle) ** rng.uniform(1, 3)
    return np.asarray(band_noise(rng, count, log_uniform(rng, 60, 200), log_uniform(rng, 200, 700), 3) * flow)


def wheeze(rng: Generator, count: int) -> Wave:
    """A whistle on each breath out."""
    cycle = np.sin(2 * np.pi * log_uniform(rng, 0.2, 0.9) * seconds(count) + rng.uniform(0, 7))
    pitch_hz = log_uniform(rng, 90, 700)
    phase = 2 * np.pi * np.cumsum(pitch_hz * (1 + 0.1 * cycle + 0.02 * random_curve(rng, count, 8))) / RATE_HZ
    whistle = _harmonics(rng, phase.astype(np.float32), pitch_hz * 1.2) * np.maximum(cycle, 0)
    return np.asarray(whistle + log_uniform(rng, 0.05, 1) * breath(rng, count))


def crackles(rng: Generator, count: int) -> Wave:
    """A shower of small pops on each breath in."""
    wave, period = breath(rng, count) * log_uniform(rng, 0.01, 0.2), log_uniform(rng, 1, 4.5) * RATE_HZ
    pitch_hz, pops = log_uniform(rng, 80, 600), log_uniform(rng, 2, 20)
    for start in np.arange(-rng.random() * period, count, period):
        for at in start + rng.uniform(0, 0.35 * period, 1 + rng.poisson(pops)):
            place(wave, _ring(pitch_hz * rng.uniform(0.7, 1.4), 1.2 / pitch_hz) * rng.random(), round(at))
    return wave


def whisper(rng: Generator, count: int) -> Wave:
    syllables = np.maximum(random_curve(rng, count, log_uniform(rng, 3, 10)), 0.01)
    return np.asarray(band_noise(rng, count, log_uniform(rng, 100, 600), 2000) * syllables)


def drums(rng: Generator, count: int) -> Wave:
    return paired_sounds.drums(rng, count).wave


def electrocardiogram(rng: Generator, count: int) -> Wave:
    return paired_sounds.electrocardiogram(rng, count).wave


def clock(rng: Generator, count: int) -> Wave:
    return paired_sounds.clock(rng, count).wave


def bowel(rng: Generator, count: int) -> Wave:
    wave = np.zeros(count, np.float32)
    for cluster in rng.integers(0, count, 1 + rng.poisson(0.5 * count / RATE_HZ)):
        for start in cluster + rng.integers(0, 900, rng.integers(1, 8)):
            place(
                wave, _ring(log_uniform(rng, 100, 600), log_uniform(rng, 0.005, 0.04)) * rng.random(), start
            )
    return wave


def _harmonics(rng: Generator, phase: Wave, pitch_hz: float) -> Wave:
    fall, wave = rng.uniform(0.3, 2.5), np.zeros(len(phase), np.float32)
    for number in range(1, min(8, max(1, int(950 / pitch_hz))) + 1):
        wave += np.sin(number * phase) * (rng.uniform(0.3, 1) / number**fall)
    return wave


def _ring(pitch_hz: float, decay_s: float) -> Wave:
    time = seconds(round(7 * decay_s * RATE_HZ) + 4)
    return np.asarray(np.sin(2 * np.pi * pitch_hz * time) * np.exp(-time / decay_s))


def _click(rng: Generator) -> Wave:
    kind = rng.random()
    if kind < 0.45:
        return _ring(log_uniform(rng, 150, 950), log_uniform(rng, 0.001, 0.025))
    if kind < 0.6:
        return np.asarray(
            np.sin(2 * np.pi * log_uniform(rng, 150, 950) * seconds(int(rng.integers(20, 300))))
        )
    burst = white_noise(rng, 120) * np.exp(-seconds(120) / log_uniform(rng, 0.0004, 0.01))
    return filter_spectrum(np.pad(burst, 40), band(log_uniform(rng, 5, 400), 2000))


def _thump(rng: Generator) -> Wave:
    return _ring(log_uniform(rng, 20, 160), log_uniform(rng, 0.006, 0.05))


def _kick(rng: Generator) -> Wave:
    time = seconds(800)
    pitch_hz = rng.uniform(40, 70) + rng.uniform(0, 130) * np.exp(-time / 0.025)
    return np.asarray(
        np.sin(2 * np.pi * np.cumsum(pitch_hz) / RATE_HZ) * np.exp(-time / log_uniform(rng, 0.03, 0.14))
    )


SOUNDS: dict[str, Callable[[Generator, int], Wave]] = {
    sound.__name__: sound
    for sound in (
        *(room, hum, throbbing, ticking, handling, thumps, music, voice, breath, bowel),
        *(wheeze, crackles, whisper, drums, electrocardiogram, clock),
    )
}
