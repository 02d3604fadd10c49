import numpy as np
import pytest

from pcgweb.screening.rhythm import heart_rate_bpm
from pcgweb.screening.segmentation import count_beats, segment_beats


def probabilities(beats=8):
    """One beat a second: S1 in frames 10-14, S2 in frames 25-29."""
    states = np.zeros((4, 50 * beats), np.float32)
    states[0].reshape(-1, 50)[:, 10:15] = states[2].reshape(-1, 50)[:, 25:30] = 0.9
    return states


def test_edges_lie_half_a_frame_outside_the_sounds():
    beats = segment_beats(probabilities())
    assert beats[0].edges_s == pytest.approx((0.19, 0.29, 0.49, 0.59, 1.19))
    assert [beat.closed for beat in beats] == [True] * 7 + [False]


def test_the_length_of_systole_decides_between_two_candidates():
    states = probabilities()
    states[2, 175:180], states[2, 186:191] = 0.45, 0.95
    assert segment_beats(states)[3].edges_s[2] == pytest.approx(3.49)


def test_the_chain_breaks_where_the_heart_is_lost():
    states = probabilities(12)
    states[:, 200:350] = 0
    beats = segment_beats(states)
    assert len(beats) == 9
    assert not beats[3].closed
    assert heart_rate_bpm(beats, states) == 60


def test_one_kind_of_sound_makes_no_beat():
    states = probabilities()
    states[2] = 0
    assert segment_beats(states) == []


def test_sounds_at_the_ends_are_kept_and_counted():
    cut = probabilities(4)[:, 20:170]
    beats = segment_beats(cut)
    states = [segment.state for beat in beats for segment in beat.segments()]
    assert states == ["s2", "diastole", *["s1", "systole", "s2", "diastole"] * 2, "s1"]
    assert count_beats(beats) == 3
    assert heart_rate_bpm(beats, cut) == 60
