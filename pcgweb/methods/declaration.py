"""What a method's file declares: one `Method`, under the name METHOD."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from pcgweb.methods.evidence import Evidence, Step
from pcgweb.methods.prediction import TWO_CLASSES
from pcgweb.recording import Recording

# In training those of the command line, and afterwards those of the model's card, which keeps them.
Options = Mapping[str, object]


class Inputs(Protocol):
    """A method's feature extraction. Training and inference call the same function."""

    def __call__(self, recording: Recording, options: Options, most: int = ...) -> NDArray[np.float32]:
        """Cut a recording into pieces, and compute the classifier's input for each.

        Args:
            recording: The sound, at any rate and level.
            options: The value of each `Option` that was set, by its name.
            most: The greatest number of pieces. The default is the number that inference uses.

        Returns:
            Shape (pieces, ...), with one piece or more. The further axes are the same for every recording.

        Raises:
            CannotRunError: If the recording holds no piece. The message is shown in place of a prediction.
        """


@dataclass(frozen=True)
class Option:
    """An option of `pcgweb train` for this method. If it is set, the model's card keeps its value.

    Attributes:
        name: Its key in `options`. On the command line `full_size` is `--full-size`.
        help: A few words for the command's help.
        choices: The values that it takes. With none it is a flag, whose value is True.
        implies: Further keys that are set to True with it.

    Examples:
        >>> Option("full_size").flag
        '--full-size'
    """

    name: str
    help: str = ""
    choices: tuple[str, ...] = ()
    implies: tuple[str, ...] = ()

    @property
    def flag(self) -> str:
        return f"--{self.name.replace('_', '-')}"


@dataclass(frozen=True)
class FeatureSet:
    """A feature extraction with a name.

    Attributes:
        name: Names its checkpoints. For a second stage it is also the ONNX input, and the card's option
            that says that the model has this input.
        inputs: The extraction.
    """

    name: str
    inputs: Inputs


@dataclass(frozen=True)
class SecondStage:
    """A second classifier, which follows "abnormal" with the probabilities of normal, AS, MR, MS and MVP.

    Attributes:
        features: Its input, or None if it shares the first stage's.
    """

    features: FeatureSet | None = None


@dataclass(frozen=True, kw_only=True)
class Method:
    """All that inference, the commands and the page need of a method.

    The method is named after its file: `band_forest.py` is band-forest. `order` and `options` are read from
    the file's text without importing it, so they are written out as literals.

    Attributes:
        order: Its place among the methods, lowest first. Ties go by name.
        rate_hz: The sample rate at which it works. A model that was trained at another is refused.
        inputs: Its pieces, and the features of each.
        explain: Gives one table, picture or trace of what the classifier reads. May raise CannotRunError.
        steps: Gives what the clinician view draws, from the sound to that input. May raise CannotRunError.
        classes: What it learns from the public data sets, with "normal" among them. Training on a manifest
            takes the manifest's classes.
        second_stage: Makes it a cascade. `classes` must then be the default two.
        options: Its options of `pcgweb train`.

    Examples:
        >>> from pcgweb.methods import load_method
        >>> method = load_method("mfcc-lstm")
        >>> method.rate_hz, method.classes
        (2000, ('artifact', 'murmur', 'normal'))
    """

    order: int
    rate_hz: int
    inputs: Inputs
    explain: Callable[[Recording, Options], Evidence]
    steps: Callable[[Recording, Options], tuple[Step, ...]]
    classes: tuple[str, ...] = TWO_CLASSES
    second_stage: SecondStage | None = None
    options: tuple[Option, ...] = ()
