"""A seeded heart-sound simulator whose truth is known, for examples and tests."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from pcgweb.recording import Recording, Segment, State

MurmurShape = Literal[
    "early_systolic",
    "mid_systolic",
    "late_systolic",
    "holosystolic",
    "diastolic",
    "blow",
    "rumble",
    "continuous",
]
ExtraSound = Literal["split_s2", "s3", "s4", "click"]
RhythmPattern = Literal["regular", "breathing", "extra_beats", "pauses", "irregular"]
_Wave = NDArray[np.float64]

_RATE_HZ = 4000
# Where each murmur lies: a quiet phase, its start and end as shares of that phase, the share spent fading in
# and out, and its strength.
_MURMUR_SPANS = {
    "early_systolic": [(State.SYSTOLE, -0.1, 0.6, 0.5, 1.0)],
    "mid_systolic": [(State.SYSTOLE, 0.05, 0.95, 1.0, 1.0)],
    "late_systolic": [(State.SYSTOLE, 0.4, 1.2, 0.7, 1.0)],
    "holosystolic": [(State.SYSTOLE, -0.15, 1.15, 0.3, 1.0)],
    "diastolic": [(State.DIASTOLE, -0.05, 0.75, 0.5, 1.0)],
    "blow": [(State.DIASTOLE, -0.1, 0.35, 0.7, 0.6), (State.DIASTOLE, -0.1, 0.8, 0.8, 0.5)],
    "rumble": [(State.DIASTOLE, 0.1, 0.85, 0.6, 0.6), (State.DIASTOLE, 0.65, 1.1, 0.8, 1.0)],
    "continuous": [(State.SYSTOLE, -0.6, 2.0, 0.7, 0.8), (State.DIASTOLE, -0.2, 1.15, 0.6, 0.55)],
}
# The blow of aortic regurgitation is high, and the rumble of mitral stenosis low. Both edges are drawn.
_USUAL_BAND_HZ = ((70, 110), (200, 320))
_BANDS_HZ = {"blow": ((250, 320), (550, 650)), "rumble": ((30, 45), (80, 130))}
# Each short sound's pitch, its length, the sound that it is timed from, and how long after that one's middle.
_SHORT_SOUNDS = {
    "split_s2": ((60, 90), 0.07, State.S2, 0.05),
    "s3": ((28, 45), 0.1, State.S2, 0.15),
    "s4": ((25, 40), 0.09, State.S1, -0.11),
    "click": ((110, 160), 0.035, State.S1, 0.15),
    "opening_snap": ((100, 150), 0.04, State.S2, 0.085),
}
_BREATH_S = 5.0
_REPEATING_SHARES = {"regular": [1.0], "extra_beats": [1.0, 0.65, 1.35], "pauses": [0.8, 0.8, 0.8, 1.6]}


@dataclass(frozen=True)
class Simulation:
    recording: Recording
    segments: tuple[Segment, ...]


def simulate(
    *,
    seed: int,
    duration_s: float = 15.0,
    rate_hz: int = 4000,
    heart_rate_bpm: float = 72.0,
    murmur: MurmurShape | None = None,
    murmur_level: float = 0.15,
    noise_level: float = 0.01,
    irregularity: float = 0.02,
    extra_sound: ExtraSound | None = None,
    extra_level: float = 0.5,
    rhythm: RhythmPattern = "regular",
) -> Simulation:
    """Simulate a heart sound whose beats are known. It peaks at half of full scale.

    Args:
        seed: The same seed gives the same heart, with or without a murmur.
        duration_s: The length of the recording.
        rate_hz: Its sample rate.
        heart_rate_bpm: The mean rate.
        murmur: Where in the beat a murmur lies. "blow" is high, starts at S2 and dies away. "rumble" is low,
            follows an opening snap and swells before S1.
        murmur_level: The murmur's RMS relative to the peak of S1. From about 0.5 it buries S1 and S2.
        noise_level: The background's RMS relative to the peak of S1.
        irregularity: The standard deviation of the beat length relative to its mean: about 0.2 in atrial
            fibrillation.
        extra_sound: A short sound in each beat that is no murmur.
        extra_level: Its peak relative to that of S1.
        rhythm: With "extra_beats" every third beat comes early, with "pauses" every fifth fails, and
            "irregular" is atrial fibrillation. The mean rate stays as given.

    Returns:
        The recording, and the true segments that lie wholly inside it.

    Examples:
        >>> simulation = pcgweb.simulate(seed=1, duration_s=5, rate_hz=2000)
        >>> simulation.recording.samples.shape
        (10000,)
    """
    rng = np.random.default_rng(seed)
    time = np.arange(round(duration_s * _RATE_HZ)) / _RATE_HZ
    segments = _cycles(rng, duration_s, 60 / heart_rate_bpm, irregularity, rhythm)
    voices = {State.S1: _Voice.drawn(rng, 40, 65, 1.0), State.S2: _Voice.drawn(rng, 60, 90, 0.75)}
    lower, upper = _BANDS_HZ.get(murmur or "", _USUAL_BAND_HZ)
    turbulence = murmur_level * _band_noise(rng, len(time), rng.uniform(*lower), rng.uniform(*upper))
    wave = noise_level * (_band_noise(rng, len(time), 15, 60) + 0.1 * rng.standard_normal(len(time)))
    for segment in segments:
        length_s = segment.end_s - segment.start_s
        near = slice(*np.searchsorted(time, [segment.start_s - length_s, segment.end_s + length_s]))
        phase = (time[near] - segment.start_s) / length_s
        if segment.state in voices:
            wave[near] += voices[segment.state].sound(rng, phase, length_s)
        for state, start, end, fade, strength in _MURMUR_SPANS[murmur] if murmur else ():
            if state is segment.state:
                wave[near] += strength * turbulence[near] * _swell(phase, start, end, fade)
    if murmur == "rumble":
        wave += _short_sounds(rng, time, segments, "opening_snap", 0.4)
    if extra_sound:
        wave += _short_sounds(rng, time, segments, extra_sound, extra_level)
    wave *= 0.5 / np.abs(wave).max(initial=1e-9)
    inside = tuple(s for s in segments if s.start_s >= 0 and s.end_s <= duration_s)
    return Simulation(Recording(wave, _RATE_HZ).resampled(rate_hz), inside)


def _cycles(
    rng: np.random.Generator, duration_s: float, beat_s: float, irregularity: float, rhythm: RhythmPattern
) -> list[Segment]:
    # Systole shortens far less than diastole as the rate rises.
    systole_s = min(0.34 * beat_s**0.55, 0.5 * beat_s)
    s1_s, s2_s = min(0.12, 0.47 * systole_s), min(0.095, 0.42 * systole_s)
    segments: list[Segment] = []
    start_s = -rng.uniform(0.55, 0.9) * beat_s
    while start_s < duration_s:
        share = _length_share(rng, rhythm, len(segments) // len(State), start_s)
        length_s = max(beat_s * (share + irregularity * rng.standard_normal()), systole_s + s2_s + 0.05)
        edges = start_s + np.array([0, s1_s, systole_s, systole_s + s2_s, length_s])
        segments += [Segment(start_s=edges[i], end_s=edges[i + 1], state=s) for i, s in enumerate(State)]
        start_s += length_s
    return segments


def _length_share(rng: np.random.Generator, rhythm: RhythmPattern, number: int, start_s: float) -> float:
    """This beat's length relative to the mean."""
    if rhythm == "breathing":
        return 1 + 0.14 * float(np.sin(2 * np.pi * start_s / _BREATH_S))
    if rhythm == "irregular":
        return 0.55 + float(rng.gamma(4, 0.45 / 4))
    shares = _REPEATING_SHARES[rhythm]
    return shares[number % len(shares)]


