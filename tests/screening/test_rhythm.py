from typing import get_args

import numpy as np
import pytest

from pcgweb.analysis import analyze
from pcgweb.recording import Recording, State, Stretch
from pcgweb.runtime import load_model
from pcgweb.screening.arrhythmia import CLASSES, classify_rhythm
from pcgweb.screening.beat_detection import BeatIntervals, intervals_of
from pcgweb.screening.findings import Rhythm
from pcgweb.screening.rhythm import overall_kind, overall_rhythm
from pcgweb.simulator import RhythmPattern, simulate


def s1_times(simulation):
    return np.array([(s.start_s + s.end_s) / 2 for s in simulation.segments if s.state is State.S1])


def detected(lengths_s, doubt=0.02):
    times = np.cumsum([0, *lengths_s])
    return BeatIntervals(times[:-1], times[1:], np.full(len(lengths_s), doubt), np.ones(len(lengths_s)))


@pytest.mark.parametrize("bpm", [58, 90])
@pytest.mark.parametrize("murmur", [None, "holosystolic"])
@pytest.mark.parametrize("kind", get_args(RhythmPattern))
def test_each_rhythm_is_named_and_every_beat_is_counted(kind, murmur, bpm):
    heart = simulate(seed=bpm, duration_s=30, heart_rate_bpm=bpm, rhythm=kind, murmur=murmur)
    analysis, times = analyze(heart.recording), s1_times(heart)
    assert (analysis.verdict == "murmur") == bool(murmur)
    assert analysis.rhythm.kind == kind
    assert analysis.rhythm.irregular == (kind not in ("regular", "breathing"))
    assert analysis.heart_rate_bpm == pytest.approx(60 / np.diff(times).mean(), abs=3)
    found = np.array([interval.end_s for interval in analysis.rhythm.intervals])
    assert np.mean(np.abs(found[:, None] - times).min(axis=0) < 0.05) > 0.85


@pytest.mark.parametrize("bpm", [32, 225, 240])
def test_an_extreme_rate_is_right_or_not_given(bpm):
    analysis = analyze(simulate(seed=3, duration_s=25, heart_rate_bpm=bpm).recording)
    if analysis.heart_rate_bpm is None:
        assert analysis.verdict == "inconclusive"
    else:
        assert analysis.heart_rate_bpm == pytest.approx(bpm, abs=5)


@pytest.mark.parametrize("sound", ["split_s2", "s3", "s4", "click"])
def test_an_extra_sound_is_not_an_extra_beat(sound):
    analysis = analyze(simulate(seed=5, duration_s=20, extra_sound=sound, extra_level=0.8).recording)
    assert analysis.rhythm.kind == "regular"
    assert analysis.heart_rate_bpm == pytest.approx(72, abs=2)


def test_a_muted_microphone_is_no_pause():
    samples = simulate(seed=1, duration_s=30).recording.samples.copy()
    for start_s in (6, 14, 22):
        samples[start_s * 4000 : start_s * 4000 + 7000] = 0
    analysis = analyze(Recording(samples, 4000))
    assert analysis.rhythm.kind == "regular"
    assert analysis.heart_rate_bpm == pytest.approx(72, abs=2)


def test_a_few_beats_give_a_rate_but_no_kind():
    analysis = analyze(simulate(seed=1, duration_s=5).recording)
    assert analysis.rhythm.kind is None
    assert analysis.heart_rate_bpm == pytest.approx(72, abs=3)


def test_bigeminy_counts_both_beats():
    estimate = classify_rhythm(detected([0.55, 1.05] * 10), load_model("rhythm"))
    assert (estimate.kind, estimate.heart_rate_bpm) == ("extra_beats", 75)


def test_doubtful_beats_give_neither_a_rate_nor_a_kind():
    estimate = classify_rhythm(detected([0.8] * 20, doubt=0.5), load_model("rhythm"))
    assert (estimate.kind, estimate.heart_rate_bpm) == (None, None)


def test_no_interval_spans_a_stretch_where_the_heart_was_lost():
    s1, clean = np.zeros(300, np.float32), np.ones(300, np.float32)
    for frame in (20, 60, 180, 220):
        s1[frame - 1 : frame + 2] = 1
    s1[199:202], clean[100:150] = 0.25, 0
    found = intervals_of(s1, clean, np.ones(300, np.float32))
    assert np.c_[found.starts_s, found.ends_s, found.doubts] == pytest.approx(
        np.array([[0.4, 1.2, 0], [3.6, 4.4, 0.25]])
    )


def rhythm(kind, probability, beats=20):
    named = "regular" if kind == "breathing" else kind
    others = "irregular" if named == "regular" else "regular"
    probabilities = dict.fromkeys(CLASSES, 0) | {named: probability, others: 1 - probability}
    intervals = [Stretch(start_s=0, end_s=1)] * beats
    return Rhythm(
        systole_s=0.3,
        diastole_s=0.5,
        irregular=False,
        kind=kind,
        probabilities=probabilities,
        intervals=intervals,
    )


@pytest.mark.parametrize(
    ("recordings", "kind"),
    [
        ([], None),
        ([("regular", 0.99), ("regular", 0.99), ("irregular", 0.6)], "regular"),
        ([("regular", 0.99), ("regular", 0.99), ("irregular", 0.95)], "irregular"),
        ([("regular", 0.6), ("irregular", 0.8), ("irregular", 0.8)], "irregular"),
        ([("regular", 0.99), ("regular", 0.99), ("pauses", 0.95), ("extra_beats", 0.95)], "pauses"),
        ([("extra_beats", 0.99, 40), ("extra_beats", 0.99, 40), ("irregular", 0.95)], "irregular"),
        ([("breathing", 0.99, 30), ("regular", 0.99, 10)], "breathing"),
    ],
)
def test_a_persons_rhythm_weighs_every_recording(recordings, kind):
    assert overall_kind([rhythm(*each) for each in recordings]) == kind


def test_a_persons_rate_is_over_all_the_time_heard():
    hearts = [simulate(seed=1, duration_s=s, heart_rate_bpm=bpm) for s, bpm in ((30, 60), (10, 100))]
    overall = overall_rhythm([analyze(heart.recording) for heart in hearts])
    assert overall.heart_rate_bpm == pytest.approx(70, abs=1.5)
