import numpy as np
import pytest

import pcgweb
from pcgweb.audio import decode
from pcgweb.screening.channels import choose_channel
from tests.audio.makers import heart, likeness, muxed, pcm

QUIET = heart() / 10
NOISE = np.random.default_rng(0).uniform(-0.9, 0.9, len(QUIET))
OTHERS = {
    "silence": 0 * NOISE,
    "offset": 0 * NOISE + 0.5,
    "hiss": NOISE,
    "rumble": np.convolve(NOISE, np.hanning(60) / 12, "same"),
    "hum": 0.9 * np.sin(2 * np.pi * 60 * np.arange(len(QUIET)) / 8000),
    "clock": NOISE * (np.arange(len(QUIET)) % 8000 < 16),
    "bump": NOISE * np.exp(-np.abs(np.arange(len(QUIET)) - 20_000) / 300),
}


@pytest.mark.parametrize("side", [0, 1])
@pytest.mark.parametrize("other", OTHERS)
def test_the_heart_is_found_beside_a_louder_channel(other, side):
    channels = np.roll(np.c_[QUIET, OTHERS[other]], side, axis=1)
    recording = pcgweb.load(pcm(channels, subtype="FLOAT"))
    np.testing.assert_array_equal(recording.samples, QUIET)
    assert [f"Channel {side + 1}" in text for text in recording.warnings] == [True] * (
        other not in ("silence", "offset")
    )


@pytest.mark.parametrize(
    "channels",
    [np.c_[QUIET, QUIET], np.c_[QUIET, -QUIET], np.c_[QUIET / 100, QUIET]],
    ids=["same", "inverted", "crosstalk"],
)
def test_one_sound_on_both_channels_is_neither_cancelled_nor_remarked_on(channels):
    recording = pcgweb.load(pcm(channels, subtype="FLOAT"))
    np.testing.assert_array_equal(recording.samples, QUIET)
    assert recording.warnings == ()


@pytest.mark.parametrize(
    ("muxer", "codec", "count"), [("ipod", "aac", 2), ("flac", "flac", 6), ("ipod", "aac", 8)]
)
def test_the_heart_is_found_in_a_compressed_file(muxer, codec, count):
    channels = np.zeros((len(QUIET), count))
    channels[:, 0], channels[:, 1] = NOISE / 2, heart()
    assert likeness(pcgweb.load(muxed(channels, 8000, muxer, codec)), heart()) > 0.98


@pytest.mark.parametrize("format", ["WAV", "FLAC"])
def test_a_file_too_large_to_hold_whole_gives_the_same_samples(monkeypatch, format):
    data = pcm(np.tile(np.c_[NOISE, QUIET], (5, 1)), format=format)
    whole = pcgweb.load(data)
    monkeypatch.setattr(decode, "_HELD_SAMPLES", 100_000)
    np.testing.assert_array_equal(pcgweb.load(data).samples, whole.samples)


def test_real_hearts_are_told_from_louder_speech_and_breathing(data_dir):
    def sounds(pattern, step=1):
        return [pcgweb.load(path).resampled(2000).samples for path in sorted(data_dir.glob(pattern))[::step]]

    hearts = sounds("circor/training_data/*.flac", 60)
    found = []
    for other in map(
        np.concatenate, (sounds("nonheart/speech_fsdd/*.flac"), sounds("nonheart/lung*/*.flac"))
    ):
        for number, samples in enumerate(hearts):
            beside = np.resize(np.roll(other, number * 9000), len(samples))
            found.append(choose_channel(np.c_[beside / np.abs(beside).max(), samples / 10], 2000)[0])
    assert len(found) > 60
    assert np.mean(found) >= 0.95


@pytest.mark.parametrize("held_samples", [decode._HELD_SAMPLES, 100_000], ids=["held whole", "read twice"])
def test_a_heart_that_starts_after_the_first_minute_is_found(monkeypatch, held_samples):
    monkeypatch.setattr(decode, "_HELD_SAMPLES", held_samples)
    late = np.r_[np.zeros(65 * 4000), heart(4000, 12)]
    hiss = np.random.default_rng(0).uniform(-0.9, 0.9, len(late))
    recording = pcgweb.load(pcm(np.c_[hiss, late], 4000, subtype="FLOAT"))
    np.testing.assert_array_equal(recording.samples, late.astype(np.float32))


def test_of_two_hearts_the_one_with_a_murmur_is_taken():
    murmur = np.r_[heart(4000, 9, seed=2, murmur="holosystolic"), np.zeros(12_000)]
    assert choose_channel(np.c_[heart(4000, 12), murmur], 4000) == (1, True)
