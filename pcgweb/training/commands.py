"""Training and evaluation of any model, by name."""

from collections.abc import Sequence

import numpy as np

from pcgweb.errors import PcgError
from pcgweb.methods import run_model
from pcgweb.methods.lesions import MODEL_NAME as LESION_MODEL
from pcgweb.methods.prediction import NORMAL
from pcgweb.runtime import Model, ModelsDir, load_model
from pcgweb.screening.arrhythmia import MODEL_NAME as RHYTHM_MODEL
from pcgweb.screening.calibration import Calibration
from pcgweb.screening.verdict import measure
from pcgweb.training.cards import Trained
from pcgweb.training.data.datasets import MANIFEST, NOT_A_HEART, Clip
from pcgweb.training.evaluation.cases import Case
from pcgweb.training.evaluation.report import Report
from pcgweb.training.job import Job
from pcgweb.training.methods.evaluate import evaluate_method
from pcgweb.training.methods.labels import labelled
from pcgweb.training.methods.lesions import train_lesions
from pcgweb.training.methods.second_stage import score_predictions
from pcgweb.training.methods.train import score_multiclass, train_method
from pcgweb.training.methods.validation import score_people
from pcgweb.training.progress import track
from pcgweb.training.rhythm.train import RhythmTrainer, train_rhythm
from pcgweb.training.screening.train import Trainer, score_cases, train_screening, with_murmur_labels


def train(name: str, clips: Sequence[Clip], job: Job) -> Trained:
    if name == "screening":
        return train_screening(clips, job)
    if name == RHYTHM_MODEL:
        return train_rhythm(clips, job)
    return train_lesions(clips, job) if name == LESION_MODEL else train_method(name, clips, job)


def cross_validate(name: str, clips: Sequence[Clip], job: Job) -> Report:
    """Trains afresh on part of the public data and scores on the rest."""
    if name == "screening":
        return Trainer(clips, job).cross_validate()[0]
    if name == RHYTHM_MODEL:
        return RhythmTrainer(clips, job).cross_validate()
    return train_lesions(clips, job).report if name == LESION_MODEL else evaluate_method(name, clips, job)


def score_installed(name: str, clips: Sequence[Clip], job: Job, models: ModelsDir) -> Report:
    """Scores a model as it is. The metrics mean something only for subjects that it was not trained on."""
    if name in (LESION_MODEL, RHYTHM_MODEL):
        raise PcgError("bad_option", f"{name} can only be cross-validated, with --data.")
    model, report = load_model(name, models), Report()
    if name == "screening":
        calibration = Calibration.of(model.card)
        labelled_clips = track(with_murmur_labels(clips), "Predicting")
        cases = [Case(clip, model, measure(clip.read(), model), calibration) for clip in labelled_clips]
        score_cases(report, cases, job, others="source")
        return report
    for source in dict.fromkeys(clip.source for clip in clips if clip.label != NOT_A_HEART):
        _score_method(report, source, model, labelled(clips, source))
    return report


def _score_method(report: Report, source: str, model: Model, clips: Sequence[Clip]) -> None:
    classes, labels = model.card.classes, {clip.label for clip in clips}
    own_classes = source == MANIFEST and labels <= set(classes)
    if not own_classes and (NORMAL not in classes or (source == MANIFEST and NORMAL not in labels)):
        raise PcgError(
            "bad_manifest",
            f"The labels {sorted(labels)} are not this model's classes, {list(classes)}, "
            'and there is no "normal" on both sides to compare by.',
        )
    predictions = [
        run_model(model, clip.read(), clip.position) for clip in track(clips, f"Predicting, {source}")
    ]
    probabilities = np.array(
        [[p.probabilities.get(each, np.nan) for each in classes] for p in predictions], np.float32
    )
    (score_multiclass if own_classes else score_people)(report, source, clips, probabilities, classes)
    score_predictions(report, clips, predictions)
