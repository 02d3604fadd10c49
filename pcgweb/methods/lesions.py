"""The second stage: which valve lesion a heard murmur suggests, from all four positions together."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pcgweb.methods.answer import CannotRunError
from pcgweb.recording import Position, Recording, State
from pcgweb.runtime import Model, ModelsDir, load_model
from pcgweb.screening.features import RATE_HZ, extract
from pcgweb.screening.verdict import hear

MODEL_NAME = "valve-lesion"
LESION_NAMES = {
    "AS": "aortic stenosis",
    "AR": "aortic regurgitation",
    "MR": "mitral regurgitation",
    "MS": "mitral stenosis",
    "MVP": "mitral valve prolapse",
}
# A lesion is named only if it can be told from the others this well, on unseen patients.
LEAST_AUROC = 0.70
# Bands of the screening features: 20-60, 80-140 and 160-300 Hz.
_BANDS = (slice(0, 3), slice(3, 7), slice(7, 15))


@dataclass(frozen=True)
class LesionAdvice:
    """Every lesion is in exactly one group. `reason` is set when the stage could not run."""

    suggested: tuple[str, ...]
    not_suggested: tuple[str, ...]
    cannot_tell: tuple[str, ...]
    reason: str | None = None


def suggest_lesions(recordings: Mapping[Position, Recording], *, models: ModelsDir = None) -> LesionAdvice:
    """For an exam in which a murmur was heard."""
    model = load_model(MODEL_NAME, models)
    try:
        x = exam_features(recordings, load_model("screening", models))
    except CannotRunError as error:
        return LesionAdvice((), (), tuple(LESION_NAMES), str(error))
    outputs = model.run(x=x[None])
    told = {
        lesion: outputs[lesion][0, 1] >= (model.card.threshold or 0.5)
        for lesion in model.card.classes
        if (figure := model.card.figures.get(f"held_out/{lesion}/auroc")) and figure.value >= LEAST_AUROC
    }
    return LesionAdvice(
        suggested=tuple(lesion for lesion in told if told[lesion]),
        not_suggested=tuple(lesion for lesion in told if not told[lesion]),
        cannot_tell=tuple(lesion for lesion in LESION_NAMES if lesion not in told),
    )


def exam_features(recordings: Mapping[Position, Recording], screening: Model) -> NDArray[np.float32]:
    """How loud each part of the beat is, at the base of the heart and at its lower end."""
    if missing := [position for position in Position if position not in recordings]:
        raise CannotRunError(f"All four positions are needed. Missing: {', '.join(missing)}.")
    aortic, pulmonic, tricuspid, mitral = (_profile(recordings[each], each, screening) for each in Position)
    return np.concatenate([aortic + pulmonic, tricuspid + mitral]) / 2


def _profile(recording: Recording, position: Position, screening: Model) -> NDArray[np.float32]:
    """By state and band, the median beat's level above the recording's background."""
    hearing = hear(recording, screening)
    if hearing.score is None:
        raise CannotRunError(f"The {position} recording has too few clean beats.")
    frames = extract(recording.resampled(RATE_HZ).samples).frames
    levels = np.array([frames[band].mean(axis=0) for band in _BANDS])
    beats = [beat for beat in hearing.beats if beat.closed] or hearing.beats
    by_beat = [[levels[:, beat.frames(state)].mean(axis=1) for state in State] for beat in beats]
    return np.asarray(np.median(by_beat, axis=0).ravel(), np.float32)
