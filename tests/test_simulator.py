import numpy as np
import pytest

from pcgweb.simulator import simulate


def level(simulation, state):
    """RMS in the middle half of each segment of this state."""
    samples, rate = simulation.recording.samples, simulation.recording.rate_hz
    spans = [
        (round(s.start_s * rate), round(s.end_s * rate)) for s in simulation.segments if s.state == state
    ]
    return np.concatenate([samples[(3 * a + b) // 4 : (a + 3 * b) // 4] for a, b in spans]).std()


def test_a_seed_fixes_the_sound():
    first, again, other = (simulate(seed=seed).recording.samples for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_the_truth_has_the_asked_rate():
    onsets = [s.start_s for s in simulate(seed=1, heart_rate_bpm=90).segments if s.state == "s1"]
    assert 60 / np.diff(onsets).mean() == pytest.approx(90, abs=1)


@pytest.mark.parametrize(
    ("murmur", "loud", "quiet"),
    [("holosystolic", "systole", "diastole"), ("diastolic", "diastole", "systole")],
)
def test_a_murmur_lies_where_the_truth_says(murmur, loud, quiet):
    simulation = simulate(seed=1, murmur=murmur)
    assert level(simulation, "s1") > level(simulation, loud) > 5 * level(simulation, quiet)
