import json
import shutil

import pytest

from pcgweb.age import AgeRange
from pcgweb.analysis import analyze
from pcgweb.bundled import MODELS_DIR
from pcgweb.methods.lesions import LEAST_AUROC, LESION_NAMES, suggest_lesions
from pcgweb.recording import Position
from pcgweb.runtime import load_card
from pcgweb.screening.findings import Murmur
from pcgweb.simulator import simulate

FOUR = dict.fromkeys(Position, simulate(seed=1, duration_s=6, murmur="holosystolic").recording)
ANALYSIS = analyze(FOUR[Position.AORTIC])


def screenings_with(stretches=(), **timings):
    murmurs = {
        site: Murmur(timing=timing, loudness=None, strength=1, stretches=stretches)
        for site, timing in timings.items()
    }
    return {site: ANALYSIS.model_copy(update={"murmur": murmurs.get(site)}) for site in Position}


def classified(advice):
    assert sorted([*advice.suggested, *advice.not_suggested, *advice.cannot_tell]) == sorted(LESION_NAMES)
    return {*advice.suggested, *advice.not_suggested}


EVERYWHERE = screenings_with(**dict.fromkeys(Position, "continuous"))


def test_only_lesions_that_can_be_told_apart_are_named():
    advice = suggest_lesions(FOUR, age=18, screenings=EVERYWHERE)
    card = load_card("valve-lesion")
    able = {name for name in card.classes if card.figures[f"held_out/{name}/auroc"].value >= LEAST_AUROC}
    assert classified(advice) == able
    assert "MVP" in advice.reason


@pytest.mark.parametrize("age", [None, 7, 17.9, AgeRange(12, 18)])
def test_no_lesion_is_named_unless_the_person_is_known_to_be_an_adult(age):
    advice = suggest_lesions(FOUR, age=age, screenings=EVERYWHERE)
    assert (classified(advice), "only for an adult" in advice.reason) == (set(), True)


@pytest.fixture(scope="module")
def all_lesions_allowed(tmp_path_factory):
    """The shipped model, with a card that lets it name each of its lesions."""
    folder = tmp_path_factory.mktemp("models")
    shutil.copy(MODELS_DIR / "valve-lesion.onnx", folder)
    card = json.loads((MODELS_DIR / "valve-lesion.json").read_text())
    for name in card["classes"]:
        card["figures"][f"held_out/{name}/auroc"] = card["figures"]["held_out/AS/auroc"]
    (folder / "valve-lesion.json").write_text(json.dumps(card))
    return folder


@pytest.mark.parametrize(
    ("timings", "lesions"),
    [
        ({"aortic": "mid_systolic"}, {"AS"}),
        ({"aortic": "diastolic"}, {"AR"}),
        ({"mitral": "holosystolic"}, {"MR"}),
        ({"mitral": "diastolic"}, {"MS"}),
        ({"tricuspid": "holosystolic"}, set()),
        ({"aortic": None, "mitral": None}, set()),
    ],
)
def test_a_lesion_is_classified_only_where_the_timing_and_the_site_fit(all_lesions_allowed, timings, lesions):
    advice = suggest_lesions(FOUR, age=50, screenings=screenings_with(**timings), models=all_lesions_allowed)
    assert (classified(advice), "timing" in advice.reason) == (lesions, True)


@pytest.mark.parametrize(("state", "lesions"), [("systole", {"AS"}), ("diastole", set())])
def test_a_murmur_with_no_timing_is_systolic_if_it_is_marked_there(all_lesions_allowed, state, lesions):
    marks = [each for each in ANALYSIS.segments if each.state == state]
    assert (
        classified(
            suggest_lesions(
                FOUR, age=50, screenings=screenings_with(marks, aortic=None), models=all_lesions_allowed
            )
        )
        == lesions
    )


def test_lesions_need_all_four_positions():
    advice = suggest_lesions({Position.MITRAL: FOUR[Position.MITRAL]})
    assert advice.suggested == ()
    assert "aortic, pulmonic, tricuspid" in advice.reason
