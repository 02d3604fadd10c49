import numpy as np
import pytest

from pcgweb.dsp.hum import remove_hum
from pcgweb.simulator import simulate

RATE = 2000


def heart(**options):
    return simulate(seed=1, rate_hz=RATE, **options).recording.samples


@pytest.mark.parametrize("duration_s", [4, 20])
@pytest.mark.parametrize(("mains_hz", "true_hz", "drift_hz"), [(50, 50, 0), (60, 59.8, 0), (50, 50.3, 0.03)])
def test_hum_goes_and_the_heart_stays(mains_hz, true_hz, drift_hz, duration_s):
    clean = heart(murmur="holosystolic", duration_s=duration_s)
    time = np.arange(len(clean)) / RATE
    phase = 2 * np.pi * np.cumsum(true_hz + drift_hz * np.sin(0.7 * time)) / RATE
    hum = sum(np.sin(k * phase + k) / k for k in range(1, 9))
    mended, found_hz = remove_hum((clean + hum * 2 * clean.std() / hum.std()).astype(np.float32), RATE)
    assert found_hz == mains_hz
    assert (mended - clean).std() < 0.1 * clean.std()


@pytest.mark.parametrize("heart_rate_bpm", range(40, 250, 10))
def test_the_lines_of_a_perfectly_steady_heart_are_no_hum(heart_rate_bpm):
    samples = heart(heart_rate_bpm=heart_rate_bpm, irregularity=0)
    mended, found_hz = remove_hum(samples, RATE)
    assert found_hz is None
    assert mended is samples


@pytest.mark.parametrize("samples", [np.zeros(0), np.zeros(8000), np.full(8000, 0.3), np.ones(100)])
def test_no_sound_is_no_hum(samples):
    assert remove_hum(samples.astype(np.float32), RATE)[1] is None
