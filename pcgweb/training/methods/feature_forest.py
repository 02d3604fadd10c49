"""Fits feature-forest, and repeats the comparisons of Swaminathan et al.: classes and classifiers."""

from typing import Any

import numpy as np
from scipy.special import softmax
from sklearn.base import clone
from sklearn.naive_bayes import GaussianNB
from sklearn.neighbors import KNeighborsClassifier
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from pcgweb.methods import FIRST_STAGE
from pcgweb.training.methods.classifiers import Estimator, Indices, Rows, random_forest
from pcgweb.training.methods.comparisons import compare_two_classes, score_cascade
from pcgweb.training.methods.declaration import Training
from pcgweb.training.methods.labels import FIVE_CLASSES, own_label
from pcgweb.training.methods.protocols import Experiment, Protocol
from pcgweb.training.methods.table import Table
from pcgweb.training.methods.validation import Fitted, Fitter


class _Svm(SVC):  # type: ignore[misc]
    """Ranks the classes by their margins. Calibrated probabilities would need folds of their own."""

    def predict_proba(self, x: Rows) -> Rows:
        margins = self.decision_function(x)
        return np.asarray(softmax(np.c_[-margins, margins] if margins.ndim == 1 else margins, axis=1))


def _baseline_fitter(baseline: Any, classes: int) -> Fitter:
    def fitter(table: Table, y: Indices) -> Fitted:
        return {
            FIRST_STAGE: Estimator(make_pipeline(StandardScaler(), clone(baseline)).fit(table.x, y), classes)
        }

    return fitter


def _compare_classifiers(experiment: Experiment) -> None:
    baselines = {
        "knn": KNeighborsClassifier(3),
        "svm": _Svm(),
        "naive_bayes": GaussianNB(),
        "mlp": MLPClassifier(
            (64,), max_iter=experiment.job.steps(300), tol=1e-3, random_state=experiment.job.seed
        ),
    }
    two = experiment.as_two_classes()
    for name, baseline in baselines.items():
        experiment.run(
            f"{name}/paper", experiment.random_folds(by_piece=False), _baseline_fitter(baseline, 5)
        )
        experiment.run(f"{name}/subjects_apart", experiment.subject_folds(), _baseline_fitter(baseline, 5))
        two.run(f"{name}/two_classes/paper", two.random_folds(by_piece=False), _baseline_fitter(baseline, 2))


TRAINING = Training(
    fit=random_forest(max_leaves=256),
    # As in the paper, a clip under two seconds is left out.
    protocol=Protocol(("yaseen",), FIVE_CLASSES, own_label, folds=10, drop_unusable=True),
    comparisons=(compare_two_classes, score_cascade, _compare_classifiers),
)
