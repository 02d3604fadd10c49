"""Each paper's own comparisons, and the whole evaluation of a method."""

from collections.abc import Callable, Sequence
from dataclasses import replace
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

from pcgweb.dsp.wavelets import WAVELETS
from pcgweb.methods import FIRST_STAGE
from pcgweb.methods.position_forest import FEATURES
from pcgweb.methods.prediction import NORMAL
from pcgweb.recording import Position
from pcgweb.runtime import Metric
from pcgweb.training.data.datasets import Clip
from pcgweb.training.evaluation.report import Report
from pcgweb.training.evaluation.statistics import share
from pcgweb.training.job import Job
from pcgweb.training.methods import second_stage, validation
from pcgweb.training.methods.classifiers import Estimator, Numbers, Rows, fit_forest
from pcgweb.training.methods.image_sizes import compare_image_sizes
from pcgweb.training.methods.learning_curves import add_learning_curves
from pcgweb.training.methods.protocols import PROTOCOLS, Experiment, Protocol
from pcgweb.training.methods.table import Table, make_table
from pcgweb.training.methods.train import FOLDS, held_out, task_for, two_classes
from pcgweb.training.methods.validation import ABNORMAL, TWO_CLASSES, Fitted, Fitter

# The eight subsets of Puspasari's Table II, as places in FEATURES. Where table and text differ, the text.
_SUBSETS = (
    (1, 7, 11),
    (1, 5, 8, 10),
    (0, 2, 4, 6, 9),
    (1, 3, 5, 7, 8, 10, 11),
    (0, 3, 4, 6, 8, 9, 10, 11),
    (1, 2, 5, 7, 8, 9, 10),
    (0, 1, 2, 4, 5, 6, 7, 9, 10, 11),
    tuple(range(12)),
)
_HEADLINE_SUBSET = 7


class _Svm(SVC):  # type: ignore[misc]
    """Ranks the classes by their margins. Calibrated probabilities would need folds of their own."""

    def predict_proba(self, x: Rows) -> Rows:
        margins = self.decision_function(x)
        return np.asarray(softmax(np.c_[-margins, margins] if margins.ndim == 1 else margins, axis=1))


def evaluate_method(name: str, clips: Sequence[Clip], job: Job) -> Report:
    experiment = Experiment(name, clips, PROTOCOLS[name], job, Report())
    if name == "mfcc-lstm":
        experiment = _with_options(experiment, averaged=True)
    experiment.three_figures()
    for comparison in _COMPARISONS[name]:
        comparison(experiment)
    task = task_for(name, clips)
    table = make_table(name, task.clips, job)
    first = held_out(experiment.report, task, table, job).probabilities
    if second_stage.can_be_fitted(table):
        second_stage.fit_second_stage(experiment.report, table, first, job)
    return experiment.report


def _rank_features(experiment: Experiment) -> None:
    table, y = experiment.table, experiment.y
    forest = fit_forest(table.x, y, table.balanced_weights(y), 2, experiment.job).pipeline[-1]
    for place in np.argsort(-forest.feature_importances_):
        experiment.report.add(
            f"importance/{FEATURES[place]}", Metric(value=round(forest.feature_importances_[place], 4))
        )


def _subsets_by_position(experiment: Experiment) -> None:
    """The paper's headline: a forest for each position and subset, in ten random folds of cycles."""
    for position in Position:
        here = validation.at_position(experiment.table, position)
        table, y = experiment.table.only(here), experiment.y[here]
        folds = np.random.default_rng(experiment.job.seed).permutation(len(y)) % experiment.protocol.folds
        truth, subjects = [TWO_CLASSES[c] for c in y], table.by_row([clip.subject for clip in table.clips])
        for number, subset in enumerate(_SUBSETS, 1) if len(y) else ():
            name = f"paper/subset_{number}/{position}"
            scores = _forest_scores(experiment, name, replace(table, x=table.x[:, subset]), y, folds)
            score = validation.score_answers if number == _HEADLINE_SUBSET else validation.score_accuracy
            score(experiment.report, name, truth, validation.answers(scores, TWO_CLASSES), subjects.tolist())


