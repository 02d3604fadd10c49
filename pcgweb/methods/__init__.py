"""The five published methods. Each is imported on first use, since some take seconds to load."""

import importlib
from collections.abc import Iterable, Mapping
from typing import Protocol, cast

import numpy as np
from numpy.typing import NDArray

from pcgweb.errors import PcgError
from pcgweb.methods.evidence import Evidence, Step
from pcgweb.methods.prediction import NORMAL, CannotRunError, Prediction, SecondStageScore
from pcgweb.recording import Position, Recording
from pcgweb.runtime import Card, Model, ModelsDir, load_card, load_model

METHOD_NAMES = ("position-forest", "scalogram-cnn", "feature-forest", "mfcc-lstm", "wavelet-cnn-lstm")
# Names of a model's outputs. A model may also have one for each position, named after it.
FIRST_STAGE, SECOND_STAGE = "probabilities", "second_stage"
# A card's option: the second stage answers only where the first does not say "normal".
CASCADE = "cascade"
# A card's option, the model's further input, and the module that makes it for the second stage.
CYCLE_PROFILE = "cycle_profile"


class Pipeline(Protocol):
    """What each method's module offers."""

    RATE_HZ: int

    def inputs(
        self, recording: Recording, options: Mapping[str, object], most: int = ...
    ) -> NDArray[np.float32]:
        """The model's input for each of at most `most` pieces of the recording."""

    def explain(self, recording: Recording, options: Mapping[str, object]) -> Evidence: ...

    def steps(self, recording: Recording, options: Mapping[str, object]) -> tuple[Step, ...]: ...


def pipeline(name: str) -> Pipeline:
    """The module of this name. That of CYCLE_PROFILE has the rate and `inputs` alone."""
    return cast(Pipeline, importlib.import_module(f"{__name__}.{name.replace('-', '_')}"))


def method_names(names: str | Iterable[str]) -> tuple[str, ...]:
    """The methods meant by "all", by names joined with commas, or by a list of names."""
    asked = [name.strip().lower() for name in (names.split(",") if isinstance(names, str) else names)]
    for name in asked:
        if name not in (*METHOD_NAMES, "all", ""):
            raise PcgError(
                "bad_method", f"methods must be all or some of {', '.join(METHOD_NAMES)}, not {name!r}."
            )
    return METHOD_NAMES if "all" in asked else tuple(dict.fromkeys(filter(None, asked)))


def run_methods(
    recording: Recording,
    names: str | Iterable[str],
    *,
    position: Position | None = None,
    models: ModelsDir = None,
) -> dict[str, Prediction]:
    """Ask published methods about one recording.

    Args:
        recording: The sound.
        names: "all", or some of METHOD_NAMES as a list or joined with commas.
        position: Where it was recorded. position-forest has a forest for each position.
        models: A folder whose models take the place of the shipped ones of the same name.

    Returns:
        Each method's answer, by its name. A method that cannot run on the sound answers with the reason.

    Raises:
        PcgError: With the code bad_method for an unknown name, or bad_model for a model that is refused.
    """
    return {name: run_model(load_model(name, models), recording, position) for name in method_names(names)}


def explain(
    name: str, recording: Recording, *, position: Position | None = None, models: ModelsDir = None
) -> Evidence | None:
    """What the method looks at in this recording, or None if it cannot run on it."""
    try:
        return pipeline(name).explain(recording, load_card(name, models).options)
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
        PcgError: With the code bad_method for an unknown name, or bad_model for a card that is refused.

    Examples:
        >>> from pcgweb.simulator import simulate
        >>> [step.shown.title for step in steps("scalogram-cnn", simulate(seed=1).recording)]
        ['The signal', 'One cycle, normalised', 'The scalogram of one cycle']
    """
    if name not in METHOD_NAMES:
        raise PcgError("bad_method", f"name must be one of {', '.join(METHOD_NAMES)}, not {name!r}.")
    try:
        return pipeline(name).steps(recording, load_card(name, models).options)
    except CannotRunError:
        return ()


def run_model(model: Model, recording: Recording, position: Position | None) -> Prediction:
    """The mean of the model's probabilities over the recording's pieces."""
    card, method = model.card, pipeline(model.card.name)
    if card.input_rate_hz != method.RATE_HZ:
        raise PcgError(
            "bad_model",
            f"The card {card.name}.json is for sound at {card.input_rate_hz} Hz, "
            f"but this method works at {method.RATE_HZ} Hz. Train the model again.",
        )
    try:
        x = method.inputs(recording, card.options)
    except CannotRunError as error:
        return Prediction(label=None, reason=str(error))
    profiled = bool(card.options.get(CYCLE_PROFILE))
    outputs = model.run_part(x=x) if profiled else model.run(x=x)
    probabilities = _by_class(
        card, card.classes, outputs.get(position or FIRST_STAGE, outputs.get(FIRST_STAGE))
    )
    label = card.classes[choose_label(np.array([*probabilities.values()]), card.classes, card.threshold)]
    answer, later = Prediction(label=label, probabilities=probabilities), card.options.get(SECOND_STAGE)
    if not isinstance(later, list) or (card.options.get(CASCADE) and label == NORMAL):
        return answer
    if profiled:
        try:
            outputs = model.run_part(**{CYCLE_PROFILE: pipeline(CYCLE_PROFILE).inputs(recording, {})})
        except CannotRunError:
            return answer
    second = _by_class(card, later, outputs.get(SECOND_STAGE))
    return answer.model_copy(update={"second_stage": second, "second_stage_score": SecondStageScore.of(card)})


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
            "bad_model", f"The classes in {card.name}.json do not match what {card.name}.onnx gives."
        )
    return {
        name: round(float(value), 4) for name, value in zip(names, rows.mean(axis=0).clip(0, 1), strict=True)
    }
