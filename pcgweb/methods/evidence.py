"""What a method looked at, in forms that a page can draw."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pcgweb.recording import Samples, Stretch


@dataclass(frozen=True)
class FeatureTable:
    """Named numbers, shown as a table.

    Attributes:
        title: Its heading.
        values: By name, in the order in which they are shown.
    """

    title: str
    values: dict[str, float]


@dataclass(frozen=True)
class Picture:
    """An image, such as a spectrogram.

    Attributes:
        title: Its heading.
        values: Shape (rows, columns) on any scale, or (rows, columns, 3) as RGB from 0 to 1. The first row
            is at the bottom.
        x_label: What the columns are.
        y_label: What the rows are.
    """

    title: str
    values: NDArray[np.float32]
    x_label: str
    y_label: str


@dataclass(frozen=True)
class Trace:
    """One waveform.

    Attributes:
        title: Its heading.
        samples: Shape (samples,), at any level.
        rate_hz: Their sample rate.
    """

    title: str
    samples: Samples
    rate_hz: int


Evidence = FeatureTable | Picture | Trace


@dataclass(frozen=True)
class Signals:
    """Curves on one time axis and one scale, each in a panel of its own.

    Attributes:
        title: Their heading.
        curves: By name, each of shape (samples,).
        rate_hz: Their sample rate.
        start_s: The time of their first sample in the recording.
        marked: The stretches to shade, in the recording's time.
    """

    title: str
    curves: dict[str, Samples]
    rate_hz: float
    start_s: float = 0.0
    marked: tuple[Stretch, ...] = ()


@dataclass(frozen=True)
class Step:
    """One step on a method's way from the sound to its classifier.

    Attributes:
        shown: What is drawn.
        caption: What a clinician should know of it, in a sentence or two.
    """

    shown: Evidence | Signals
    caption: str
