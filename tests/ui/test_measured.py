import pytest

from pcgweb.ui.measured import Outcomes


def test_a_rare_condition_makes_most_alarms_false():
    # Of 20 with a murmur 18 are heard; of 980 without, 49 are not cleared.
    outcomes = Outcomes.of(sensitivity=0.9, specificity=0.95, prevalence=0.02)
    assert outcomes.murmur_is_right == pytest.approx(18 / 67)
    assert outcomes.no_murmur_is_right == pytest.approx(931 / 933)