@dataclass(frozen=True)
class _Voice:
    """A valve sound: a few modes of the chest wall, of which the higher are weaker and shorter."""

    modes_hz: _Wave
    phases: _Wave
    level: float

    @classmethod
    def drawn(cls, rng: np.random.Generator, low_hz: float, high_hz: float, level: float) -> "_Voice":
        modes_hz = rng.uniform(low_hz, high_hz) * np.array([0.6, 1.0, 1.6, 2.5])
        return cls(modes_hz, rng.uniform(0, 2 * np.pi, 4), level * rng.uniform(0.85, 1.15))

    def sound(self, rng: np.random.Generator, phase: _Wave, length_s: float) -> _Wave:
        weights, widths = np.array([[0.3, 0.6, 0.3, 0.1], [0.2, 0.17, 0.13, 0.09]])
        since = phase[:, None] - 0.45
        carriers = np.sin(2 * np.pi * self.modes_hz * since * length_s + self.phases + rng.normal(0, 0.3, 4))
        modes = weights * np.exp(-0.5 * (since / widths) ** 2) * carriers
        return np.asarray(self.level * rng.uniform(0.85, 1.15) * modes.sum(axis=1))


def _short_sounds(
    rng: np.random.Generator, time: _Wave, segments: list[Segment], name: str, level: float
) -> _Wave:
    pitch_hz, length_s, state, delay_s = _SHORT_SOUNDS[name]
    voice, wave = _Voice.drawn(rng, *pitch_hz, level), np.zeros(len(time))
    for segment in segments:
        if segment.state is state:
            start_s = (segment.start_s + segment.end_s - length_s) / 2 + delay_s
            near = slice(*np.searchsorted(time, [start_s - length_s, start_s + 2 * length_s]))
            wave[near] += voice.sound(rng, (time[near] - start_s) / length_s, length_s)
    return wave


def _swell(phase: _Wave, start: float, end: float, fade: float) -> _Wave:
    along = np.clip((phase - start) / (end - start), 0, 1)
    return np.asarray(np.sin(np.pi / 2 * np.clip(2 * np.minimum(along, 1 - along) / fade, 0, 1)))


def _band_noise(rng: np.random.Generator, count: int, low_hz: float, high_hz: float) -> _Wave:
    """Noise of unit RMS with soft band edges."""
    size = max(count, _RATE_HZ)
    hz = np.fft.rfftfreq(size, 1 / _RATE_HZ) + 1e-6
    gain = 1 / np.sqrt((1 + (low_hz / hz) ** 4) * (1 + (hz / high_hz) ** 6))
    noise = np.fft.irfft(np.fft.rfft(rng.standard_normal(size)) * gain, size)
    return np.asarray(noise[:count] / noise.std())
