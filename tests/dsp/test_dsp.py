import numpy as np
import pytest
import pywt
from hypothesis import given
from hypothesis import strategies as st

from pcgweb.dsp.envelopes import moving_mean, shannon_envelope
from pcgweb.dsp.filters import bandpass
from pcgweb.dsp.tqwt import inverse_tqwt, tqwt
from pcgweb.dsp.wavelets import WAVELETS, scalogram, scalogram_peaks
from pcgweb.errors import PcgError
from pcgweb.simulator import simulate


def sine(hz, rate_hz=2000, seconds=2):
    return np.sin(2 * np.pi * hz * np.arange(rate_hz * seconds) / rate_hz)


@pytest.mark.parametrize("rate_hz", [2000, 48000])
@pytest.mark.parametrize(("hz", "gain"), [(5, 0), (20, 0.5), (100, 1), (400, 0.5), (900, 0)])
def test_the_band_pass_has_its_edges_at_any_rate(rate_hz, hz, gain):
    middle = bandpass(sine(hz, rate_hz), rate_hz, 20, 400)[rate_hz // 2 : -rate_hz // 2]
    assert middle.std() * 2**0.5 == pytest.approx(gain, abs=0.01)


@pytest.mark.parametrize("width", [1, 4, 5])
def test_the_moving_mean_is_a_convolution(width):
    values = np.random.default_rng(0).normal(size=20)
    assert moving_mean(values, width) == pytest.approx(np.convolve(values, np.ones(width) / width, "same"))


def test_shannon_energy_follows_its_formula():
    envelope = shannon_envelope(np.repeat([2.0, 1.0, 0.2, 0.0], 200), 1000)[100::200]
    assert envelope == pytest.approx([0, 1, 0.01 * np.log(0.01) / (0.25 * np.log(0.25)), 0], abs=1e-5)


@pytest.mark.parametrize("wavelet", WAVELETS)
def test_a_scalogram_finds_a_sine(wavelet):
    column = scalogram(sine(100), 2000, [50, 100, 200], wavelet=wavelet)[:, 2000]
    assert column == pytest.approx([0, 1, 0], abs=0.02)


def test_the_morlet_scalogram_agrees_with_pywavelets():
    samples = np.random.default_rng(0).normal(size=4000)
    wavelet = f"cmor2.0-{6 / (2 * np.pi)}"
    # At its default precision PyWavelets samples the wavelet coarsely, and lets noise through.
    theirs = np.abs(
        pywt.cwt(samples, pywt.frequency2scale(wavelet, [40 / 2000]), wavelet, precision=18)[0][0]
    )
    assert np.corrcoef(scalogram(samples, 2000, [40])[0], theirs)[0, 1] > 0.99


@given(st.integers(500, 1500), st.floats(1, 6), st.floats(2, 5), st.integers(1, 6))
def test_the_tqwt_reconstructs_perfectly_and_keeps_energy(half, q, redundancy, levels):
    samples = np.random.default_rng(half).normal(size=2 * half)
    bands = tqwt(samples, q=q, redundancy=redundancy, levels=levels)
    assert np.abs(inverse_tqwt(bands, len(samples), q=q, redundancy=redundancy) - samples).max() < 1e-10
    assert sum(np.sum(band**2) for band in bands) == pytest.approx(np.sum(samples**2))


@pytest.mark.parametrize(("q", "level"), [(2, 4), (2, 9), (4, 12)])
def test_tqwt_bands_lie_where_selesnick_puts_them(q, level):
    beta = 2 / (q + 1)
    alpha = 1 - beta / 3
    centre_hz = alpha**level * (2 - beta) / (4 * alpha) * 2000
    bands = tqwt(sine(centre_hz), q=q, redundancy=3, levels=18)
    assert np.argmax([np.sum(band**2) for band in bands]) + 1 == level


def test_too_many_tqwt_levels_are_refused():
    with pytest.raises(PcgError, match="at most 15"):
        tqwt(np.zeros(2800), q=1, redundancy=3, levels=18)


@pytest.mark.parametrize("step", [20, 21, 600])
def test_the_quick_scalogram_peaks_are_those_of_the_full_transform(step):
    heart = simulate(seed=1, duration_s=8, rate_hz=2000, murmur="holosystolic").recording.samples
    samples, frequencies_hz = np.pad(heart[: len(heart) // step * step], 30 * step), np.geomspace(20, 800, 40)
    full = scalogram(samples, 2000, frequencies_hz).reshape(40, -1, step).max(axis=2)
    quick = scalogram_peaks(samples, 2000, frequencies_hz, step)
    shown = full > full.max() / 100
    errors_db = np.abs(20 * np.log10(quick[shown] / full[shown]))
    assert np.median(errors_db) < 0.2
    assert np.percentile(errors_db, 95) < 2
