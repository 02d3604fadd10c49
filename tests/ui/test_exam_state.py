import gc
import weakref

from pcgweb.analysis import analyze
from pcgweb.exam.exam import Exam, Take, Unread
from pcgweb.exam.record import ExamRecord, Person
from pcgweb.recording import Position
from pcgweb.screening.findings import Verdict
from pcgweb.simulator import simulate
from pcgweb.ui.components import result
from pcgweb.ui.state.exam_state import ExamState
from pcgweb.ui.state.ingest import take_of


def take(position=None, **options):
    return take_of(simulate(**{"seed": 1, "duration_s": 6} | options).recording, position)


def test_a_replaced_recording_can_be_brought_back():
    exam_state, first, second = ExamState(), take(Position.MITRAL), take(Position.MITRAL)
    exam_state.put(Position.MITRAL, first)
    exam_state.put(Position.MITRAL, second)
    exam_state.put(Position.MITRAL, exam_state.previous(Position.MITRAL))
    assert exam_state.takes[Position.MITRAL] is first
    assert exam_state.previous(Position.MITRAL) is second
    assert len(exam_state.spare) == 1


def test_swapping_two_positions_moves_the_murmur():
    normal, murmur = take(Position.AORTIC), take(Position.MITRAL, seed=2, murmur="holosystolic")
    exam_state = ExamState(takes={Position.AORTIC: normal, Position.MITRAL: murmur})
    exam_state.arrange({Position.AORTIC: murmur, Position.MITRAL: normal})
    assert exam_state.exam().summary.loudest_position is Position.AORTIC
    assert not exam_state.spare


def test_the_advice_follows_every_change_to_the_exam():
    exam_state = ExamState(takes={Position.AORTIC: take(Position.AORTIC, duration_s=12, heart_rate_bpm=130)})

    def reasons():
        assert exam_state.is_clear() <= (not exam_state.advice().next_step_reasons)
        return {reason.value for reason in exam_state.advice().next_step_reasons}

    exam_state.person = Person(age_years=1)
    assert not reasons()
    assert exam_state.is_clear()
    exam_state.person = Person(age_years=40)
    assert reasons() == {"fast_rate"}
    exam_state.person = Person(age_years=1, symptoms=("Fever",))
    assert reasons() == {"symptoms"}
    exam_state.person = Person(age_years=1)
    exam_state.unread = tuple(Unread("a.pdf", each, "not_audio", "") for each in list(Position)[1:])
    assert reasons() == {"inconclusive"}
    exam_state.takes[Position.AORTIC] = take(Position.AORTIC, heart_rate_bpm=130, murmur="holosystolic")
    assert reasons() == {"murmur"}


def test_an_opened_exam_keeps_its_stored_results_until_a_recording_changes():
    recording = simulate(seed=1).recording
    stored = analyze(recording, "aortic").model_copy(update={"verdict": Verdict.INCONCLUSIVE})
    record = ExamRecord.of(Exam.of([Take(recording, stored), take(Position.AORTIC), take()]))
    exam_state = ExamState.opened(record, None)
    exam_state.arrange(dict(exam_state.takes))
    assert exam_state.record() == record
    exam_state.put(Position.MITRAL, take(Position.MITRAL))
    assert [t.analysis.verdict for t in exam_state.exam().takes] == [Verdict.NO_MURMUR] * 4
    assert exam_state.origin is None


def test_a_long_recording_is_held_small_and_says_so():
    held = take(duration_s=70, rate_hz=48_000)
    assert held.recording.rate_hz == held.analysis.sample_rate_hz == 4000
    assert "4 kHz" in held.analysis.warnings[0]


def test_what_was_drawn_of_a_recording_goes_with_it():
    held = take()
    drawn = weakref.ref(result.plot_data_of(held))
    assert result.plot_data_of(held) is drawn()
    del held
    gc.collect()
    assert drawn() is None
