import numpy as np
import pytest

from pcgweb.errors import PcgError
from pcgweb.recording import Position, Recording


@pytest.mark.parametrize(
    ("name", "position"),
    [
        ("RUSB", "aortic"),
        ("av", "aortic"),
        ("Pv", "pulmonic"),
        ("llsb", "tricuspid"),
        (" Apex ", "mitral"),
        ("Aor", "aortic"),
        ("PULMONARY", "pulmonic"),
        ("Aortic area", "aortic"),
        ("mitral_valve (apex)", "mitral"),
        ("Lower left sternal border", "tricuspid"),
        ("T", "tricuspid"),
    ],
)
def test_a_position_has_several_names(name, position):
    assert Position.parse(name) == position


@pytest.mark.parametrize("name", ["", "area", "aortic or mitral", "not mitral", "right lower sternal border"])
def test_a_name_that_is_not_one_position_is_refused(name):
    with pytest.raises(PcgError):
        Position.parse(name)


def test_an_unknown_position_names_what_is_allowed_and_what_came():
    with pytest.raises(PcgError, match=r"aortic.*mitral.*'back'"):
        Position.parse("back")


@pytest.mark.parametrize(
    ("samples", "rate_hz", "cause"),
    [
        ([0.0, np.nan], 4000, "finite"),
        ([1e300], 4000, "finite"),
        (np.zeros((10, 2)), 4000, "one channel"),
        (["a"], 4000, "real numbers"),
        ([0.0], 0, "rate_hz"),
        ([0.0], "4000", "rate_hz"),
        ([0.0], float("nan"), "rate_hz"),
    ],
)
def test_bad_input_names_the_cause(samples, rate_hz, cause):
    with pytest.raises(PcgError, match=cause):
        Recording(samples, rate_hz)


@pytest.mark.parametrize("pcm", [np.array([-32768, 0, 16384], np.int16), np.array([0, 128, 192], np.uint8)])
def test_pcm_is_scaled_to_full_scale(pcm):
    assert Recording(pcm, 4000).samples.tolist() == [-1, 0, 0.5]


def test_a_recording_does_not_share_the_callers_array():
    samples = np.zeros(4, np.float32)
    recording = Recording(samples, 4000)
    samples[0] = 1
    assert recording.samples[0] == 0
    assert not recording.samples.flags.writeable


def test_resampling_an_offset_does_not_ring():
    assert Recording(np.full(4000, 0.5), 4000).resampled(2000).samples == pytest.approx(np.full(2000, 0.5))


def test_the_sound_at_the_analysis_rate_is_worked_out_once():
    recording = Recording(np.sin(np.arange(8000) / 10), 4000)
    assert recording.resampled(2000) is recording.resampled(2000)
    assert (recording.resampled(2000).rate_hz, recording.resampled(1000).rate_hz) == (2000, 1000)
