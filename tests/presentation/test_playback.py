import numpy as np
import pytest

from pcgweb.presentation.playback import RAISE_HZ, for_listening
from pcgweb.recording import Recording

TIME_S = np.arange(4 * 4000) / 4000


def tones(*frequencies_hz):
    return sum(0.1 * np.sin(2 * np.pi * hz * TIME_S) for hz in frequencies_hz)


def spectrum(recording):
    return np.abs(np.fft.rfft(recording.samples)) / len(recording.samples)


@pytest.mark.parametrize(
    ("band", "heard"), [("Bell", [50, 150]), ("Diaphragm", [150, 350]), ("Wide", [50, 150, 350, 800])]
)
def test_each_filter_keeps_its_band(band, heard):
    frequencies_hz = [50, 150, 350, 800]
    levels = spectrum(for_listening(Recording(tones(*frequencies_hz), 4000), band))
    assert [hz for hz in frequencies_hz if levels[hz * 4] > 0.1 * levels.max()] == heard


@pytest.mark.parametrize("slow", [False, True])
@pytest.mark.parametrize("raised", [False, True])
def test_speed_and_pitch_change_apart(slow, raised):
    burst = Recording(tones(60) * ((TIME_S > 1) & (TIME_S < 2)), 4000)
    played = for_listening(burst, "Wide", slow=slow, raised=raised)
    stretch = 2 if slow else 1
    loud_s = np.flatnonzero(np.abs(played.samples) > 0.4) / played.rate_hz
    assert played.duration_s == pytest.approx(4 * stretch)
    assert (loud_s[0], loud_s[-1]) == pytest.approx((stretch, 2 * stretch), abs=0.03)
    assert spectrum(played).argmax() / played.duration_s == pytest.approx(60 + RAISE_HZ * raised, abs=1)


@pytest.mark.parametrize("samples", [[], [0.2], np.full(4000, 0.2)])
def test_silence_stays_silent(samples):
    recording = Recording(np.array(samples, dtype=float), 4000)
    assert not for_listening(recording, "Bell", slow=True, raised=True).samples.any()
