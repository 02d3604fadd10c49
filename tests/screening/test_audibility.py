""" "No murmur heard" only where a murmur could have been heard."""

import numpy as np
import pytest
from scipy import signal

from pcgweb import Recording, analyze
from pcgweb.simulator import simulate
from pcgweb.training.augmentation import degradations
from pcgweb.training.data.datasets import find_clips

RATE = 2000
SPOILING = degradations.TUNED_ON | degradations.KEPT_OUT


def heart(seed=3, **options):
    return simulate(seed=seed, rate_hz=RATE, **{"duration_s": 12, **options}).recording.samples


def screened(samples):
    return analyze(Recording(samples, RATE))


def gated(samples):
    level = np.sqrt(np.convolve(samples**2, np.ones(40) / 40, "same"))
    return samples * np.convolve(level > 0.15 * level.max(), np.ones(20) / 20, "same")


def muffled(samples):
    spectrum = np.fft.rfft(samples)
    return np.fft.irfft(spectrum * np.interp(np.fft.rfftfreq(len(samples), 1 / RATE), (120, 150), (1, 0)))


def hissing(samples):
    return samples + np.random.default_rng(0).normal(0, samples.std(), len(samples))


@pytest.mark.parametrize(
    ("spoil", "fault", "advice"),
    [
        (gated, "noise_reduction", "Turn off"),
        (muffled, "muffled", "diaphragm"),
        (hissing, "too_noisy", "quiet"),
    ],
)
@pytest.mark.parametrize("seed", range(3))
def test_an_erased_murmur_is_not_cleared_and_the_cause_is_named(seed, spoil, fault, advice):
    samples = heart(seed, murmur="blow", murmur_level=0.01)
    assert screened(samples).verdict == "murmur"
    analysis = screened(spoil(samples))
    assert analysis.verdict == "inconclusive"
    assert analysis.quality.faults[0] == fault
    assert advice in analysis.quality.reasons[0]
    assert analysis.heart_rate_bpm == pytest.approx(72, abs=3)


@pytest.mark.parametrize("name", SPOILING)
def test_no_device_clears_a_soft_murmur(name):
    rng = np.random.default_rng(5)
    hearts = [heart(seed, murmur="mid_systolic", murmur_level=0.05, duration_s=8) for seed in range(5)]
    assert "no_murmur" not in [screened(SPOILING[name](rng, each)).verdict for each in hearts]


@pytest.fixture(scope="module")
def circor(data_dir):
    clips = [clip for clip in find_clips(data_dir) if clip.source == "circor"]

    def waves(chosen, verdict):
        found = (clip.read().samples[: 15 * RATE] for clip in chosen)
        return [wave - wave.mean() for wave in found if screened(wave).verdict == verdict]

    soft = [clip for clip in clips if clip.murmur and clip.facts["Systolic murmur grading"] == "I/VI"]
    return waves(soft[::3], "murmur"), waves([c for c in clips if c.label == "normal"][::40], "no_murmur")


@pytest.mark.parametrize("spoil", [gated, muffled, hissing])
def test_real_soft_murmurs_are_not_cleared(circor, spoil):
    """These subjects were trained on, but never through these functions."""
    murmurs, _ = circor
    assert len(murmurs) > 30
    assert np.mean([screened(spoil(wave)).verdict == "no_murmur" for wave in murmurs]) <= 0.05


def test_real_normal_hearts_stay_cleared_through_a_phone(circor):
    _, normal = circor
    phone = signal.butter(4, 250, "highpass", fs=RATE, output="sos")
    assert len(normal) > 30
    assert np.mean([screened(signal.sosfilt(phone, wave)).verdict == "no_murmur" for wave in normal]) >= 0.8


def test_too_slow_a_converter_clears_nobody_but_hears_a_murmur():
    normal = analyze(simulate(seed=1, rate_hz=800).recording)
    assert (normal.verdict, normal.quality.faults[0]) == ("inconclusive", "muffled")
    assert analyze(simulate(seed=1, rate_hz=500, murmur="holosystolic").recording).verdict == "murmur"


@pytest.mark.parametrize("mains_hz", [50, 60])
@pytest.mark.parametrize(("murmur", "verdict"), [(None, "no_murmur"), ("mid_systolic", "murmur")])
def test_hum_is_removed_with_a_warning_and_the_sound_is_kept(mains_hz, murmur, verdict):
    samples = heart(murmur=murmur, murmur_level=0.05)
    phase = 2 * np.pi * (mains_hz + 0.07) * np.arange(len(samples)) / RATE
    hum = sum(np.sin(k * phase) / k for k in range(1, 9))
    humming = (samples + hum * 2 * samples.std() / hum.std()).astype(np.float32)
    recording = Recording(humming, RATE)
    analysis = analyze(recording)
    assert (analysis.verdict, analysis.quality.hum_hz) == (verdict, mains_hz)
    assert [f"hum at {mains_hz} Hz was removed" in warning for warning in analysis.warnings] == [True]
    assert np.array_equal(recording.samples, humming)
    assert analyze(Recording(humming, RATE, analysis.warnings)).warnings == analysis.warnings
    assert screened(samples).warnings == ()