def _forest_scores(experiment: Experiment, name: str, table: Table, y: Numbers, folds: Numbers) -> Rows:
    def fitter(known: Table, labels: Numbers) -> Fitted:
        return {FIRST_STAGE: fit_forest(known.x, labels, known.balanced_weights(labels), 2, experiment.job)}

    return experiment.job.checkpoint(
        f"{experiment.name}-{name.replace('/', '-')}",
        table.clips,
        lambda: {"rows": validation.cross_validate(table, y, folds, fitter)},
    )["rows"]


def _compare_subsets(experiment: Experiment) -> None:
    """By cycle and position as in the paper, but with subjects apart."""
    table, folds = experiment.table, experiment.subject_folds()
    subjects = table.by_row([clip.subject for clip in table.clips])
    for number, subset in enumerate(_SUBSETS, 1):
        narrowed = replace(table, x=table.x[:, subset])
        fitter = validation.method_fitter(2, replace(experiment.job, effort=experiment.job.effort / 3))
        scores = validation.cross_validate(narrowed, experiment.y, folds, fitter)
        experiment.report.add_auroc(f"subset_{number}/auroc", experiment.y, scores[:, 1], subjects.tolist())
        for position in Position:
            here = validation.at_position(table, position)
            right = scores[here].argmax(axis=1) == experiment.y[here]
            experiment.report.add(
                f"subset_{number}/{position}/accuracy", share(right, subjects[here].tolist())
            )


def _compare_positions(experiment: Experiment) -> None:
    for source in ("bmdhs", "circor"):
        one = replace(experiment, protocol=replace(experiment.protocol, sources=(source,)))
        scores = one.table.by_clip(one.held_out(f"positions/{source}", one.subject_folds()))
        for position in Position:
            here = np.flatnonzero([clip.position is position for clip in one.table.clips])
            people, means = validation.per_person(
                [one.table.clips[number] for number in here.tolist()], scores[here]
            )
            experiment.report.add_auroc(
                f"position/{source}/{position}/auroc",
                [clip.label != NORMAL for clip in people],
                validation.abnormality(means, TWO_CLASSES),
                [clip.subject for clip in people],
            )


def _compare_wavelets(experiment: Experiment) -> None:
    for wavelet in WAVELETS:
        # Morlet is the default, and shares its checkpoints with the main figures.
        other = experiment if wavelet == "morlet" else _with_options(experiment, wavelet=wavelet)
        other = replace(other, report=Report(), predictions={})
        other.run("subjects_apart", other.subject_folds())
        for figure in ("balanced_accuracy", "auroc"):
            experiment.report.add(
                f"wavelet/{wavelet}/{figure}", other.report.figures[f"subjects_apart/{figure}"]
            )


def _compare_depths(experiment: Experiment) -> None:
    """One to five convolution layers, with subjects apart, each for a third of the usual steps."""
    for count in range(1, 6):
        job = replace(experiment.job, effort=experiment.job.effort / 3, options={"convolutions": str(count)})
        experiment.run(f"layers/{count}", experiment.subject_folds(), validation.method_fitter(2, job))


def _coronary_disease(experiment: Experiment) -> None:
    """The nearest public labels to the papers' infarction and angina, within each source and across."""
    for source, other in (("cinc-b", "cinc-e"), ("cinc-e", "cinc-b")):
        protocol = Protocol(
            (source,), TWO_CLASSES, lambda clip: NORMAL if clip.label == NORMAL else ABNORMAL, FOLDS
        )
        one = replace(experiment, protocol=protocol)
        scores = one.table.by_clip(one.held_out(f"coronary/{source}", one.subject_folds()))
        validation.score_people(
            experiment.report, f"coronary/within_{source}", one.table.clips, scores, TWO_CLASSES
        )
        one.across(f"coronary/{source}_to_{other}", experiment.table_of(other))


def _two_classes(experiment: Experiment) -> None:
    two = _as_two_classes(experiment)
    two.run("two_classes/paper", two.random_folds(by_piece=False))
    two.run("two_classes/subjects_apart", two.subject_folds())


