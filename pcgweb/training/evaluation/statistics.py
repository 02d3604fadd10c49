"""Confidence intervals that resample subjects, since one subject's recordings are not independent."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.stats import rankdata

from pcgweb.runtime import Metric

_DRAWS = 500


def bootstrap(statistic: Callable[[NDArray[np.intp]], float], subjects: Sequence[str]) -> Metric | None:
    """`statistic` of all rows, with its 95% interval; None where it is undefined.

    `subjects` names each row's subject. `statistic` takes row numbers and returns NaN when undefined.
    """
    if not len(subjects) or np.isnan(value := statistic(np.arange(len(subjects)))):
        return None
    names, owner = np.unique(np.asarray(subjects), return_inverse=True)
    rng = np.random.default_rng(0)
    draws = []
    for _ in range(_DRAWS):
        times = np.bincount(rng.integers(len(names), size=len(names)), minlength=len(names))
        draws.append(statistic(np.repeat(np.arange(len(owner)), times[owner])))
    low, high = np.nanpercentile(draws, [2.5, 97.5]).round(4)
    return Metric(value=round(float(value), 4), low=low, high=high, subjects=len(names))


def share(hits: ArrayLike, subjects: Sequence[str]) -> Metric | None:
    """The share of rows that are true."""
    values = np.asarray(hits, dtype=float)
    figure = bootstrap(lambda rows: float(values[rows].mean()), subjects)
    if figure is None or figure.value not in (0, 1) or figure.low != figure.high:
        return figure
    # Resampling cannot vary what is all true or all false. The exact binomial interval stands in.
    bound = round(0.025 ** (1 / len(set(subjects))), 4)
    return figure.model_copy(update={"low": bound} if figure.value else {"high": round(1 - bound, 4)})


def auroc(truth: ArrayLike, scores: ArrayLike) -> float:
    """Area under the ROC curve; NaN when only one class is present."""
    positive = np.asarray(truth, dtype=bool)
    positives, negatives = int(positive.sum()), int((~positive).sum())
    if not positives or not negatives:
        return float("nan")
    return float(
        (rankdata(scores)[positive].sum() - positives * (positives + 1) / 2) / (positives * negatives)
    )
