import numpy as np
import pytest

from pcgweb.screening.beatmap import MAP_SHAPE, map_beats
from pcgweb.screening.segmentation import Beat

RATE = 2000
TIME = np.arange(12 * RATE) / RATE
# S1 is centred at 0.05 s of each second and S2 at 0.35 s.
BEATS = [Beat((start, start + 0.1, start + 0.3, start + 0.4, start + 1.0)) for start in range(12)]
# 215 Hz is the middle of band 9.
TONE_BAND = 9


def burst(at_s, hz):
    return np.exp(-0.5 * ((TIME % 1 - at_s) / 0.015) ** 2) * np.sin(2 * np.pi * hz * TIME)


def heart(extra=0):
    noise = np.random.default_rng(0).normal(0, 0.005, len(TIME))
    return (burst(0.05, 50) + burst(0.35, 60) + noise + extra).astype(np.float32)


@pytest.mark.parametrize(("at_s", "step"), [(0.1325, 5), (0.2675, 14), (0.72, 30)])
def test_a_recurring_sound_lies_at_its_band_and_point_of_the_cycle(at_s, step):
    gain = map_beats(heart(0.1 * burst(at_s, 215)), BEATS).levels[0] - map_beats(heart(), BEATS).levels[0]
    assert np.unravel_index(gain.argmax(), gain.shape) == (TONE_BAND, step)
    assert gain.max() > 2


def test_a_sound_in_one_beat_leaves_little_trace():
    once = burst(0.2, 215) * (TIME // 1 == 5)
    gain = map_beats(heart(0.5 * once), BEATS).levels[0] - map_beats(heart(), BEATS).levels[0]
    assert gain.max() < 0.3


@pytest.mark.parametrize("change", [lambda x: -x, lambda x: x * 1e-4, lambda x: x * 1e30, lambda x: x + 3])
def test_level_offset_and_polarity_drop_out(change):
    expected = map_beats(heart(), BEATS).levels
    assert map_beats(change(heart()), BEATS).levels == pytest.approx(expected, abs=0.01)


def test_the_gap_where_a_beat_was_left_out_is_no_diastole():
    samples = heart()
    samples[round(4.1 * RATE) : round(7.9 * RATE)] = 0.5
    beat_map = map_beats(samples, BEATS[:3] + BEATS[9:])
    assert np.exp(beat_map.facts) == pytest.approx([6 / 10, 0.3 / 0.28, 0.7 / 0.4])
    assert beat_map.levels[0, TONE_BAND].max() < 1


def test_beats_with_no_diastole_between_them_have_no_map():
    assert map_beats(heart(), BEATS[::2]) is None


def test_silence_has_a_finite_map():
    levels = map_beats(np.zeros(len(TIME), np.float32), BEATS).levels
    assert levels.shape == MAP_SHAPE
    assert np.isfinite(levels).all()
