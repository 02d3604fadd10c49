import base64
import io
import json
from datetime import UTC, datetime

import numpy as np
import pytest
import soundfile

from pcgweb.analysis import analyze
from pcgweb.exam.exam import Take
from pcgweb.hosting.serialization import deserialize, serialize
from pcgweb.recording import Recording
from pcgweb.simulator import simulate

# Browsers keep about five million characters for a tab.
ROOM = 5_000_000


def take_of(recording):
    return Take(recording, analyze(recording, "mitral"), "心 <b>.wav", datetime(2024, 2, 29, 12, tzinfo=UTC))


@pytest.mark.parametrize("peak", [0, 3, 900, 32768])
@pytest.mark.parametrize("rate_hz", [4000, 8820, 11025])
def test_16_bit_sound_comes_back_exactly(rate_hz, peak):
    samples = simulate(seed=1, duration_s=5, rate_hz=rate_hz).recording.samples * 3 * peak
    take = take_of(Recording(samples.clip(-32768, 32767).astype(np.int16), rate_hz, ("It ends early.",)))
    back = deserialize(serialize(take))
    assert np.array_equal(back.recording.samples, take.recording.samples)
    assert (back.recording.rate_hz, back.recording.warnings) == (rate_hz, ("It ends early.",))
    assert (back.analysis, back.file, back.recorded) == (take.analysis, take.file, take.recorded)


@pytest.mark.parametrize("level", [1e-4, 1, 300])
def test_a_wide_band_upload_keeps_its_heart_sounds_at_any_level(level):
    heart = simulate(seed=2, duration_s=5, murmur="holosystolic").recording
    back = deserialize(serialize(take_of(Recording(heart.resampled(48000).samples * level, 48000))))
    assert np.allclose(back.recording.resampled(4000).samples / level, heart.samples, atol=2e-3)


@pytest.mark.parametrize(("count", "duration_s", "rate_hz"), [(4, 60, 44100), (4, 60, 12000), (1, 600, 4000)])
def test_an_exam_fits_the_tab(count, duration_s, rate_hz):
    heart = simulate(seed=3, duration_s=duration_s, rate_hz=rate_hz, noise_level=0.1).recording
    stored = serialize(take_of(heart))
    assert count * len(stored) < ROOM
    assert deserialize(stored).recording.duration_s == pytest.approx(duration_s)


def test_a_damaged_parcel_is_dropped():
    text = serialize(take_of(simulate(seed=4, duration_s=4).recording))
    fields = json.loads(text)
    hour = io.BytesIO()
    soundfile.write(hour, np.zeros(3_600_000, np.int16), 1000, format="FLAC")
    changes = [
        {"flac": "AAAA"},
        {"flac": "é"},
        {"flac": base64.b64encode(hour.getvalue()).decode()},
        {"exponent": 999},
        {"analysis": {}},
    ]
    for damaged in ["", "[]", text[:-9], *(json.dumps(fields | change) for change in changes)]:
        assert deserialize(damaged) is None
