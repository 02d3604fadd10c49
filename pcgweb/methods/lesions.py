"""The second stage: which valve lesion a heard murmur suggests, from all four positions together."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pcgweb.age import ADULT_FROM_YEARS, Age, is_adult
from pcgweb.language import english, translatable
from pcgweb.methods.prediction import CannotRunError
from pcgweb.recording import Position, Recording, State
from pcgweb.runtime import Model, ModelsDir, load_model
from pcgweb.screening.features import RATE_HZ, extract
from pcgweb.screening.findings import Screening, Timing
from pcgweb.screening.verdict import measure, screen

MODEL_NAME = "valve-lesion"
LESION_NAMES = {
    "AS": translatable("aortic stenosis"),
    "AR": translatable("aortic regurgitation"),
    "MR": translatable("mitral regurgitation"),
    "MS": translatable("mitral stenosis"),
    "MVP": translatable("mitral valve prolapse"),
}
# A lesion is named only if it can be told from the others this well, on unseen patients.
LEAST_AUROC = 0.70
# Bands of the screening features: 20-60, 80-140 and 160-300 Hz.
_BANDS = (slice(0, 3), slice(3, 7), slice(7, 15))

# The phase of the beat in which each lesion's murmur lies, and the positions at which it is listened for.
_MURMURS = {
    "AS": (State.SYSTOLE, (Position.AORTIC,)),
    "AR": (State.DIASTOLE, (Position.AORTIC, Position.PULMONIC, Position.TRICUSPID)),
    "MR": (State.SYSTOLE, (Position.MITRAL,)),
    "MS": (State.DIASTOLE, (Position.MITRAL,)),
    "MVP": (State.SYSTOLE, (Position.MITRAL,)),
}
_PHASES = {Timing.DIASTOLIC: {State.DIASTOLE}, Timing.CONTINUOUS: {State.SYSTOLE, State.DIASTOLE}}


@dataclass(frozen=True)
class LesionAdvice:
    """Every lesion is in exactly one group. `reason` says why those in `cannot_tell` are there."""

    suggested: tuple[str, ...]
    not_suggested: tuple[str, ...]
    cannot_tell: tuple[str, ...]
    reason: str | None = None

    def to_dict(self) -> dict[str, Any]:
        return {name: list(each) if isinstance(each, tuple) else each for name, each in asdict(self).items()}


def suggest_lesions(
    recordings: Mapping[Position, Recording],
    *,
    age: Age | None = None,
    screenings: Mapping[Position, Screening] | None = None,
    models: ModelsDir = None,
) -> LesionAdvice:
    """Classify each lesion whose timing and site the murmur has, for an adult of known age.

    Args:
        recordings: One for each of the four positions.
        age: In years, or a range.
        screenings: What screening found in each recording. By default they are screened here.
        models: A folder whose models take the place of the shipped ones.

    Returns:
        Which lesions are suggested, which are not, and why nothing can be told of the rest.

    Raises:
        PcgError: With the code bad_age or bad_model.
    """
    model, screening = load_model(MODEL_NAME, models), load_model("screening", models)
    try:
        _require_all_positions(recordings)
        _require_adult(age)
        x = exam_features(recordings, screening, apart=model.card.options.get("positions") == "apart")
    except CannotRunError as error:
        return LesionAdvice((), (), tuple(LESION_NAMES), str(error))
    screenings = screenings or {position: screen(each, screening) for position, each in recordings.items()}
    measured = [
        lesion
        for lesion in model.card.classes
        if (metric := model.card.figures.get(f"held_out/{lesion}/auroc")) and metric.value >= LEAST_AUROC
    ]
    outputs = model.run(x=x[None])
    predicted = {
        lesion: outputs[lesion][0, 1] >= (model.card.threshold or 0.5)
        for lesion in measured
        if murmur_fits(lesion, screenings)
    }
    reasons = {
        english("No murmur with the timing of {alternatives} was heard at its site."): [
            each for each in measured if each not in predicted
        ],
        english("Sound did not tell {alternatives} well enough from other lesions when this was measured."): [
            lesion for lesion in LESION_NAMES if lesion not in measured
        ],
    }
    return LesionAdvice(
        suggested=tuple(lesion for lesion in predicted if predicted[lesion]),
        not_suggested=tuple(lesion for lesion in predicted if not predicted[lesion]),
        cannot_tell=tuple(lesion for lesion in LESION_NAMES if lesion not in predicted),
        reason=" ".join(
            text.format(alternatives=" or ".join(names)) for text, names in reasons.items() if names
        )
        or None,
    )


def _require_adult(age: Age | None) -> None:
    """A child's murmur mostly has other causes, which the model would take for the lesions that it knows."""
    if age is None:
        raise CannotRunError(english("A lesion is named only for an adult, and no age was given."))
    if not is_adult(age):
        raise CannotRunError(
            english(
                "A lesion is named only for an adult, known to be {adult_from_years} or older.",
                adult_from_years=ADULT_FROM_YEARS,
            )
        )


def murmur_fits(lesion: str, screenings: Mapping[Position, Screening]) -> bool:
    """Whether a murmur was heard at the lesion's site, in the lesion's phase of the beat."""
    phase, sites = _MURMURS[lesion]
    return any(phase in _phases(screenings[site]) for site in sites if site in screenings)


def _phases(screening: Screening) -> set[State]:
    """A murmur whose place within systole is unsure has no timing, yet is marked there in most beats."""
    if not (murmur := screening.murmur):
        return set()
    if murmur.timing:
        return _PHASES.get(murmur.timing, {State.SYSTOLE})
    middles_s = np.array([(each.start_s + each.end_s) / 2 for each in murmur.stretches])
    systoles = [each for each in screening.segments if each.state is State.SYSTOLE]
    marked = sum(bool(np.any((each.start_s <= middles_s) & (middles_s <= each.end_s))) for each in systoles)
    return {State.SYSTOLE} if 2 * marked > len(systoles) else set()


def _require_all_positions(recordings: Mapping[Position, Recording]) -> None:
    if missing := [position for position in Position if position not in recordings]:
        raise CannotRunError(
            english("All four positions are needed. Missing: {positions}.", positions=", ".join(missing))
        )


def exam_features(
    recordings: Mapping[Position, Recording], screening: Model, *, apart: bool = False
) -> NDArray[np.float32]:
    """How loud each part of the beat is: at each position if `apart`, else at the base and the lower end."""
    _require_all_positions(recordings)
    aortic, pulmonic, tricuspid, mitral = (_profile(recordings[each], each, screening) for each in Position)
    if apart:
        return np.concatenate([aortic, pulmonic, tricuspid, mitral])
    return np.concatenate([aortic + pulmonic, tricuspid + mitral]) / 2


def _profile(recording: Recording, position: Position, screening: Model) -> NDArray[np.float32]:
    """By state and band, the median beat's level above the recording's background."""
    measurement = measure(recording, screening)
    if measurement.score is None:
        raise CannotRunError(english("The {position} recording has too few clean beats.", position=position))
    frames = extract(recording.resampled(RATE_HZ).samples).frames
    levels = np.array([frames[band].mean(axis=0) for band in _BANDS])
    beats = [beat for beat in measurement.beats if beat.closed] or measurement.beats
    by_beat = [[levels[:, beat.frames(state)].mean(axis=1) for state in State] for beat in beats]
    return np.asarray(np.median(by_beat, axis=0).ravel(), np.float32)
