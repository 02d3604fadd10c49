"""Every kind of murmur, the sounds that are none, and a murmur in one stretch."""

import numpy as np
import pytest

from pcgweb import Recording, analyze
from pcgweb.presentation.wording import describe_take
from pcgweb.simulator import simulate
from pcgweb.training.augmentation.paired_sounds import PAIRED_SOUNDS

RATE = 2000


def heart(seed, **options):
    return simulate(seed=seed, rate_hz=RATE, **{"duration_s": 12, **options}).recording.samples


def screened(samples):
    return analyze(Recording(samples, RATE))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("murmur", "level"),
    [
        ("blow", 0.005),
        ("rumble", 0.1),
        ("late_systolic", 0.1),
        ("continuous", 0.1),
        ("continuous", 0.6),
        ("holosystolic", 1.0),
        ("mid_systolic", 1.0),
    ],
)
def test_each_kind_of_murmur_is_heard(murmur, level, seed):
    assert screened(heart(seed, murmur=murmur, murmur_level=level)).verdict == "murmur"


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("sound", ["split_s2", "s3", "s4"])
def test_an_extra_sound_as_loud_as_s2_is_no_murmur(sound, seed):
    analysis = screened(heart(seed, extra_sound=sound, extra_level=0.75))
    assert analysis.verdict == "no_murmur"
    assert analysis.heart_rate_bpm == pytest.approx(72, abs=2)


@pytest.mark.parametrize("kind", PAIRED_SOUNDS)
def test_what_beats_and_is_no_heart_gets_no_verdict_and_no_rate(kind):
    rng = np.random.default_rng(11)
    found = [screened(PAIRED_SOUNDS[kind](rng, 12 * RATE).wave) for _ in range(30)]
    assert {(each.verdict, each.heart_rate_bpm) for each in found} == {("inconclusive", None)}


@pytest.mark.parametrize("place", range(4))
def test_a_murmur_at_one_of_four_positions_in_one_file_is_heard_and_marked(place):
    parts = [heart(seed, murmur="mid_systolic" if seed == place else None) for seed in range(4)]
    analysis = screened(np.concatenate(parts))
    assert analysis.verdict == "murmur"
    within, marks = analysis.murmur.within, analysis.murmur.stretches
    assert within.start_s == pytest.approx(12 * place, abs=3)
    assert within.end_s == pytest.approx(12 * place + 12, abs=3)
    assert len(marks) >= 10
    assert all(12 * place - 0.5 < mark.start_s < 12 * place + 12.5 for mark in marks)
    assert f"from 0:{int(within.start_s):02d}" in describe_take(analysis)


def test_a_murmur_throughout_is_in_no_one_stretch():
    assert screened(heart(1, murmur="mid_systolic", duration_s=48)).murmur.within is None


def test_length_alone_makes_no_murmur():
    parts = [heart(seed, heart_rate_bpm=60 + 2 * seed, noise_level=0.03) for seed in range(25)]
    assert screened(np.concatenate(parts)).verdict == "no_murmur"
