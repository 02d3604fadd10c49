import numpy as np
import pytest

from pcgweb.analysis import Analysis, analyze
from pcgweb.presentation.plot_data import THUMBNAIL_S, clearest_span_s, plot_data, thumbnails
from pcgweb.recording import Recording, State
from pcgweb.screening.findings import Murmur, Quality, Verdict
from pcgweb.simulator import simulate


def truth(recording, segments=(), murmur_in=None):
    """An analysis that says what the simulator did, so that no model comes into these tests."""
    stretches = tuple(s for s in segments if s.state is murmur_in)
    return Analysis(
        verdict=Verdict.MURMUR if murmur_in else Verdict.NO_MURMUR,
        murmur_probability=0.5,
        heart_rate_bpm=None,
        quality=Quality(faults=(), clean_beats=len(segments) // 4, noisy=()),
        rhythm=None,
        murmur=Murmur(timing=None, loudness=None, strength=1, stretches=stretches) if murmur_in else None,
        segments=segments,
        position=None,
        duration_s=recording.duration_s,
        sample_rate_hz=recording.rate_hz,
        warnings=(),
        methods={},
    )


def seen(murmur_in=None, **options):
    heart = simulate(seed=3, **options)
    return heart, plot_data(heart.recording, truth(heart.recording, heart.segments, murmur_in))


def level(curve, stretch, margin_s=0.0):
    inside = (curve.times_s >= stretch.start_s + margin_s) & (curve.times_s <= stretch.end_s - margin_s)
    return np.abs(curve.values[inside]).max()


@pytest.mark.parametrize(("duration_s", "bpm"), [(10, 72), (600, 180)])
def test_every_heart_sound_is_in_the_drawn_waveform(duration_s, bpm):
    heart, drawn = seen(duration_s=duration_s, heart_rate_bpm=bpm)
    sounds = [s for s in heart.segments if s.state in (State.S1, State.S2)]
    assert len(sounds) > 1.8 * duration_s * bpm / 60
    assert len(drawn.waveform.values) <= 30_000
    assert min(level(drawn.waveform, sound) for sound in sounds) > 0.25


def test_a_bump_does_not_flatten_the_beats():
    heart = simulate(seed=3)
    samples = heart.recording.samples / 50
    samples[200:240] = 1
    bumped = Recording(samples, 4000)
    clean = tuple(s for s in heart.segments if s.start_s > 1)
    waveform = plot_data(bumped, truth(bumped, clean)).waveform
    assert min(level(waveform, s) for s in clean if s.state is State.S1) > 0.4


def test_the_scalogram_puts_a_tone_at_its_time_and_frequency_across_blocks():
    time_s = np.arange(50 * 4000) / 4000
    recording = Recording(np.sin(2 * np.pi * 200 * time_s) * ((time_s > 38) & (time_s < 42)), 4000)
    scalogram = plot_data(recording, truth(recording)).scalogram
    row = scalogram.levels.sum(axis=1).argmax()
    loud_s = np.flatnonzero(scalogram.levels[row] > 220) * scalogram.step_s
    assert scalogram.frequencies_hz[row] == pytest.approx(200, rel=0.06)
    assert (loud_s[0], loud_s[-1]) == pytest.approx((38, 42), abs=0.05)
    assert np.diff(loud_s).max() == pytest.approx(scalogram.step_s)


@pytest.mark.parametrize(("shape", "state"), [("holosystolic", State.SYSTOLE), ("diastolic", State.DIASTOLE)])
def test_the_average_beat_keeps_the_murmur_and_marks_its_place(shape, state):
    beat = seen(state, murmur=shape, irregularity=0.15)[1].beat
    parts = {segment.state: segment for segment in beat.segments}
    other = parts[State.DIASTOLE if state is State.SYSTOLE else State.SYSTOLE]
    place = (parts[state].start_s, parts[state].end_s)
    assert (beat.murmur.start_s, beat.murmur.end_s) == pytest.approx(place, abs=0.01)
    assert level(beat.envelope, parts[state], 0.05) > 5 * level(beat.envelope, other, 0.05)


@pytest.mark.parametrize("samples", [[], [0.5], np.zeros(8000), np.full(8000, 0.3)])
def test_silence_and_scraps_are_drawn_flat(samples):
    recording = Recording(np.array(samples, dtype=float), 4000)
    drawn = plot_data(recording, truth(recording))
    assert drawn.beat is None
    assert not drawn.waveform.values.any()
    assert not drawn.scalogram.levels.any()


def test_a_thumbnail_shows_what_the_whole_scalogram_does_there():
    recording = simulate(seed=3, duration_s=20, murmur="holosystolic").recording
    analysis = analyze(recording)
    whole, small = plot_data(recording, analysis).scalogram, thumbnails(recording, analysis).scalogram
    first, last = (round(edge_s / whole.step_s) for edge_s in clearest_span_s(analysis, THUMBNAIL_S))
    assert np.corrcoef(whole.levels[:, first:last].ravel(), small.levels.ravel())[0, 1] > 0.99
