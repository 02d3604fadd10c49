"""Trains the lesion stage on BMD-HS, the one set with four positions and an echocardiogram."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from pcgweb.age import is_adult, parse_age
from pcgweb.methods.lesions import LESION_NAMES, MODEL_NAME, exam_features, murmur_fits
from pcgweb.methods.prediction import CannotRunError
from pcgweb.recording import Position
from pcgweb.runtime import load_model
from pcgweb.screening.features import RATE_HZ
from pcgweb.screening.verdict import screen
from pcgweb.training.cards import Trained, make_card
from pcgweb.training.data.datasets import Clip, credit
from pcgweb.training.data.splits import require_subjects, subject_folds
from pcgweb.training.evaluation.report import Report
from pcgweb.training.evaluation.statistics import share
from pcgweb.training.job import Job
from pcgweb.training.methods.classifiers import Estimator, Indices, Rows, export
from pcgweb.training.progress import track

_FOLDS = 10


def train_lesions(clips: Sequence[Clip], job: Job) -> Trained:
    """Each lesion against the other lesions. A row is one exam: four positions in one posture.

    The metrics under `held_out` are the classifier's alone. Those under `named` count a lesion only where the
    product would name it: in an adult, with a heard murmur whose timing and site fit.
    """
    exams: dict[tuple[str, str], dict[Position, Clip]] = defaultdict(dict)
    for clip in clips:
        if clip.source == "bmdhs" and clip.label != "normal" and clip.position:
            exams[clip.subject, clip.path.stem.split("_")[2]][clip.position] = clip
    rows, exam_clips, found, screening = [], [], [], load_model("screening")
    for exam in track(list(exams.values()), "Features, bmdhs"):
        with suppress(CannotRunError):
            recordings = {position: clip.read() for position, clip in exam.items()}
            rows.append(exam_features(recordings, screening, apart=True))
            found.append({position: screen(each, screening) for position, each in recordings.items()})
            exam_clips.append(exam[Position.AORTIC])
    lesions = [lesion for lesion in LESION_NAMES if lesion != "MVP"]
    counts = {
        lesion: len({clip.subject for clip in exam_clips if clip.facts[lesion] == "1"}) for lesion in lesions
    }
    require_subjects(counts, " in BMD-HS")
    x, subjects = np.array(rows), [clip.subject for clip in exam_clips]
    fold_of = subject_folds(exam_clips, folds=_FOLDS, seed=job.seed)
    folds = np.array([fold_of[subject] for subject in subjects])
    adults = np.array([is_adult(parse_age(clip.facts.get("Age", ""))) for clip in exam_clips])
    report, fitted = Report(), {}
    for lesion in lesions:
        y = np.array([int(clip.facts[lesion]) for clip in exam_clips])
        scores = np.zeros(len(y))
        for fold in set(folds):
            scores[folds == fold] = _fit(x[folds != fold], y[folds != fold]).predict(x[folds == fold])[:, 1]
        report.add_auroc(f"held_out/{lesion}/auroc", y, scores, subjects)
        fits = np.array([murmur_fits(lesion, each) for each in found])
        for stage, predicted in (("held_out", scores >= 0.5), ("named", (scores >= 0.5) & adults & fits)):
            for metric, kind in (("sensitivity", 1), ("specificity", 0)):
                right = predicted[y == kind] == kind
                report.add(f"{stage}/{lesion}/{metric}", share(right, np.array(subjects)[y == kind].tolist()))
        fitted[lesion] = _fit(x, y)
    onnx = export(fitted, x[:1])
    card = make_card(
        onnx,
        job,
        name=MODEL_NAME,
        classes=lesions,
        input_rate_hz=RATE_HZ,
        threshold=0.5,
        sources=credit(exam_clips),
        subjects=counts,
        figures=report.figures,
        options={
            "positions": "apart",
            "measured_on": "unseen BMD-HS patients with a valve lesion, each lesion against the others",
        },
    )
    return Trained(onnx, card, report)


def _fit(x: Rows, y: Indices) -> Estimator:
    return Estimator(
        make_pipeline(StandardScaler(), LogisticRegression(C=0.1, class_weight="balanced")).fit(x, y), 2
    )
