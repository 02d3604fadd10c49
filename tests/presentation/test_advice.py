import pytest

from pcgweb.exam.next_step import Reason, decide_next_step
from pcgweb.presentation import wording
from pcgweb.presentation.advice import REASON_WORDS, cautions, describe_step
from pcgweb.presentation.interval_plot import interval_plot
from pcgweb.recording import Stretch
from pcgweb.screening.findings import OverallRhythm, Verdict
from tests.exam.samples import mixed_exam, with_pulse


def advice_for(verdict="no_murmur", kind="regular", rate=72, **details):
    return decide_next_step(Verdict(verdict), OverallRhythm(kind=kind, heart_rate_bpm=rate), **details)


def analysis_with(kind, rate=72.0):
    return with_pulse(mixed_exam().exam.takes[0], kind, rate).analysis


@pytest.mark.parametrize(
    ("found", "words"),
    [
        ({}, "No follow-up advised. This does not rule out heart disease."),
        ({"kind": "irregular"}, "See a clinician. Irregular rhythm; an ECG can tell why. Ask"),
        ({"kind": "pauses"}, "See a clinician. Pauses between beats; an ECG can tell why."),
        ({"rate": 200}, "See a clinician. The heart rate of 200 bpm is fast at any age: the limit is 181."),
        (
            {"rate": 45, "age": 70},
            "See a clinician. The heart rate of 45 bpm is slow for this age: the limit is 50.",
        ),
        ({"rate": None}, "Record again. The heart rate could not be counted."),
        ({"kind": None, "uneven": True}, "Record again. The beats were unevenly spaced"),
        ({"verdict": "inconclusive"}, "Record again. There is too little clear sound"),
    ],
)
def test_the_step_is_followed_by_its_reason(found, words):
    assert describe_step(advice_for(**found)).startswith(words)
    assert REASON_WORDS.keys() == set(Reason)


def test_a_murmur_is_called_often_harmless_only_when_nothing_else_was_found():
    others = ({}, {"kind": "irregular"}, {"symptoms": ["Fainting"]})
    texts = [describe_step(advice_for("murmur", **other)) for other in others]
    assert ["harmless" in text for text in texts] == [True, False, False]
    assert wording.EMERGENCY in texts[2]


@pytest.mark.parametrize("kind", [None, "irregular", "pauses", "extra_beats"])
def test_an_uneven_rhythm_is_sent_to_an_ecg_and_neither_diagnosed_nor_put_down_to_breathing(kind):
    note = wording.describe_rhythm(analysis_with(kind)).lower()
    assert ("an ecg can tell" in note, "breath" in note, "fibrillation" in note) == (True, False, False)


def test_what_is_no_reason_is_still_told():
    assert cautions(advice_for(), [analysis_with("regular")], None) == []
    assert cautions(advice_for(rate=140, age=1), [], 1) == []
    assert "Extra beats" in cautions(advice_for(kind="extra_beats"), [], None)[0]
    assert "For an adult, 140 bpm is too fast" in cautions(advice_for(rate=140), [], None)[0]
    (lone,) = cautions(advice_for(age=40), [analysis_with("regular", 170.0)], 40)
    assert lone.startswith("The aortic recording on its own suggests: fast heart rate.")


def test_the_plot_joins_only_beats_that_follow_one_another_and_a_pause_stands_higher():
    analysis = analysis_with("pauses")
    intervals = [Stretch(start_s=start, end_s=end) for start, end in ((0, 1), (1, 3), (4, 5))]
    rhythm = analysis.rhythm.model_copy(update={"intervals": tuple(intervals)})
    plot = interval_plot(
        [analysis.model_copy(update={"rhythm": rhythm}), mixed_exam().exam.takes[1].analysis]
    )
    (panel,) = plot.panels
    heights = [[y for _, y in run] for run in panel.runs]
    assert heights == [[plot.ticks["1 s"], plot.ticks["2 s"]], [plot.ticks["1 s"]]]
    assert 0 < plot.ticks["2 s"] < plot.ticks["1 s"] < plot.ticks["0 s"] == 1
    assert interval_plot([mixed_exam().exam.takes[1].analysis]) is None


def test_one_recording_is_never_put_down_to_breathing_since_the_others_may_be_irregular():
    analysis = analysis_with("breathing")
    assert (wording.name_rhythm(analysis), wording.describe_rhythm(analysis)) == ("Varies smoothly", None)
