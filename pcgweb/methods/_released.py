"""A method as its module, the form in which the first release offered it. `_aliases` leads here."""

from importlib import import_module
from typing import Protocol, cast

import numpy as np
from numpy.typing import NDArray

from pcgweb.methods.declaration import Options
from pcgweb.methods.discovery import module_name
from pcgweb.methods.evidence import Evidence
from pcgweb.recording import Recording


class Pipeline(Protocol):
    RATE_HZ: int

    def inputs(self, recording: Recording, options: Options, most: int = ...) -> NDArray[np.float32]: ...

    def explain(self, recording: Recording, options: Options) -> Evidence: ...


def pipeline(name: str) -> Pipeline:
    return cast(Pipeline, import_module(f"{__package__}.{module_name(name)}"))
