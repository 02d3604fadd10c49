import numpy as np
import pytest

from pcgweb import Exam, Recording, Take, Unread, analyze, load
from pcgweb.audio.encode import encode
from pcgweb.exam.rule import summarize
from pcgweb.recording import Position
from pcgweb.screening.findings import Verdict
from pcgweb.simulator import simulate


@pytest.fixture(scope="module")
def exam():
    """A letter for each position: normal, soft murmur, loud murmur, failed, or - for skipped."""
    analyses = {
        "n": analyze(simulate(seed=1).recording),
        "s": analyze(simulate(seed=1, murmur="holosystolic", murmur_level=0.02).recording),
        "l": analyze(simulate(seed=1, murmur="holosystolic", murmur_level=0.3).recording),
        "f": analyze(Recording(np.zeros(40000), 4000)),
    }

    def summary(letters, positions=Position):
        pairs = zip(letters, positions, strict=True)
        return summarize([analyses[k].model_copy(update={"position": p}) for k, p in pairs if k != "-"])

    return summary


@pytest.mark.parametrize(
    ("letters", "verdict", "used", "retake"),
    [
        ("nnnn", "no_murmur", 4, None),
        ("nnln", "murmur", 4, None),
        ("fffl", "murmur", 1, "aortic"),
        ("-nnf", "no_murmur", 2, "mitral"),
        ("---n", "no_murmur", 1, "aortic"),
        ("nfff", "inconclusive", 1, "pulmonic"),
        ("ffff", "inconclusive", 0, "aortic"),
        ("----", "inconclusive", 0, "aortic"),
    ],
)
def test_the_rule(exam, letters, verdict, used, retake):
    summary = exam(letters)
    assert (summary.verdict, summary.positions_used, summary.retake) == (verdict, used, retake)
    assert (summary.murmur_probability is None) == (used == 0)


def test_the_loudest_position_is_named_only_with_a_murmur(exam):
    assert exam("snls").loudest_position == "tricuspid"
    assert exam("nnnn").loudest_position is None


def test_failed_tries_do_not_count_against_a_position_that_then_worked(exam):
    summary = exam("fffn", [Position.MITRAL] * 4)
    assert (summary.verdict, summary.positions_used) == ("no_murmur", 1)


def test_a_second_position_makes_a_murmur_likelier(exam):
    assert exam("nnnn").murmur_probability < exam("snnn").murmur_probability < exam("ssnn").murmur_probability


SOUNDS = {
    "a": simulate(seed=1).recording,
    "b": simulate(seed=2).recording,
    "m": simulate(seed=3, murmur="holosystolic").recording,
    "f": Recording(np.zeros(40000), 4000),
    "h": Recording(np.random.default_rng(0).normal(0, 0.1, 40000), 4000),
}


def exam_of(sounds, positions=Position):
    """For each position a Recording, a letter of SOUNDS, u for a file that is not read, or - for nothing."""
    given = [(SOUNDS.get(sound, sound), position) for sound, position in zip(sounds, positions, strict=True)]
    return Exam.of(
        [Take(sound, analyze(sound, position)) for sound, position in given if isinstance(sound, Recording)],
        [Unread("a.pdf", position, "not_audio", "It is a PDF.") for sound, position in given if sound == "u"],
    )


@pytest.mark.parametrize(
    ("letters", "verdict", "used", "retake", "repeated"),
    [
        ("auuu", "inconclusive", 1, "pulmonic", ()),
        ("-aub", "no_murmur", 2, "tricuspid", ()),
        ("uuum", "murmur", 1, "aortic", ()),
        ("aaaa", "no_murmur", 1, "pulmonic", ("pulmonic", "tricuspid", "mitral")),
        ("abab", "no_murmur", 2, "tricuspid", ("tricuspid", "mitral")),
        ("aaff", "inconclusive", 1, "pulmonic", ("pulmonic",)),
        ("amm-", "murmur", 2, "tricuspid", ("tricuspid",)),
        ("ahhh", "inconclusive", 1, "pulmonic", ()),
    ],
)
def test_an_unread_file_counts_as_tried_and_one_sound_once(letters, verdict, used, retake, repeated):
    summary = exam_of(letters).summary
    assert (summary.verdict, summary.positions_used) == (verdict, used)
    assert (summary.retake, summary.repeated) == (retake, repeated)


def test_the_warning_names_the_positions_and_silence_is_no_sound():
    (warning,) = exam_of("afaf").warnings
    assert warning.startswith("The same sound was given for the aortic and tricuspid positions.")


def test_files_without_a_position_follow_the_same_rule():
    assert exam_of("auu", [None] * 3).summary.verdict == "inconclusive"
    exam = exam_of("aaa", [None] * 3)
    assert (exam.summary.positions_used, "3 times" in exam.warnings[0]) == (1, True)


def test_one_position_may_repeat_its_sound_or_follow_an_unread_file():
    exam = exam_of("uaa", [Position.MITRAL] * 3)
    assert (exam.summary.verdict, exam.summary.positions_used, exam.warnings) == ("no_murmur", 1, ())


def test_a_murmur_in_any_copy_of_a_sound_stays():
    murmur = SOUNDS["m"]
    heard = analyze(murmur, "mitral")
    missed = heard.model_copy(
        update={"position": Position.AORTIC, "verdict": Verdict.NO_MURMUR, "murmur": None}
    )
    summary = Exam.of([Take(murmur, missed), Take(murmur, heard)]).summary
    assert (summary.verdict, summary.loudest_position, summary.repeated) == ("murmur", "mitral", ("aortic",))


@pytest.mark.parametrize("format", ["wav", "mp3", "m4a", "aac", "opus"])
def test_a_copy_is_known_though_trimmed_turned_down_inverted_and_encoded(format):
    copy = load(encode(Recording(SOUNDS["a"].samples[9001:41_000] * -0.2, 4000), format))
    assert exam_of(["a", "b", copy, "-"]).summary.repeated == ("tricuspid",)


def test_recordings_that_share_only_hum_or_a_heart_are_different_sounds():
    times_s = np.arange(60_000) / 4000
    hum = sum(np.sin(2 * np.pi * 50 * harmonic * times_s) / harmonic for harmonic in range(1, 6))
    assert exam_of([*(Recording(SOUNDS[each].samples + hum, 4000) for each in "ab"), "-", "-"]).warnings == ()
    halves = np.split(simulate(seed=1, duration_s=20).recording.samples, 2)
    assert exam_of([*(Recording(half, 4000) for half in halves), "-", "-"]).warnings == ()


def test_a_recording_from_elsewhere_does_not_stand_in_for_a_missing_position(exam):
    summary = exam("nnnn", [Position.AORTIC, Position.PULMONIC, None, Position.MITRAL])
    assert (summary.positions_used, summary.retake) == (3, "tricuspid")
    assert exam("nnln", [Position.AORTIC, Position.PULMONIC, None, Position.MITRAL]).verdict == "murmur"
    assert exam("nnnn", [None] * 4).positions_used == 4