def _cascade(experiment: Experiment) -> None:
    """Both stages as one: a clip that the first calls normal is normal, and the second names the rest."""
    table, classes = experiment.table, experiment.protocol.classes
    truth, subjects = [clip.label for clip in table.clips], [clip.subject for clip in table.clips]
    for split in ("paper", "subjects_apart"):
        first, second = (
            table.by_clip(experiment.predictions[name]) for name in (f"two_classes/{split}", split)
        )
        given = validation.answers(validation.cascaded(first, second), classes)
        validation.score_answers(experiment.report, f"cascade/{split}", truth, given, subjects)


def _compare_halves(experiment: Experiment) -> None:
    """The CNN alone and the LSTM alone: on one random split as in the paper, and with subjects apart."""
    experiment.score("cnn_and_lstm/paper", experiment.random_split(), experiment.predictions["paper"])
    for half in ("cnn", "lstm"):
        fitter = _with_options(experiment, only=half).fitter
        experiment.run(f"{half}_only/paper", experiment.random_split(), fitter)
        experiment.run(f"{half}_only/subjects_apart", experiment.subject_folds(), fitter)


def _compare_classifiers(experiment: Experiment) -> None:
    rivals = {
        "knn": KNeighborsClassifier(3),
        "svm": _Svm(),
        "naive_bayes": GaussianNB(),
        "mlp": MLPClassifier(
            (64,), max_iter=experiment.job.steps(300), tol=1e-3, random_state=experiment.job.seed
        ),
    }
    two = _as_two_classes(experiment)
    for name, baseline in rivals.items():
        experiment.run(
            f"{name}/paper", experiment.random_folds(by_piece=False), _baseline_fitter(baseline, 5)
        )
        experiment.run(f"{name}/subjects_apart", experiment.subject_folds(), _baseline_fitter(baseline, 5))
        two.run(f"{name}/two_classes/paper", two.random_folds(by_piece=False), _baseline_fitter(baseline, 2))


def _augment_before_splitting(experiment: Experiment) -> None:
    """The leak that would explain the paper's figure: copies of one clip on both sides of the split."""
    experiment.run("augmented_before_split", experiment.random_folds(by_piece=True), by_piece=True)


def _compare_sizes(experiment: Experiment) -> None:
    """On one split of four to one, since the full size takes minutes to fit."""
    folds = experiment.random_split()
    experiment.run("size/narrow", folds)
    full_job = replace(experiment.job, effort=experiment.job.effort / 3, options={"full_size": True})
    experiment.run("size/full", folds, validation.method_fitter(3, full_job))


def _as_two_classes(experiment: Experiment) -> Experiment:
    return replace(
        experiment, protocol=replace(experiment.protocol, classes=TWO_CLASSES, label_of=two_classes)
    )


def _with_options(experiment: Experiment, **options: str | bool) -> Experiment:
    return replace(experiment, job=replace(experiment.job, options={**experiment.job.options, **options}))


def _baseline_fitter(baseline: Any, classes: int) -> Fitter:
    def fitter(table: Table, y: Numbers) -> Fitted:
        return {
            FIRST_STAGE: Estimator(make_pipeline(StandardScaler(), clone(baseline)).fit(table.x, y), classes)
        }

    return fitter


_COMPARISONS: dict[str, tuple[Callable[[Experiment], None], ...]] = {
    "position-forest": (
        _rank_features,
        _subsets_by_position,
        _compare_subsets,
        _compare_positions,
        _coronary_disease,
    ),
    "scalogram-cnn": (
        add_learning_curves,
        _compare_wavelets,
        _compare_depths,
        compare_image_sizes,
        _coronary_disease,
    ),
    "feature-forest": (_two_classes, _cascade, _compare_classifiers),
    "mfcc-lstm": (add_learning_curves, _augment_before_splitting, _compare_sizes),
    "wavelet-cnn-lstm": (add_learning_curves, _two_classes, _cascade, _compare_halves),
}
