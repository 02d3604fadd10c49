"""Confidence intervals that resample subjects, since one subject's recordings are not independent."""

import warnings
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.metrics import auc, balanced_accuracy_score, roc_curve

from pcgweb.runtime import Metric

_DRAWS = 500
# Sums err in their last bit, which would decide how a value such as 0.53125 is rounded to four places.
_EXACT_PLACES = 12


def bootstrap(statistic: Callable[[NDArray[np.intp]], float], subjects: Sequence[str]) -> Metric | None:
    """`statistic` of all rows, with its 95% interval; None where it is undefined.

    `subjects` names each row's subject. `statistic` takes row numbers and returns NaN when undefined.
    """
    if not len(subjects) or np.isnan(value := statistic(np.arange(len(subjects)))):
        return None
    names, subject_index = np.unique(np.asarray(subjects), return_inverse=True)
    rng = np.random.default_rng(0)
    draws = []
    for _ in range(_DRAWS):
        times = np.bincount(rng.integers(len(names), size=len(names)), minlength=len(names))
        draws.append(statistic(np.repeat(np.arange(len(subject_index)), times[subject_index])))
    low, high = np.nanpercentile(draws, [2.5, 97.5]).round(4)
    return Metric(value=round(float(value), 4), low=low, high=high, subjects=len(names))


def share(hits: ArrayLike, subjects: Sequence[str]) -> Metric | None:
    """The share of rows that are true."""
    values = np.asarray(hits, dtype=float)
    metric = bootstrap(lambda rows: float(values[rows].mean()), subjects)
    if metric is None or metric.value not in (0, 1) or metric.low != metric.high:
        return metric
    # Resampling cannot vary what is all true or all false. The exact binomial interval is used instead.
    bound = round(0.025 ** (1 / len(set(subjects))), 4)
    return metric.model_copy(update={"low": bound} if metric.value else {"high": round(1 - bound, 4)})


def balanced_accuracy(
    truth: Sequence[str], predicted: Sequence[str], subjects: Sequence[str]
) -> Metric | None:
    """The mean recall of the true classes."""
    # As numbers, since scikit-learn sorts the labels again in every draw.
    y_true, y_predicted = np.unique([truth, predicted], return_inverse=True)[1].reshape(2, -1)

    def statistic(rows: NDArray[np.intp]) -> float:
        return round(float(balanced_accuracy_score(y_true[rows], y_predicted[rows])), _EXACT_PLACES)

    with warnings.catch_warnings():
        # A draw may lack a class, and "no answer" is never a true one.
        warnings.filterwarnings("ignore", "y_pred contains classes not in y_true|A single label was found")
        return bootstrap(statistic, subjects)


def auroc(truth: ArrayLike, scores: ArrayLike) -> float:
    """Area under the ROC curve; NaN when only one class is present or a score is missing."""
    positive = np.asarray(truth, dtype=bool)
    if positive.all() or not positive.any() or np.isnan(scores).any():
        return float("nan")
    # roc_auc_score does the same, but its further checks more than double the cost of a bootstrap.
    false_rates, true_rates, _ = roc_curve(positive, scores, drop_intermediate=False)
    return round(float(auc(false_rates, true_rates)), _EXACT_PLACES)
