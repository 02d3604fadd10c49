import numpy as np
import pytest
from scipy.signal import butter, lfilter, sosfilt

from pcgweb.analysis import analyze, load
from pcgweb.capture.coach import ENOUGH_BEATS, Cue, cue_for, share_recorded
from pcgweb.capture.speech import hears_speech
from pcgweb.recording import Recording
from pcgweb.simulator import simulate

RATE_HZ = 8000


def heart(duration_s=8, **options):
    return simulate(seed=5, duration_s=duration_s, rate_hz=RATE_HZ, **options).recording.samples


def room(duration_s, level=0.002):
    return level * np.random.default_rng(0).standard_normal(round(duration_s * RATE_HZ))


def voice(duration_s, pitch_hz):
    """Syllables of an open vowel: glottal pulses through three formants."""
    time = np.arange(round(duration_s * RATE_HZ)) / RATE_HZ
    cycles = np.cumsum(pitch_hz * (1 + 0.08 * np.sin(2 * np.pi * 1.3 * time))) / RATE_HZ
    wave = sum(np.sin(2 * np.pi * k * cycles) / k for k in range(1, 3500 // pitch_hz))
    for formant_hz in (700, 1200, 2600):
        wave = lfilter([1], [1, -1.9 * np.cos(2 * np.pi * formant_hz / RATE_HZ), 0.95**2], wave)
    return 0.05 * wave / np.abs(wave).max() * np.clip(np.sin(2 * np.pi * 3.5 * time) + 0.4, 0, 1)


def cue(samples):
    return cue_for(Recording(samples, RATE_HZ))


@pytest.mark.parametrize("heart_rate_bpm", [40, 72, 170])
@pytest.mark.parametrize("murmur", [None, "holosystolic"])
def test_a_clear_heart_is_good_wherever_the_sound_ends(heart_rate_bpm, murmur):
    samples = heart(10, heart_rate_bpm=heart_rate_bpm, murmur=murmur)
    assert {cue(samples[:end]) for end in range(8 * RATE_HZ, 10 * RATE_HZ, 2000)} == {Cue.GOOD}


def test_the_first_moments_are_not_judged():
    assert cue(np.zeros(0)) is cue(room(2)) is Cue.LISTENING


def test_a_room_is_no_heartbeat_and_silence_is_too_quiet():
    assert cue(room(8)) is Cue.NO_HEARTBEAT
    assert cue(np.zeros(8 * RATE_HZ)) is Cue.TOO_QUIET


def test_a_lifted_microphone_is_noticed_within_two_seconds():
    assert cue(np.concatenate([heart(), room(2)])) in (Cue.NO_HEARTBEAT, Cue.NOISY)


def gated(samples):
    level = np.sqrt(np.convolve(samples**2, np.ones(160) / 160, "same"))
    return samples * np.convolve(level > 0.15 * level.max(), np.ones(80) / 80, "same")


def muffled(samples):
    return sosfilt(butter(12, 120, fs=RATE_HZ, output="sos"), samples) + room(len(samples) / RATE_HZ, 2e-5)


def hissing(samples):
    return samples + room(len(samples) / RATE_HZ, 2 * samples.std())


@pytest.mark.parametrize(
    ("spoil", "expected"), [(gated, Cue.NOISE_REDUCTION), (muffled, Cue.MUFFLED), (hissing, Cue.NOISY)]
)
def test_what_would_hide_a_murmur_is_named_in_four_seconds_and_is_never_enough(spoil, expected):
    assert cue(spoil(heart(4))) is expected
    assert share_recorded(Recording(spoil(heart(30)), RATE_HZ)) < 1


def test_overload_is_noticed_within_a_second():
    assert cue(np.concatenate([heart(), np.clip(8 * heart(1), -1, 1)])) is Cue.TOO_LOUD


@pytest.mark.parametrize("pitch_hz", [100, 210, 300])
def test_a_voice_is_noticed_within_a_second(pitch_hz):
    samples = heart().copy()
    samples[-RATE_HZ:] += voice(1, pitch_hz)
    assert cue(samples) is Cue.TALKING


def test_hum_breath_and_a_loud_murmur_are_not_a_voice():
    time = np.arange(RATE_HZ) / RATE_HZ
    hum = sum(0.02 * np.sin(2 * np.pi * 100 * k * time) / k for k in range(1, 20))
    breath = sosfilt(butter(2, [200, 1200], "band", fs=RATE_HZ, output="sos"), room(1, 0.1)) * time**2
    for sound in (heart(1) + hum, heart(1) + breath, heart(1, murmur="holosystolic", murmur_level=0.6)):
        assert not hears_speech(Recording(sound, RATE_HZ))


# Some of CirCor's recordings do hold voices and crying. Four in five of Yaseen's are murmurs.
@pytest.mark.parametrize(("source", "step", "most"), [("circor", 60, 0.08), ("yaseen", 5, 0.03)])
def test_real_hearts_are_seldom_taken_for_a_voice(data_dir, source, step, most):
    seconds = [
        Recording(recording.samples[start : start + RATE_HZ], RATE_HZ)
        for file in sorted((data_dir / source).rglob("*.flac"))[::step]
        for recording in [load(file).resampled(RATE_HZ)]
        for start in range(0, len(recording.samples) - RATE_HZ, RATE_HZ)
    ]
    assert len(seconds) > 100
    assert np.mean([hears_speech(second) for second in seconds]) < most


@pytest.mark.parametrize("heart_rate_bpm", [45, 72, 170])
def test_enough_means_an_answer_from_enough_beats(heart_rate_bpm):
    samples = heart(20, heart_rate_bpm=heart_rate_bpm)
    growing = (Recording(samples[: seconds * RATE_HZ], RATE_HZ) for seconds in range(21))
    enough = next(recording for recording in growing if share_recorded(recording) == 1)
    quality = analyze(enough).quality
    assert quality.usable
    assert quality.clean_beats >= ENOUGH_BEATS
    assert 8 <= enough.duration_s <= max(8, 13 * 60 / heart_rate_bpm)


def test_noise_is_never_enough():
    assert share_recorded(Recording(room(30, 0.05), RATE_HZ)) < 1
