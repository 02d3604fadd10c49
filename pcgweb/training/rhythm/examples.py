"""What the beat network is given of each sound, beside the truth."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pcgweb.recording import Recording, State
from pcgweb.runtime import Model
from pcgweb.screening.beat_detection import beat_features
from pcgweb.screening.calibration import Calibration
from pcgweb.screening.features import HOP, RATE_HZ
from pcgweb.screening.findings import RhythmKind, Verdict
from pcgweb.screening.verdict import decide_screening, measure
from pcgweb.training.augmentation.transforms import AnnotatedSound
from pcgweb.training.data.datasets import Clip, read_states
from pcgweb.training.evaluation.segmentation import annotated_rate_bpm
from pcgweb.training.job import Arrays
from pcgweb.training.rhythm.network import marks
from pcgweb.training.rhythm.synthesis import SyntheticRecording


@dataclass(frozen=True)
class Example:
    """`kind` and `rate_bpm` are None, and `targets` -1, where they are not known.

    `group` names the source of the beat times. A recording as it was made also has a `patient`.
    `is_heart` tells whether screening is sure enough of a heart to ask for its rhythm.
    """

    group: str
    subject: str
    patient: str | None
    kind: RhythmKind | None
    verdict: Verdict
    is_heart: bool
    rate_bpm: float | None
    features: NDArray[np.float16]
    targets: NDArray[np.float32]
    s1_s: NDArray[np.float64]


def synthetic_example(synthetic: SyntheticRecording, screening: Model) -> Example:
    features, verdict, is_heart = _measured(Recording(synthetic.wave, RATE_HZ), screening)
    group = f"{'disturbed' if synthetic.disturbed else 'laid'}/{synthetic.source}"
    rate_bpm, targets = float(60 / np.diff(synthetic.s1_s).mean()), marks(synthetic.s1_s, features.shape[1])
    return Example(
        group,
        synthetic.subject,
        None,
        synthetic.kind,
        verdict,
        is_heart,
        rate_bpm,
        features,
        targets,
        synthetic.s1_s,
    )


def recorded_example(clip: Clip, screening: Model) -> Example:
    """Nobody labelled these rhythms. Children and healthy adults are taken to be in sinus rhythm."""
    recording, states = clip.read().resampled(RATE_HZ), read_states(clip)
    features, verdict, is_heart = _measured(recording, screening)
    s1_s = np.array([(each.start_s + each.end_s) / 2 for each in states if each.state is State.S1])
    targets = np.full(features.shape[1], -1, np.float32)
    if len(s1_s):
        annotated = AnnotatedSound.of(recording.samples, states).clock[::HOP] >= 0
        targets = np.where(annotated, marks(s1_s, len(targets)), targets)
    kind = RhythmKind.REGULAR if clip.source == "circor" or clip.label == "normal" else None
    names = clip.source.split("-")[0], clip.subject, f"{clip.subject}/{clip.facts.get('Patient ID', '')}"
    return Example(*names, kind, verdict, is_heart, annotated_rate_bpm(states), features, targets, s1_s)


def _measured(recording: Recording, screening: Model) -> tuple[NDArray[np.float16], Verdict, bool]:
    measurement = measure(recording, screening)
    found = decide_screening(measurement, Calibration.of(screening.card))
    return (
        beat_features(measurement.frame_outputs).astype(np.float16),
        found.verdict,
        found.rhythm is not None,
    )


def packed(examples: Sequence[Example]) -> Arrays:
    """As plain arrays, for a checkpoint."""
    return {
        "names": np.array([(e.group, e.subject, e.patient or "", e.kind or "", e.verdict) for e in examples]),
        "is_heart": np.array([e.is_heart for e in examples]),
        "rates": np.array([e.rate_bpm or 0 for e in examples]),
        "ends": np.cumsum([(len(e.targets), len(e.s1_s)) for e in examples], axis=0)[:-1],
        "features": np.concatenate([e.features for e in examples], axis=1),
        "targets": np.concatenate([e.targets for e in examples]),
        "s1_s": np.concatenate([e.s1_s for e in examples]),
    }


def unpacked(arrays: Arrays) -> list[Example]:
    frames, beats = arrays["ends"].T
    return [
        Example(
            group,
            subject,
            patient or None,
            RhythmKind(kind) if kind else None,
            Verdict(verdict),
            is_heart,
            rate or None,
            *rest,
        )
        for (group, subject, patient, kind, verdict), is_heart, rate, *rest in zip(
            arrays["names"].tolist(),
            arrays["is_heart"].tolist(),
            arrays["rates"].tolist(),
            np.split(arrays["features"], frames, axis=1),
            np.split(arrays["targets"], frames),
            np.split(arrays["s1_s"], beats),
            strict=True,
        )
    ]
