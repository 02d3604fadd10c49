import numpy as np
import pytest

import pcgweb
from pcgweb.audio.blocks import Mend
from tests.audio.makers import heart, likeness, muxed, patched, pcm

WAV = pcm(heart())
SOUND = pcgweb.load(WAV).samples
LIST = b"LIST\x04\0\0\0INFO"


@pytest.mark.parametrize(
    ("data", "warnings"),
    [
        pytest.param(patched(WAV, b"RIFF", 4, 0), (), id="RIFF size zero"),
        pytest.param(patched(WAV, b"RIFF", 4, 2**32 - 1), (), id="RIFF size open"),
        pytest.param(WAV + LIST, (), id="chunk after the sound"),
        pytest.param(WAV + bytes(4096), (), id="padded to a disk block"),
        pytest.param(WAV[:36] + b"note\x03\0\0\0abc\0" + WAV[36:], (), id="odd chunk"),
        pytest.param(WAV[:36] + b"note\x03\0\0\0abc" + WAV[36:], (), id="odd chunk with no padding"),
        pytest.param(WAV[:12] + WAV[36:] + WAV[12:36], (), id="format after the sound"),
        pytest.param(patched(WAV, b"fmt ", 16, 0), (), id="byte rate zero"),
        *(
            pytest.param(patched(WAV, b"data", 4, size), (Mend.WRONG_LENGTH,), id=f"data size {size}")
            for size in (0, 1, 4096, 2**31 - 1, 2**32 - 1)
        ),
        pytest.param(
            patched(patched(WAV, b"data", 4, 0), b"RIFF", 4, 36), (Mend.WRONG_LENGTH,), id="never closed"
        ),
        pytest.param(patched(pcm(SOUND, format="RF64"), b"ds64", 16, 0), (Mend.WRONG_LENGTH,), id="RF64"),
        pytest.param(patched(pcm(SOUND, endian="BIG"), b"data", 4, 0), (Mend.WRONG_LENGTH,), id="RIFX"),
        pytest.param(
            patched(patched(pcm(SOUND, format="AIFF"), b"SSND", 4, 0), b"COMM", 10, 0),
            (Mend.WRONG_LENGTH,),
            id="AIFF",
        ),
    ],
)
def test_the_sound_is_whole_whatever_the_header_says(data, warnings):
    recording = pcgweb.load(data)
    np.testing.assert_array_equal(recording.samples, SOUND)
    assert recording.warnings == warnings


@pytest.mark.parametrize(
    ("muxer", "codec", "options"),
    [
        ("wav", "pcm_s24le", {}),
        ("aiff", "pcm_s16be", {}),
        ("flac", "flac", {}),
        ("flac", "flac", {"live": True}),
        ("mp3", "libmp3lame", {}),
        ("ogg", "libopus", {}),
        ("webm", "libopus", {}),
        ("webm", "libopus", {"live": True}),
        (
            "mp4",
            "aac",
            {"live": True, "options": {"movflags": "empty_moov+delay_moov", "frag_duration": "500000"}},
        ),
    ],
)
def test_a_file_that_ends_early_is_read_as_far_as_it_goes(muxer, codec, options):
    data = muxed(heart(48_000), 48_000, muxer, codec, **options)
    recording = pcgweb.load(data[: len(data) * 7 // 10])
    assert recording.warnings == (Mend.ENDS_EARLY,)
    assert 2.9 < recording.duration_s < 4.6
    assert likeness(recording, heart()) > 0.98


def test_a_flac_header_that_claims_hours_does_not_refuse_seconds():
    data = patched(pcm(SOUND, format="FLAC"), b"fLaC", 22, 8000 * 7200, order="big")
    np.testing.assert_array_equal(pcgweb.load(data).samples, SOUND)


@pytest.mark.parametrize(("muxer", "codec"), [("flac", "flac"), ("ogg", "libopus"), ("ipod", "aac")])
def test_damage_in_the_middle_does_not_shift_later_beats(muxer, codec):
    data = bytearray(muxed(heart(48_000), 48_000, muxer, codec))
    middle = len(data) * 4 // 10
    data[middle : middle + 600] = b"\xaa" * 600
    recording = pcgweb.load(data)
    assert recording.warnings == (Mend.DAMAGED,)
    last = pcgweb.Recording(recording.samples[4 * 48_000 :], 48_000)
    assert likeness(last, heart()[4 * 8000 :]) > 0.98


def test_invalid_floats_are_bridged_without_a_click():
    samples = heart() + 0.3
    broken = samples.copy()
    broken[[0, 500, 9000, 9001, 20_000]] = np.nan, np.inf, -np.inf, np.nan, 1e30
    recording = pcgweb.load(pcm(broken, subtype="FLOAT"))
    np.testing.assert_allclose(recording.samples, samples, atol=0.005)
    assert recording.warnings == (Mend.DAMAGED,)


def test_floats_stored_at_the_scale_of_integers_are_turned_down():
    recording = pcgweb.load(pcm(heart() * 32768, subtype="FLOAT"))
    np.testing.assert_allclose(recording.samples, heart(), atol=0.005)
    assert recording.warnings == (Mend.OVER_SCALE,)


@pytest.mark.parametrize(("murmur", "verdict"), [(None, "no_murmur"), ("holosystolic", "murmur")])
@pytest.mark.parametrize(
    "change",
    [lambda x: x, lambda x: x + 0.4, lambda x: x / 1000, lambda x: x * 30_000, lambda x: np.c_[0 * x, x]],
    ids=["as it is", "offset", "quiet", "loud", "right channel"],
)
def test_the_same_heart_gives_the_same_result(murmur, verdict, change):
    analysis = pcgweb.analyze(pcgweb.load(pcm(change(heart(duration_s=12, murmur=murmur)), subtype="FLOAT")))
    assert analysis.verdict == verdict
    assert analysis.heart_rate_bpm == pytest.approx(72, abs=2)


@pytest.mark.parametrize(
    "samples", [np.zeros(80_000), np.zeros((80_000, 2)), np.full(80_000, np.nan), heart()[:4000], heart()[:1]]
)
def test_silence_and_a_short_clip_are_could_not_tell(samples):
    analysis = pcgweb.analyze(pcgweb.load(pcm(samples, subtype="FLOAT")))
    assert (analysis.verdict, analysis.murmur_probability) == ("inconclusive", None)
    assert analysis.quality.reasons
