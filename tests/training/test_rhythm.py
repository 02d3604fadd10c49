import json
from collections import Counter

import numpy as np
import pytest

from pcgweb.audio.encode import encode
from pcgweb.screening.findings import RhythmKind
from pcgweb.simulator import simulate
from pcgweb.training.augmentation.splicing import BeatSource, splice_beats
from pcgweb.training.augmentation.transforms import AnnotatedSound
from pcgweb.training.data.beat_series import Series, read_series, with_extra_beats, with_pauses
from pcgweb.training.data.datasets import find_clips

SINUS = Series("nsrdb", "nsrdb/1", RhythmKind.REGULAR, np.arange(50) * 0.8, np.zeros(50, bool))
RECORDS = {"afdb": ("04015", "04043", "04746"), "mitdb": ("101", "106", "119"), "nsrdb": ("16265", "16272")}


@pytest.mark.parametrize("seed", range(5))
def test_a_made_extra_beat_is_early_and_a_made_pause_is_long(seed):
    extra = with_extra_beats(np.random.default_rng(seed), SINUS)
    assert extra.extra.any()
    assert np.diff(extra.times_s)[extra.extra[1:]].max() < 0.75
    assert np.diff(with_pauses(np.random.default_rng(seed), SINUS).times_s).max() > 1.4


def test_beats_are_laid_at_the_times_given():
    heart = simulate(seed=1, rate_hz=2000)
    series = with_pauses(np.random.default_rng(0), SINUS)
    beat_source = BeatSource.of("", AnnotatedSound.of(heart.recording.samples, heart.segments))
    wave = np.abs(splice_beats(np.random.default_rng(0), beat_source, series))
    starts = np.round(series.times_s[1:-1] * 2000).astype(int)
    assert min(wave[start - 60 : start + 60].max() for start in starts) > 0.2
    pauses = starts[:-1][np.diff(starts) > 2800]
    assert 0 < max(wave[start + 1200 : start + 2400].max() for start in pauses) < 0.05


@pytest.fixture(scope="module")
def few_records(data_dir, tmp_path_factory):
    folder = tmp_path_factory.mktemp("data")
    children = [clip for clip in find_clips(data_dir) if clip.source == "circor"][:45]
    files = [
        data_dir / "circor/training_data.csv",
        *(p for c in children for p in (c.path, c.states_path) if p),
    ]
    for source, records in RECORDS.items():
        files += [path for record in records for path in (data_dir / "rhythm" / source).glob(f"{record}.*")]
    for file in files:
        link = folder / file.relative_to(data_dir)
        link.parent.mkdir(parents=True, exist_ok=True)
        link.symlink_to(file)
    return folder


def test_the_annotations_give_each_window_its_rhythm(few_records):
    kinds = Counter((each.subject, each.kind) for each in read_series(few_records / "rhythm"))
    assert kinds["mitdb/119", "extra_beats"] > 30
    assert not kinds["mitdb/101", "extra_beats"]
    # This tape is in fibrillation for under 1% of its ten hours, and that one for half.
    assert kinds["afdb/04015", "irregular"] < 10
    assert kinds["afdb/04746", "irregular"] > 300


def test_rhythm_trains_and_is_used(cli, few_records, tmp_path):
    call = cli("train", "rhythm", "--data", few_records, "--effort", 0.025, "--out", tmp_path / "models")
    assert call.code == 0
    card = json.loads((tmp_path / "models/rhythm.json").read_text())
    assert card["figures"]["recorded/circor/sinus/rate_within_5_bpm"]["value"] > 0.6
    (tmp_path / "heart.wav").write_bytes(encode(simulate(seed=1).recording, "wav"))
    shipped, own = (
        cli("analyze", tmp_path / "heart.wav", "--json", *more).lines[0]
        for more in ((), ("--models", tmp_path / "models"))
    )
    assert own["heart_rate_bpm"] == pytest.approx(72, abs=3)
    assert own["rhythm"]["probabilities"] != shipped["rhythm"]["probabilities"]
