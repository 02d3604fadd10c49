"""What an evaluation found: metrics, overall and by class, confusion matrices, ROC and learning curves."""

import warnings
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.metrics import (
    confusion_matrix,
    matthews_corrcoef,
    multilabel_confusion_matrix,
    precision_recall_fscore_support,
    roc_curve,
)

from pcgweb.runtime import Metric
from pcgweb.training.evaluation.statistics import auroc, bootstrap


@dataclass(frozen=True)
class ClassMetrics:
    """One class against all the others. Precision is None for a class that was never predicted."""

    precision: float | None
    sensitivity: float
    specificity: float
    f1: float
    count: int


@dataclass(frozen=True)
class LearningCurve:
    """A network's loss and accuracy after each of `steps`: a column for training rows, one for held-out."""

    steps: NDArray[np.intp]
    loss: NDArray[np.floating]
    accuracy: NDArray[np.floating]


@dataclass
class Report:
    """Names are paths such as "circor/all/auroc". A confusion matrix is by true class, then by prediction.

    `figures` holds the metrics, and is named after their key in a card and in the JSON.
    """

    figures: dict[str, Metric] = field(default_factory=dict)
    confusions: dict[str, dict[str, dict[str, int]]] = field(default_factory=dict)
    curves: dict[str, tuple[ArrayLike, ArrayLike]] = field(default_factory=dict)
    per_class: dict[str, dict[str, ClassMetrics]] = field(default_factory=dict)
    learning_curves: dict[str, LearningCurve] = field(default_factory=dict)

    def add(self, name: str, metric: Metric | None) -> None:
        """A metric that is undefined on this data is left out."""
        if metric is not None:
            self.figures[name] = metric

    def add_auroc(self, name: str, truth: ArrayLike, scores: ArrayLike, subjects: Sequence[str]) -> None:
        positive, values = np.asarray(truth, bool), np.asarray(scores, float)
        self.add(name, bootstrap(lambda rows: auroc(positive[rows], values[rows]), subjects))
        if name in self.figures:
            self.curves[name] = roc_curve(positive, values)[:2]

    def add_confusion(self, name: str, truth: Sequence[str], predicted: Sequence[str]) -> None:
        columns = sorted({*truth, *predicted})
        with warnings.catch_warnings():
            # A small group may well hold one class alone.
            warnings.filterwarnings("ignore", "A single label was found")
            counts = confusion_matrix(truth, predicted, labels=columns).tolist() if columns else []
        self.confusions[name] = {
            label: dict(zip(columns, row, strict=True))
            for label, row in zip(columns, counts, strict=True)
            if label in truth
        }

    def add_class_metrics(self, name: str, truth: Sequence[str], predicted: Sequence[str]) -> None:
        """Each true class's metrics, and Matthews' correlation over all. They need two true classes."""
        classes = sorted(set(truth))
        if len(classes) < 2:
            return
        self.add(f"{name}/mcc", Metric(value=round(matthews_corrcoef(truth, predicted), 4)))
        precision, sensitivity, f1, count = precision_recall_fscore_support(
            truth, predicted, labels=classes, zero_division=np.nan
        )
        others = multilabel_confusion_matrix(truth, predicted, labels=classes)[:, 0]
        self.per_class[name] = {
            label: ClassMetrics(
                precision=None if np.isnan(precision[c]) else round(float(precision[c]), 4),
                sensitivity=round(float(sensitivity[c]), 4),
                specificity=round(float(others[c, 0] / others[c].sum()), 4),
                f1=round(float(f1[c]), 4),
                count=int(count[c]),
            )
            for c, label in enumerate(classes)
        }

    def to_dict(self) -> dict[str, Any]:
        figures = {name: metric.model_dump() for name, metric in self.figures.items()}
        per_class = {
            name: {label: asdict(metrics) for label, metrics in classes.items()}
            for name, classes in self.per_class.items()
        }
        return {"figures": figures, "confusions": self.confusions, "per_class": per_class}

    def plot_curves(self, title: str, file: Path) -> None:
        from matplotlib.figure import Figure

        plot = Figure(figsize=(10, 5.5), layout="constrained")
        axes = plot.subplots()
        axes.plot([0, 1], [0, 1], ":", color="grey")
        for index, (name, (false_rates, true_rates)) in enumerate(self.curves.items()):
            label = f"{name} {self.figures[name].value:.3f}".replace("$", r"\$")
            axes.plot(false_rates, true_rates, ["-", "--", "-."][index // 10 % 3], label=label)
        axes.set(title=title, xlabel="1 - specificity", ylabel="Sensitivity", aspect="equal")
        plot.legend(loc="outside right center", fontsize=8)
        plot.savefig(file, dpi=110)

    def plot_learning_curves(self, title: str, file: Path) -> None:
        from matplotlib.figure import Figure

        plot = Figure(figsize=(10, 6.5), layout="constrained")
        columns = plot.subplots(2, len(self.learning_curves), sharex="col", sharey="row", squeeze=False).T
        for (upper, lower), (name, curve) in zip(columns, self.learning_curves.items(), strict=True):
            for axes, values in ((upper, curve.accuracy), (lower, curve.loss)):
                axes.plot(curve.steps, values[:, 0], ".-", label="Training")
                axes.plot(curve.steps, values[:, 1], ".--", label="Held out")
                axes.grid(alpha=0.3)
            upper.set(title=name, ylabel="Accuracy", ylim=(0, 1.02))
            lower.set(xlabel="Training steps", ylabel="Cross-entropy loss")
            upper.legend(loc="lower right")
        plot.suptitle(title)
        plot.savefig(file, dpi=110)
