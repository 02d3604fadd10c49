import json
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pcgweb import Recording, analyze
from pcgweb.analysis import Analysis
from pcgweb.simulator import simulate
from pcgweb.training.augmentation import devices, noises
from pcgweb.training.data.datasets import find_clips
from pcgweb.training.evaluation.segmentation import count_matches

RATE = 4000


def heart(**options):
    return simulate(**{"seed": 3, **options}).recording.samples


def screened(samples):
    return analyze(Recording(samples, RATE))


@pytest.mark.parametrize("bpm", [35, 50, 72, 110, 160, 200])
def test_beats_and_rate_match_the_truth(bpm):
    simulation = simulate(seed=bpm, heart_rate_bpm=bpm, duration_s=20)
    analysis = analyze(simulation.recording)
    matched, found, true = count_matches(analysis.segments, simulation.segments)
    assert analysis.verdict == "no_murmur"
    assert analysis.heart_rate_bpm == pytest.approx(bpm, abs=2)
    assert 2 * matched / (found + true) > 0.95
    assert not analysis.rhythm.irregular
    assert analysis.quality.noisy == ()


def test_durations_match_the_truth():
    simulation = simulate(seed=1, heart_rate_bpm=60)
    s1 = next(s for s in simulation.segments if s.state == "s1")
    s2 = next(s for s in simulation.segments if s.state == "s2" and s.start_s > s1.start_s)
    rhythm = analyze(simulation.recording).rhythm
    assert rhythm.systole_s == pytest.approx(s2.start_s - s1.start_s, abs=0.02)
    assert rhythm.systole_s + rhythm.diastole_s == pytest.approx(1, abs=0.02)


def test_an_irregular_rhythm_is_noted_and_is_no_murmur():
    analysis = screened(heart(irregularity=0.22, duration_s=25))
    assert analysis.rhythm.irregular
    assert analysis.verdict == "no_murmur"


@pytest.mark.parametrize("shape", ["early_systolic", "mid_systolic", "holosystolic", "diastolic"])
def test_a_murmur_is_heard_and_marked_where_it_is(shape):
    simulation = simulate(seed=2, murmur=shape)
    analysis = analyze(simulation.recording)
    assert analysis.verdict == "murmur"
    assert analysis.murmur.timing in (shape, None)
    state = "diastole" if shape == "diastolic" else "systole"
    middles = [(stretch.start_s + stretch.end_s) / 2 for stretch in analysis.murmur.stretches]
    spans = [s for s in simulation.segments if s.state == state]
    assert sum(any(s.start_s < middle < s.end_s for middle in middles) for s in spans) >= len(spans) - 2


@pytest.mark.parametrize("murmur", [None, "holosystolic"])
@pytest.mark.parametrize(
    "change",
    [lambda x: -x, lambda x: x * 1e-4, lambda x: x * 1e4, lambda x: x * 0.1 + 0.6, lambda x: x * 1e30],
)
def test_level_offset_and_polarity_change_nothing(murmur, change):
    samples = heart(murmur=murmur)
    before, after = screened(samples), screened(change(samples))
    assert after.verdict == before.verdict
    assert after.murmur_probability == pytest.approx(before.murmur_probability, abs=0.002)
    assert after.heart_rate_bpm == pytest.approx(before.heart_rate_bpm, abs=0.1)


@pytest.mark.parametrize("rate_hz", [1000, 8000, 44100, 192000])
@pytest.mark.parametrize(("murmur", "verdict"), [(None, "no_murmur"), ("holosystolic", "murmur")])
def test_the_sample_rate_changes_no_verdict(rate_hz, murmur, verdict):
    assert (
        analyze(simulate(seed=4, rate_hz=rate_hz, murmur=murmur, duration_s=8).recording).verdict == verdict
    )


@pytest.mark.parametrize(("murmur", "verdict"), [(None, "no_murmur"), ("holosystolic", "murmur")])
@pytest.mark.parametrize("start_s", [0, 6, 13])
def test_a_bump_is_marked_and_left_out(start_s, murmur, verdict):
    samples = heart(murmur=murmur) / 20
    samples[start_s * RATE : (start_s + 2) * RATE] += np.random.default_rng(0).normal(0, 0.3, 2 * RATE)
    analysis = screened(samples)
    assert analysis.verdict == verdict
    assert any(s.start_s < start_s + 1 < s.end_s for s in analysis.quality.noisy)
    assert not any(s.start_s < start_s + 1 < s.end_s for s in analysis.segments)
    assert analysis.heart_rate_bpm == pytest.approx(72, abs=2)


