import pytest

from pcgweb.methods.prediction import Prediction
from pcgweb.runtime import load_card
from pcgweb.screening.findings import Verdict
from pcgweb.ui.components.model_metrics import method_accuracy
from pcgweb.ui.components.probabilities import probability_bars


@pytest.mark.parametrize("verdict", Verdict)
def test_lesions_are_listed_only_after_a_murmur_and_never_without_a_word_on_their_worth(verdict):
    stored = Prediction(
        label="abnormal", probabilities={"normal": 0.1, "abnormal": 0.9}, second_stage={"as": 1}
    )
    drawn = probability_bars(stored, verdict)
    assert "90%" in drawn
    assert ("aortic stenosis" in drawn) == ("never scored" in drawn) == (verdict is Verdict.MURMUR)


def test_a_second_stages_figure_stands_beside_the_firsts():
    card = load_card("feature-forest")
    assert f"Guessing among them {card.figures['second_stage/guessing'].value:.0%}" in method_accuracy(card)
    assert "Five classes" not in method_accuracy(load_card("scalogram-cnn"))
