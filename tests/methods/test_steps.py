"""What is drawn of a method is what the method works on."""

import numpy as np
import pytest
import pywt

from pcgweb import Recording
from pcgweb.errors import PcgError
from pcgweb.methods import METHOD_NAMES, scalogram_cnn, steps, wavelet_cnn_lstm
from pcgweb.simulator import simulate

HEART = simulate(seed=2, duration_s=30, heart_rate_bpm=75, noise_level=0.05)


def test_the_cycles_are_drawn_at_their_own_times():
    drawn = steps("position-forest", HEART.recording)[0].shown
    onsets_s = np.array([segment.start_s for segment in HEART.segments if segment.state == "s1"])
    assert drawn.start_s > 5
    assert len(drawn.marked) >= 9
    energy = drawn.curves["Shannon energy"]
    for cycle in drawn.marked[1:-1]:
        assert np.abs(onsets_s - cycle.start_s).min() < 0.06
        first = round((cycle.start_s - drawn.start_s) * drawn.rate_hz)
        assert energy[first : first + round(0.15 * drawn.rate_hz)].max() > 2 * np.median(energy)


def test_the_scalogram_is_that_of_the_marked_and_normalised_cycle():
    signal, cycle, scalogram = (step.shown for step in steps("scalogram-cnn", HEART.recording))
    (marked,), samples = signal.marked, cycle.curves["Cycle"]
    first = round((marked.start_s - signal.start_s) * signal.rate_hz)
    cut = signal.curves["Sound"][first : first + len(samples)]
    assert np.corrcoef(cut * np.hamming(len(cut)), samples)[0, 1] > 0.999
    assert (samples.mean(), samples.std()) == pytest.approx((0, 1), abs=1e-4)
    assert scalogram.values == pytest.approx(scalogram_cnn.picture(samples, "morlet"))


def test_a_scalogram_may_have_more_columns_than_its_cycle_has_samples():
    (cycle,) = scalogram_cnn.normalised_cycles(HEART.recording, 1)
    assert np.isfinite(scalogram_cnn.picture(cycle[:300], "morlet", 350, 390)).all()


def test_the_denoised_signal_beside_the_raw_one_is_the_networks_input():
    curves = steps("wavelet-cnn-lstm", HEART.recording)[0].shown.curves
    assert np.median(np.abs(curves["Denoised"])) < 0.85 * np.median(np.abs(curves["Raw"]))
    coefficients = np.hstack(pywt.wavedec(curves["Denoised"], "coif5", level=5))
    assert coefficients == pytest.approx(wavelet_cnn_lstm.inputs(HEART.recording, {}, 1)[0], abs=1e-5)


@pytest.mark.parametrize("name", METHOD_NAMES)
def test_silence_has_no_steps_and_a_short_clip_has_some(name):
    assert steps(name, Recording(np.zeros(40000), 4000)) == ()
    assert steps(name, simulate(seed=1, duration_s=3).recording)


def test_an_unknown_method_has_no_steps_to_ask_for():
    with pytest.raises(PcgError, match="'forest'"):
        steps("forest", HEART.recording)
