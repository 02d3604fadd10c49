"""The audio features, against librosa's."""

import librosa
import numpy as np
import pytest
from librosa import feature

from pcgweb.dsp import spectral
from pcgweb.methods.pieces import clips
from pcgweb.simulator import simulate

RATE_HZ, SIZE, HOP = 2000, 128, 64


@pytest.fixture(scope="module")
def sounds():
    """A murmur, hiss, and a heart that ends in digital silence."""
    heart = simulate(seed=1, rate_hz=RATE_HZ, murmur="holosystolic").recording.samples
    hiss = np.random.default_rng(0).normal(0, 0.2, 4000).astype(np.float32)
    return np.vstack([clips(heart, 4000, 2), hiss, np.pad(heart[:2500], (0, 1500))])


@pytest.fixture(scope="module")
def spectra(sounds):
    return np.abs(librosa.stft(sounds, n_fft=SIZE, hop_length=HOP)) + 1e-6


@pytest.mark.parametrize(("size", "window_size"), [(128, None), (256, 128)])
def test_magnitudes(sounds, size, window_size):
    expected = np.abs(librosa.stft(sounds, n_fft=size, hop_length=HOP, win_length=window_size))
    np.testing.assert_allclose(spectral.magnitudes(sounds, size, HOP, window_size), expected, 1e-5, 1e-7)


@pytest.mark.parametrize(("bands", "count"), [(16, 13), (64, 52)])
def test_mel_bands_and_their_cepstrum(spectra, bands, count):
    mel = librosa.power_to_db(feature.melspectrogram(S=spectra**2, sr=RATE_HZ, n_mels=bands), top_db=None)
    np.testing.assert_allclose(spectral.mel_decibels(spectra, RATE_HZ, bands), mel, atol=1e-3)
    np.testing.assert_allclose(spectral.cepstrum(mel, count), feature.mfcc(S=mel, n_mfcc=count), atol=1e-3)


def test_a_rate_beyond_the_linear_part_of_the_mel_scale_is_refused(spectra):
    with pytest.raises(ValueError, match="at most 2000"):
        spectral.mel_decibels(spectra, 4000, 16)


def test_the_shape_of_the_spectrum(spectra):
    # A contrast is a difference of decibels, which near zero is beyond single precision.
    spectra = spectra.astype(np.float64)
    given = {"S": spectra, "sr": RATE_HZ}
    for ours, theirs in (
        (spectral.contrast(spectra, RATE_HZ, 60, 4), feature.spectral_contrast(**given, fmin=60, n_bands=4)),
        (spectral.centroid_hz(spectra, RATE_HZ), feature.spectral_centroid(**given)[:, 0]),
        (spectral.bandwidth_hz(spectra, RATE_HZ), feature.spectral_bandwidth(**given)[:, 0]),
        (
            spectral.roll_off_hz(spectra, RATE_HZ, 0.9),
            feature.spectral_rolloff(**given, roll_percent=0.9)[:, 0],
        ),
        (spectral.flatness(spectra), feature.spectral_flatness(S=spectra)[:, 0]),
        (spectral.mean_square(spectra), feature.rms(S=spectra, frame_length=SIZE)[:, 0] ** 2),
    ):
        np.testing.assert_allclose(ours, theirs, rtol=1e-4)


def test_the_waveforms_features(sounds):
    crossings = feature.zero_crossing_rate(sounds, frame_length=SIZE, hop_length=HOP)[:, 0]
    np.testing.assert_allclose(spectral.zero_crossing_rate(sounds, SIZE, HOP), crossings)
    expected = librosa.autocorrelate(sounds, max_size=3000)
    np.testing.assert_allclose(spectral.autocorrelation(sounds, 3000), expected, atol=1e-3)
    precise = sounds.astype(np.float64)
    np.testing.assert_allclose(
        spectral.linear_prediction(precise, 8), librosa.lpc(precise, order=8), atol=1e-6
    )
