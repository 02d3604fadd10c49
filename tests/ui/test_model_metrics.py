import pytest

from pcgweb.runtime import Metric
from pcgweb.ui.components.model_metrics import Outcomes


def figures(**rates):
    return {f"circor/all/{name}": Metric(value=value) for name, value in rates.items()}


def test_a_rare_condition_makes_most_alarms_false():
    # Of 20 with a murmur, 18 are heard and 1 is missed; of 980 without, 882 are cleared and 49 alarmed.
    outcomes = Outcomes.of(figures(sensitivity=0.9, missed=0.05, specificity=0.9, false_murmurs=0.05), 0.02)
    assert outcomes.murmur_is_right == pytest.approx(18 / 67)
    assert outcomes.no_murmur_is_right == pytest.approx(882 / 883)
    assert outcomes.unanswered == pytest.approx(50)


def test_nothing_is_worked_out_from_rates_that_were_not_measured():
    assert Outcomes.of(figures(sensitivity=0.9, specificity=0.9), 0.02) is None
