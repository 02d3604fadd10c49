"""The comparisons that several papers share."""

from dataclasses import replace

from pcgweb.methods.prediction import ABNORMAL, NORMAL, TWO_CLASSES
from pcgweb.training.methods import validation
from pcgweb.training.methods.protocols import Experiment, Protocol
from pcgweb.training.methods.validation import FOLDS


def compare_coronary_disease(experiment: Experiment) -> None:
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


def compare_two_classes(experiment: Experiment) -> None:
    """The protocol again, as normal against abnormal."""
    two = experiment.as_two_classes()
    two.run("two_classes/paper", two.random_folds(by_piece=False))
    two.run("two_classes/subjects_apart", two.subject_folds())


def score_cascade(experiment: Experiment) -> None:
    """Both stages as one: a clip that the first calls normal is normal, and the second names the rest.

    It reads the predictions of `compare_two_classes`, and so comes after that.
    """
    table, classes = experiment.table, experiment.protocol.classes
    truth, subjects = [clip.label for clip in table.clips], [clip.subject for clip in table.clips]
    for split in ("paper", "subjects_apart"):
        first, second = (
            table.by_clip(experiment.predictions[name]) for name in (f"two_classes/{split}", split)
        )
        predicted = validation.predicted_labels(validation.cascaded(first, second), classes)
        validation.score_labels(experiment.report, f"cascade/{split}", truth, predicted, subjects)
