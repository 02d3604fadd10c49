from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import binomtest

from pcgweb.recording import Segment
from pcgweb.screening.findings import Verdict
from pcgweb.training.data.datasets import Clip
from pcgweb.training.data.splits import subject_folds
from pcgweb.training.evaluation.cases import weighted_accuracy
from pcgweb.training.evaluation.report import Report
from pcgweb.training.evaluation.segmentation import count_matches
from pcgweb.training.evaluation.statistics import auroc, balanced_accuracy, share
from pcgweb.training.evaluation.verdicts import calibration_error
from pcgweb.training.methods.table import Table
from pcgweb.training.methods.validation import by_subject, cross_validate
from pcgweb.training.screening.examples import EXAMPLE
from pcgweb.training.screening.train import training_rows

CLIPS = [Clip("a", f"s{n // 3}", Path(), "murmur" if n < 30 else "normal") for n in range(90)]


def test_auroc_is_the_share_of_pairs_in_the_right_order_with_ties_as_half():
    truth, scores = np.random.default_rng(0).integers(0, [[2], [5]], (2, 200))
    signs = np.sign(scores[truth == 1, None] - scores[truth == 0])
    assert auroc(truth, scores) == pytest.approx((signs.mean() + 1) / 2)


@pytest.mark.parametrize(
    ("truth", "scores"), [([], []), ([1, 1], [0, 1]), ([0, 0], [0, 1]), ([0, 1], [0, np.nan])]
)
def test_auroc_is_undefined_without_both_classes_or_with_a_missing_score(truth, scores):
    assert np.isnan(auroc(truth, scores))


@pytest.mark.filterwarnings("error")
def test_balanced_accuracy_averages_over_the_true_classes_alone():
    truth, predicted = ["a", "a", "a", "b"], ["a", "no answer", "b", "b"]
    metric = balanced_accuracy(truth, predicted, list("1234"))
    assert metric.value == pytest.approx((1 / 3 + 1) / 2, abs=1e-4)
    assert balanced_accuracy([], [], []) is None


@pytest.mark.filterwarnings("error")
def test_a_confusion_matrix_has_a_row_for_each_true_class():
    report = Report()
    report.add_confusion("two", ["a", "a", "b"], ["a", "none", "a"])
    report.add_confusion("one", [Verdict.MURMUR], [Verdict.MURMUR])
    assert report.confusions == {
        "two": {"a": {"a": 1, "b": 0, "none": 1}, "b": {"a": 1, "b": 0, "none": 0}},
        "one": {"murmur": {"murmur": 1}},
    }


def test_repeating_a_subjects_recordings_does_not_narrow_the_interval():
    hits, subjects = [n % 2 for n in range(100)], [str(n) for n in range(100)]
    once = share(hits, subjects)
    assert share(hits * 10, subjects * 10) == once
    assert (once.low, once.high) == pytest.approx((0.4, 0.6), abs=0.02)


def test_the_challenges_weights():
    verdicts = [Verdict.MURMUR, Verdict.NO_MURMUR, Verdict.NO_MURMUR, Verdict.INCONCLUSIVE]
    assert weighted_accuracy(["murmur", "unknown", "normal", "normal"], verdicts) == pytest.approx(6 / 10)


def test_calibration_error():
    stated, observed = np.array([0.25] * 4 + [0.95] * 4), np.array([1, 0, 0, 0, 1, 1, 1, 0])
    assert calibration_error(stated, observed) == pytest.approx(0.1)


def test_sounds_match_within_60_ms_and_only_inside_annotated_stretches():
    def segments(*rows):
        return [Segment(start_s=start, end_s=end, state=state) for start, end, state in rows]

    truth = segments((1, 1.1, "s1"), (1.1, 1.3, "systole"), (1.3, 1.4, "s2"), (1.4, 2, "diastole"))
    found = segments((0, 0.1, "s1"), (1.05, 1.15, "s1"), (1.37, 1.47, "s2"))
    assert count_matches(found, truth) == (1, 2, 2)


def test_folds_share_out_each_label_evenly():
    folds = subject_folds(CLIPS)
    assert set(Counter((clip.label, folds[clip.subject]) for clip in CLIPS).values()) == {6, 12}


def test_cross_validation_never_scores_a_subject_that_it_trained_on():
    clip_index = np.repeat(np.arange(90), 2)
    table = Table(
        "any", CLIPS, (clip_index // 3)[:, None].astype(np.float32), clip_index, np.arange(180) % 2 == 1
    )

    class Memory:
        def __init__(self, seen):
            self.seen = seen

        def predict(self, x):
            return np.isin(x, self.seen).repeat(2, axis=1)

    y = (clip_index < 30).astype(int)
    recognised = cross_validate(
        table, y, by_subject(table, 3, 0), lambda known, _: {"probabilities": Memory(known.x)}
    )
    assert (recognised == 0).all()


def test_a_held_out_clip_is_not_even_used_as_noise():
    examples = np.zeros(4, EXAMPLE)
    examples["heart"], examples["other"] = [0, 1, 0, -1], [-1, -1, 1, -1]
    assert training_rows(examples, np.array([False, True])).tolist() == [0, 3]


def test_a_perfect_score_on_few_subjects_is_not_certain():
    subjects = [str(n) for n in range(10)]
    exact = binomtest(10, 10).proportion_ci().low
    assert share([True] * 10, subjects).low == pytest.approx(exact, abs=1e-4)
    assert share([False] * 10, subjects).high == pytest.approx(1 - exact, abs=1e-4)
