from dataclasses import replace

import pytest

import pcgweb
from pcgweb.presentation import risk
from pcgweb.presentation.chest import chest_labels
from pcgweb.recording import Position
from pcgweb.runtime import load_card
from tests.exam.samples import mixed_exam, take, troubled_exam


def with_chance(take, probability):
    return replace(take, analysis=take.analysis.model_copy(update={"murmur_probability": probability}))


def test_only_a_position_with_an_answer_has_a_chance():
    exam = mixed_exam().exam
    risks = risk.position_risks(exam, 0.25)
    assert {position: found.probability for position, found in risks.items()} == {
        Position.AORTIC: exam.takes[0].analysis.murmur_probability,
        Position.MITRAL: exam.takes[2].analysis.murmur_probability,
    }
    labels = [label.text for label in chest_labels(risk.position_verdicts(exam), risks=risks)]
    assert sum("%" in text for text in labels) == 2


def test_a_repeated_sound_or_an_unread_file_has_none():
    assert list(risk.position_risks(troubled_exam().exam, 0.25)) == [Position.AORTIC]


def test_of_several_recordings_the_highest_chance_is_shown():
    takes = [with_chance(take("mitral", seed=seed), share) for seed, share in ((1, 0.02), (2, 0.11))]
    assert risk.position_risks(pcgweb.Exam.of(takes), 0.25)[Position.MITRAL].probability == 0.11
    takes.append(with_chance(take("mitral", murmur="holosystolic"), 0.6))
    assert risk.position_risks(pcgweb.Exam.of(takes), 0.25)[Position.MITRAL].probability == 0.6


@pytest.mark.parametrize(("probability", "level"), [(0.1, "Low"), (0.25, "Raised"), (0.7, "High")])
def test_the_chance_is_put_in_words(probability, level):
    assert risk.describe_level(risk.Risk(probability, 0.25, False)).startswith(level)


def test_another_models_results_are_not_held_against_this_ones_threshold():
    record = mixed_exam()
    assert risk.threshold_of(record.model_hashes, None) == load_card("screening").threshold
    assert risk.threshold_of({"screening": "0" * 64}, None) is None
    heard = with_chance(record.exam.takes[2], 0.2).analysis
    assert risk.describe_level(risk.risk_of(heard, 0.25)) is None


def test_no_chance_is_certain():
    assert [risk.percent(share) for share in (0, 0.3, 1)] == ["under 1%", "30%", "over 99%"]
    assert [risk.short_percent(share) for share in (0, 0.3, 1)] == ["<1%", "30%", ">99%"]
