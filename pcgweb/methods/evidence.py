"""What a method looked at, in forms that a page can draw."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pcgweb.recording import Samples


@dataclass(frozen=True)
class FeatureTable:
    title: str
    values: dict[str, float]


@dataclass(frozen=True)
class Picture:
    """`values` by row and column, the first row at the bottom; a third axis is RGB in 0..1."""

    title: str
    values: NDArray[np.float32]
    x_label: str
    y_label: str


@dataclass(frozen=True)
class Trace:
    title: str
    samples: Samples
    rate_hz: int


Evidence = FeatureTable | Picture | Trace
