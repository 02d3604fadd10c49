"""Finds the heart sound and its rate among the arrays of a MATLAB or NumPy file."""

import io
import math
import warnings
from tokenize import TokenError

import numpy as np
from numpy.lib import format as npy

from pcgweb.audio.blocks import Mend
from pcgweb.audio.limits import MAX_CHANNELS
from pcgweb.audio.signals import FEWEST_SAMPLES, Numbers, Signal, choose, names_a_rate, words
from pcgweb.audio.timestamps import Times, choose_times, is_time, timed_signal
from pcgweb.errors import PcgError
from pcgweb.language import english

_INTERVAL_NAMES = ("dt", "ts", "sample interval", "sampling interval", "sample time", "sampling period")


def read_npy(data: bytes) -> dict[str, Numbers]:
    """The one array of a .npy file. Only numbers are read, so nothing is ever unpickled."""
    file = io.BytesIO(data)
    try:
        with warnings.catch_warnings(action="ignore"):
            first = npy.read_magic(file) == (1, 0)
            shape, fortran, dtype = (npy.read_array_header_1_0 if first else npy.read_array_header_2_0)(file)
        if dtype.kind not in "fiu":
            return {}
        values = np.frombuffer(data, dtype, math.prod(shape), file.tell())
        return {"array": values.reshape(shape, order="F" if fortran else "C")}
    except (ValueError, OverflowError, SyntaxError, TokenError, TypeError):
        raise PcgError(
            "not_audio", english("This NumPy file is damaged or cut off. Save or copy it again.")
        ) from None


def find_signal(
    variables: dict[str, Numbers], kind: str, rate_hz: float | None, wanted: str | None, mends: set[Mend]
) -> Signal:
    """`kind` names the file's format. The columns of a matrix are channels, but for one of times."""
    sounds: dict[str, Numbers] = {}
    clocks: list[Times] = []
    for name, array in variables.items():
        array = array.squeeze()
        if array.ndim not in (1, 2) or not array.size or max(array.shape) < FEWEST_SAMPLES:
            continue
        array = array[:, None] if array.ndim == 1 else array if len(array) >= array.shape[1] else array.T
        timed = [at for at in range(min(array.shape[1], MAX_CHANNELS + 1)) if is_time(name, array[:, at])]
        clocks += [Times(name if array.shape[1] == 1 else "", array[:, at]) for at in timed]
        if len(timed) < array.shape[1]:
            sounds[name] = np.delete(array, timed, 1) if timed else array
    if not sounds:
        raise PcgError(
            "not_audio",
            english(
                "This {kind} file holds no array of samples. Save the heart sound as a vector of real "
                "numbers.",
                kind=kind,
            ),
        )
    names = [list(sounds)[at] for at in choose(list(sounds), wanted, "variable")]
    length = min(len(sounds[name]) for name in names)
    values = np.hstack([sounds[name][:length] for name in names]) if names[1:] else sounds[names[0]]
    times = choose_times([clock for clock in clocks if len(clock.values) == length])
    unrated = english(
        "This {kind} file holds samples, and does not state its sample rate. Give the rate in Hz.", kind=kind
    )
    return timed_signal(values, times, _stated_rate_hz(variables, names[0]), rate_hz, unrated, mends)


def _stated_rate_hz(variables: dict[str, Numbers], signal: str) -> float | None:
    """Of several rates, as fs_ecg and fs_pcg are, the one whose name shares most with the signal's."""
    rates_hz = {}
    for name, array in variables.items():
        if array.size == 1 and 0 < (value := float(array.item())) < math.inf:
            field = name.rpartition(".")[2]
            if names_a_rate(field):
                rates_hz[name] = value
            elif words(field) in _INTERVAL_NAMES and value < 0.01:
                rates_hz[name] = 1 / value

    def kinship(name: str) -> tuple[int, int]:
        own, signals = set(words(name).split()), set(words(signal).split())
        return len(own & signals), -len(own - signals)

    closest = max(map(kinship, rates_hz), default=None)
    found = {round(rate_hz, 3) for name, rate_hz in rates_hz.items() if kinship(name) == closest}
    return found.pop() if len(found) == 1 else None
