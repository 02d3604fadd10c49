"""What a method's file under training declares: one `Training`, under the name TRAINING."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING

from numpy.random import Generator

from pcgweb.errors import PcgError
from pcgweb.methods.declaration import Options
from pcgweb.methods.discovery import module_name
from pcgweb.recording import Recording
from pcgweb.training.methods.classifiers import Fit
from pcgweb.training.methods.labels import LabelOf, two_classes

if TYPE_CHECKING:
    from pcgweb.training.methods.protocols import Experiment, Protocol

Augment = Callable[[Recording, Generator, Options], Iterable[Recording]]


@dataclass(frozen=True, kw_only=True)
class Training:
    """How a method is fitted and compared. Its file has the name of the one under `pcgweb/methods`.

    Attributes:
        fit: Fits its classifier, in every stage and fold. See `classifiers.Fit`.
        protocol: Its paper's experiment, which `pcgweb evaluate --data` repeats.
        comparisons: Its paper's further experiments. Each is called in turn, after the protocol, and adds
            to the experiment's report.
        label_of: Gives a public clip's class among the method's `classes`, or None to leave the clip out.
        augment: Gives further versions of a recording, from a seeded generator and the options. They are
            trained on, stay on their original's side of every split, and count in no clip's prediction.
        by_position: Also fits a classifier for each position that has five subjects of every class.

    Examples:
        >>> load_training("position-forest").protocol.folds
        10
    """

    fit: Fit
    protocol: "Protocol"
    comparisons: tuple[Callable[["Experiment"], None], ...] = ()
    label_of: LabelOf = two_classes
    augment: Augment | None = None
    by_position: bool = False


def load_training(name: str) -> Training:
    """Import a method's file under training.

    Args:
        name: One of METHOD_NAMES.

    Returns:
        What the file declares.

    Raises:
        PcgError: With the code bad_method if there is no such file, or it declares no TRAINING.
    """
    module = f"{__package__}.{module_name(name)}"
    training = getattr(import_module(module), "TRAINING", None) if find_spec(module) else None
    if not isinstance(training, Training):
        raise PcgError(
            "bad_method", f"{name} cannot be trained. Declare its TRAINING in {module.replace('.', '/')}.py."
        )
    return training
