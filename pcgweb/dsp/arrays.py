"""Quick forms of NumPy functions whose generality costs more than their work on one recording's frames."""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

_Number = TypeVar("_Number", bound=np.inexact)


def zero_padded(values: NDArray[_Number], before: int, after: int) -> NDArray[_Number]:
    """Along the last axis."""
    count = values.shape[-1]
    padded = np.zeros((*values.shape[:-1], before + count + after), values.dtype)
    padded[..., before : before + count] = values
    return padded


def windows(values: NDArray[_Number], size: int, hop: int = 1) -> NDArray[_Number]:
    """A view of every whole window of a contiguous series, by window and place in it. Do not write to it."""
    shape = ((len(values) - size) // hop + 1, size)
    return np.ndarray(shape, values.dtype, values, strides=(hop * values.itemsize, values.itemsize))


def log10(values: NDArray[np.float32]) -> NDArray[np.float32]:
    """By the natural logarithm, which NumPy vectorises on more processors."""
    return np.asarray(np.log(values) * np.float32(1 / np.log(10)))


def squared_magnitude(values: NDArray[np.complexfloating]) -> NDArray[np.float32]:
    return np.asarray(np.square(np.abs(values)), np.float32)
