import numpy as np
import pytest

from pcgweb import Recording, analyze
from pcgweb.audio.simulator import simulate
from pcgweb.exam.rule import summarize
from pcgweb.recording import Position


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
