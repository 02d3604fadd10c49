"""The published methods. Each is a file here that declares a `Method`, and is imported on first use."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from pcgweb.bundled import MODELS_DIR
from pcgweb.errors import PcgError
from pcgweb.language import english
from pcgweb.methods.discovery import METHOD_NAMES as METHOD_NAMES
from pcgweb.methods.discovery import load_method as load_method
from pcgweb.methods.evidence import Evidence, Step
from pcgweb.methods.prediction import NORMAL, CannotRunError, Prediction, SecondStageScore
from pcgweb.recording import Position, Recording
from pcgweb.runtime import Card, Model, ModelsDir, load_card, load_model

# Names of a model's outputs. A model may also have one for each position, named after it.
FIRST_STAGE, SECOND_STAGE = "probabilities", "second_stage"
# A card's option: the second stage runs only where the first does not say "normal".
CASCADE = "cascade"


def method_names(names: str | Iterable[str], models: ModelsDir = None) -> tuple[str, ...]:
    """Resolve a choice of methods.

    Args:
        names: "all", or some of METHOD_NAMES as a list or joined with commas.
        models: A folder of further models. "all" is every method that has a model, shipped or there.

    Returns:
        Each name once.

    Raises:
        PcgError: With the code bad_method for an unknown name.

    Examples:
        >>> method_names("mfcc-lstm, Position-Forest")
        ('mfcc-lstm', 'position-forest')
    """
    asked = [name.strip().lower() for name in (names.split(",") if isinstance(names, str) else names)]
    for name in asked:
        if name not in (*METHOD_NAMES, "all", ""):
            raise PcgError(
                "bad_method",
                english(
                    "methods must be all or some of {choices}, not {name!r}.",
                    choices=", ".join(METHOD_NAMES),
                    name=name,
                ),
            )
    if "all" in asked:
        return tuple(name for name in METHOD_NAMES if name in asked or _has_model(name, models))
    return tuple(dict.fromkeys(filter(None, asked)))


def _has_model(name: str, models: ModelsDir) -> bool:
    """One of its two files is enough, so that half a model is refused and not passed over."""
    folders = (MODELS_DIR,) if models is None else (MODELS_DIR, Path(models))
    return any((folder / f"{name}{suffix}").exists() for folder in folders for suffix in (".onnx", ".json"))


def _require_model(name: str, models: ModelsDir) -> None:
    if not _has_model(name, models):
        raise PcgError(
            "bad_model", english("{name} has no model yet. Train one with `pcgweb train {name}`.", name=name)
        )


def run_methods(
    recording: Recording,
    names: str | Iterable[str],
    *,
    position: Position | None = None,
    models: ModelsDir = None,
) -> dict[str, Prediction]:
    """Run published methods on one recording.

    Args:
        recording: The sound.
        names: Some of METHOD_NAMES as a list or joined with commas, or "all" for those that have a model.
        position: Where it was recorded. A model may have a classifier for each position.
        models: A folder whose models take the place of the shipped ones of the same name.

    Returns:
        Each method's prediction, by its name. One that cannot run on the sound has no label, and a reason.

    Raises:
        PcgError: With the code bad_method for an unknown name, or bad_model for a missing or refused model.

    Examples:
        >>> from pcgweb.simulator import simulate
        >>> heart = simulate(seed=1, murmur="holosystolic").recording
        >>> run_methods(heart, "scalogram-cnn")["scalogram-cnn"].label
        'abnormal'
    """
    predictions = {}
    for name in method_names(names, models):
        _require_model(name, models)
        predictions[name] = run_model(load_model(name, models), recording, position)
    return predictions


def explain(
    name: str, recording: Recording, *, position: Position | None = None, models: ModelsDir = None
) -> Evidence | None:
    """What a method's classifier reads in this recording.

    Args:
        name: One of METHOD_NAMES.
        recording: The sound.
        position: Has no effect: the features are the same at every position.
        models: A folder whose models take the place of the shipped ones of the same name.

    Returns:
        A table, a picture or a trace, or None if the method cannot run on this recording.

    Raises:
        PcgError: With the code bad_method for an unknown name, or bad_model for a missing or refused card.
    """
    method = load_method(name)
    _require_model(name, models)
    try:
        return method.explain(recording, load_card(name, models).options)
    except CannotRunError:
        return None


def steps(name: str, recording: Recording, *, models: ModelsDir = None) -> tuple[Step, ...]:
    """A method's way from the sound to its classifier's input, to be drawn.

    Args:
        name: One of METHOD_NAMES.
        recording: The sound.
        models: A folder whose models take the place of the shipped ones of the same name.

    Returns:
        The steps in order, or none if the method cannot run on this recording.

    Raises:
        PcgError: With the code bad_method for an unknown name, or bad_model for a missing or refused card.

    Examples:
        >>> from pcgweb.simulator import simulate
        >>> [step.shown.title for step in steps("scalogram-cnn", simulate(seed=1).recording)]
        ['The signal', 'One cycle, normalised', 'The scalogram of one cycle']
    """
    method = load_method(name)
    _require_model(name, models)
    try:
        return method.steps(recording, load_card(name, models).options)
    except CannotRunError:
        return ()


def run_model(model: Model, recording: Recording, position: Position | None) -> Prediction:
    """The mean of the model's probabilities over the recording's pieces."""
    card, method = model.card, load_method(model.card.name)
    if card.input_rate_hz != method.rate_hz:
        raise PcgError(
            "bad_model",
            english(
                "The card {name}.json is for sound at {card_hz} Hz, but this method works at {method_hz} "
                "Hz. Train the model again.",
                name=card.name,
                card_hz=card.input_rate_hz,
                method_hz=method.rate_hz,
            ),
        )
    try:
        x = method.inputs(recording, card.options)
    except CannotRunError as error:
        return Prediction(label=None, reason=str(error))
    features = method.second_stage.features if method.second_stage else None
    # In a model of the first release both stages read the same input.
    second_input = features if features and card.options.get(features.name) else None
    outputs = model.run_part(x=x) if second_input else model.run(x=x)
    probabilities = _by_class(
        card, card.classes, outputs.get(position or FIRST_STAGE, outputs.get(FIRST_STAGE))
    )
    label = card.classes[choose_label(np.array([*probabilities.values()]), card.classes, card.threshold)]
    prediction, second_classes = (
        Prediction(label=label, probabilities=probabilities),
        card.options.get(SECOND_STAGE),
    )
    if not isinstance(second_classes, list) or (card.options.get(CASCADE) and label == NORMAL):
        return prediction
    if second_input:
        try:
            outputs = model.run_part(**{second_input.name: second_input.inputs(recording, card.options)})
        except CannotRunError:
            return prediction
    second = _by_class(card, second_classes, outputs.get(SECOND_STAGE))
    return prediction.model_copy(
        update={"second_stage": second, "second_stage_score": SecondStageScore.of(card)}
    )


def choose_label(
    probabilities: NDArray[np.floating], classes: tuple[str, ...], threshold: float | None
) -> int:
    """The likeliest class; with a threshold, "normal" unless the others together reach it."""
    if threshold is None or NORMAL not in classes:
        return int(probabilities.argmax())
    normal = classes.index(NORMAL)
    if 1 - probabilities[normal] < threshold:
        return normal
    return int(np.where(np.arange(len(classes)) == normal, -1, probabilities).argmax())


def _by_class(card: Card, classes: Iterable[object], rows: NDArray[np.float32] | None) -> dict[str, float]:
    names = list(map(str, classes))
    if rows is None or rows.shape[1:] != (len(names),):
        raise PcgError(
            "bad_model",
            english("The classes in {name}.json do not match what {name}.onnx gives.", name=card.name),
        )
    return {
        name: round(float(value), 4) for name, value in zip(names, rows.mean(axis=0).clip(0, 1), strict=True)
    }
