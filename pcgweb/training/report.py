"""What an evaluation found: figures, confusion matrices and ROC curves."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.metrics import roc_curve

from pcgweb.runtime import Figure
from pcgweb.training.intervals import auroc, bootstrap


@dataclass
class Report:
    """Names are paths such as "circor/all/auroc". A confusion matrix is by true class, then by answer."""

    figures: dict[str, Figure] = field(default_factory=dict)
    confusions: dict[str, dict[str, dict[str, int]]] = field(default_factory=dict)
    curves: dict[str, tuple[ArrayLike, ArrayLike]] = field(default_factory=dict)

    def add(self, name: str, figure: Figure | None) -> None:
        """A figure that is undefined on this data is left out."""
        if figure is not None:
            self.figures[name] = figure

    def add_auroc(self, name: str, truth: ArrayLike, scores: ArrayLike, subjects: Sequence[str]) -> None:
        positive, values = np.asarray(truth, bool), np.asarray(scores, float)
        self.add(name, bootstrap(lambda rows: auroc(positive[rows], values[rows]), subjects))
        if name in self.figures:
            self.curves[name] = roc_curve(positive, values)[:2]

    def add_confusion(self, name: str, truth: Sequence[str], answers: Sequence[str]) -> None:
        columns = sorted({*truth, *answers})
        matrix = self.confusions[name] = {row: dict.fromkeys(columns, 0) for row in sorted(set(truth))}
        for row, column in zip(truth, answers, strict=True):
            matrix[row][column] += 1

    def to_dict(self) -> dict[str, Any]:
        figures = {name: figure.model_dump() for name, figure in self.figures.items()}
        return {"figures": figures, "confusions": self.confusions}

    def plot_curves(self, title: str, file: Path) -> None:
        from matplotlib.figure import Figure as Plot

        plot = Plot(figsize=(10, 5.5), layout="constrained")
        axes = plot.subplots()
        axes.plot([0, 1], [0, 1], ":", color="grey")
        for index, (name, (false_rates, true_rates)) in enumerate(self.curves.items()):
            label = f"{name} {self.figures[name].value:.3f}".replace("$", r"\$")
            axes.plot(false_rates, true_rates, ["-", "--", "-."][index // 10 % 3], label=label)
        axes.set(title=title, xlabel="1 - specificity", ylabel="Sensitivity", aspect="equal")
        plot.legend(loc="outside right center", fontsize=8)
        plot.savefig(file, dpi=110)
