import numpy as np
import pytest

from pcgweb.analysis import analyze
from pcgweb.exam.exam import Exam, Take, Unread
from pcgweb.presentation.wording import describe_exam, describe_quality, describe_take, next_step
from pcgweb.recording import Recording
from pcgweb.simulator import simulate

NORMAL = simulate(seed=1).recording
SOFTER, LOUDER = (
    simulate(seed=seed, murmur="holosystolic", murmur_level=x).recording for seed, x in ((4, 0.1), (5, 0.3))
)
OTHERS = [simulate(seed=seed).recording for seed in (2, 3)]
SILENCE = Recording(np.zeros(40_000), 4000)


def exam_of(*unplaced, **placed):
    pairs = [*((None, recording) for recording in unplaced), *placed.items()]
    return Exam.of(Take(recording, analyze(recording, position)) for position, recording in pairs)


def test_no_murmur_says_how_many_positions_it_rests_on():
    exam = exam_of(aortic=NORMAL, pulmonic=SILENCE, tricuspid=OTHERS[0], mitral=OTHERS[1])
    assert describe_exam(exam).startswith("This rests on 3 of 4 positions. A murmur can be missed")
    assert "does not rule out" in next_step(exam.summary)


def test_a_murmur_says_where_it_was_heard_and_loudest():
    exam = exam_of(aortic=NORMAL, tricuspid=SOFTER, mitral=LOUDER)
    assert describe_exam(exam).startswith(
        "Heard at the tricuspid and mitral positions, loudest at the mitral."
    )
    assert "harmless" in next_step(exam.summary)


def test_a_recording_without_a_position_is_not_counted_as_one():
    assert describe_exam(exam_of(LOUDER)) == "The position on the chest was not given."


@pytest.mark.parametrize(
    ("exam", "words"),
    [({}, "Nothing was recorded."), ({"mitral": SILENCE}, "No recording was clear enough to judge.")],
)
def test_no_answer_gives_its_cause(exam, words):
    assert describe_exam(exam_of(**exam)) == words


def test_an_unusable_recording_says_what_to_do():
    analysis = analyze(SILENCE)
    assert describe_quality(analysis) == "Too quiet"
    assert "Check that the microphone is on" in describe_take(analysis)


def test_a_murmur_at_another_site_is_not_put_at_a_position():
    assert describe_exam(exam_of(LOUDER, aortic=NORMAL)).startswith("Heard away from the four positions")


def test_unread_files_are_given_as_the_reason():
    unread = [Unread("a.pdf", position, "not_audio", "It is a PDF.") for position in ("aortic", "mitral")]
    assert describe_exam(Exam.of([], unread)) == "No file could be read."
    assert describe_exam(Exam.of(exam_of(tricuspid=NORMAL).takes, unread)).startswith(
        "2 files could not be read"
    )