@pytest.mark.parametrize("seed", range(5))
def test_the_rhythm_is_not_carried_on_into_noise(seed):
    samples = np.r_[heart(duration_s=6), np.random.default_rng(seed).normal(0, 0.5, 8 * RATE)]
    sounds = [s for s in screened(samples).segments if s.state == "s2"]
    assert 5 < sounds[-1].end_s < 6.4


def test_a_noise_in_a_few_systoles_is_no_murmur():
    plain, noisy = heart(duration_s=20), heart(duration_s=20, murmur="holosystolic")
    assert screened(np.concatenate([plain[: 17 * RATE], noisy[17 * RATE :]])).verdict == "no_murmur"


def test_times_count_from_the_start_of_a_file_that_is_mostly_silence():
    analysis = screened(np.pad(heart(duration_s=6), 60 * RATE))
    assert analysis.verdict == "no_murmur"
    assert 60 <= analysis.segments[0].start_s < analysis.segments[-1].end_s <= 66.1


def test_three_clean_beats_are_enough():
    analysis = screened(heart(duration_s=2.7))
    assert (analysis.verdict, analysis.quality.clean_beats) == ("no_murmur", 3)


@pytest.mark.parametrize(
    ("samples", "fault"),
    [
        (np.zeros(0), "too_short"),
        (np.ones(1), "too_short"),
        (heart(duration_s=1.5), "too_short"),
        (np.zeros(10 * RATE), "too_quiet"),
        (np.full(10 * RATE, 0.3), "too_quiet"),
        (np.random.default_rng(0).normal(0, 1e-4, 10 * RATE), "too_quiet"),
        (np.random.default_rng(0).normal(0, 2, 10 * RATE).clip(-1, 1), "clipped"),
        (np.random.default_rng(0).normal(0, 0.1, 10 * RATE), "no_heartbeat"),
        (np.sin(np.arange(10 * RATE) * 2 * np.pi * 50 / RATE) / 10, "no_heartbeat"),
        (np.r_[heart(duration_s=2), np.random.default_rng(0).normal(0, 0.5, 8 * RATE)], "too_noisy"),
    ],
)
def test_no_answer_comes_with_its_cause(samples, fault):
    result = screened(samples).to_dict()
    assert (result["verdict"], result["murmur_probability"]) == ("inconclusive", None)
    assert result["quality"]["faults"][0] == fault
    assert result["quality"]["reasons"]
    assert not result["quality"]["usable"]


@pytest.mark.parametrize("kind", noises.SOUNDS)
def test_other_sounds_get_no_answer(kind):
    rng = np.random.default_rng(77)
    verdicts = [analyze(Recording(noises.SOUNDS[kind](rng, 24000), 2000)).verdict for _ in range(10)]
    assert verdicts.count("inconclusive") >= 9


@pytest.mark.parametrize("distort", [*devices.ACOUSTICS, *devices.HARSH, *devices.OUTPUT, *devices.UNSEEN])
def test_a_device_does_not_make_a_murmur(distort):
    rng = np.random.default_rng(77)
    waves = [distort(rng, heart(seed=seed, rate_hz=2000, duration_s=10)) for seed in range(20)]
    assert [analyze(Recording(wave, 2000)).verdict for wave in waves].count("murmur") <= 1


@given(st.integers(0, 999), st.floats(0.01, 8), st.floats(30, 220), st.floats(0, 1))
def test_any_result_is_ordered_and_survives_json(seed, duration_s, bpm, noise):
    analysis = screened(heart(seed=seed, duration_s=duration_s, heart_rate_bpm=bpm, noise_level=noise))
    assert all(0 <= s.start_s < s.end_s <= duration_s + 0.001 for s in analysis.segments)
    assert all(before.end_s <= after.start_s for before, after in pairwise(analysis.segments))
    assert analysis.quality.usable == (analysis.murmur_probability is not None)
    assert Analysis.model_validate(json.loads(json.dumps(analysis.to_dict(), allow_nan=False))) == analysis


def test_the_shipped_model_holds_on_real_recordings(data_dir):
    """A guard against a model that no longer fits its features; these subjects were trained on."""
    clips = [clip for clip in find_clips(data_dir) if clip.source == "circor"]
    loud = [clip for clip in clips if clip.murmur and clip.facts["Systolic murmur grading"] == "III/VI"]
    normal = [clip for clip in clips if clip.label == "normal"]
    assert [analyze(clip.read()).verdict for clip in loud[:50]].count("murmur") >= 47
    assert [analyze(clip.read()).verdict for clip in normal[:100]].count("no_murmur") >= 88
