"""The beat map: the clean beats laid over one another, band by band.

What recurs at the same point of each beat stays in the map. A breath or a rub, which does not, averages out.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from statistics import median

import numpy as np
from numpy.typing import NDArray

from pcgweb.dsp.arrays import log10, squared_magnitude, windows
from pcgweb.recording import Samples, State
from pcgweb.screening.features import RATE_HZ
from pcgweb.screening.segmentation import Beat

_CENTRES_HZ = np.geomspace(32, 760, 16)
_WIDTHS_HZ = np.clip(_CENTRES_HZ / 5, 8, 34)
_STEP = 10
_ENVELOPE_HZ = RATE_HZ // _STEP
# Filters are kept for recordings of up to a minute.
_LONGEST_KEPT = 64 * _ENVELOPE_HZ
_DYNAMIC_RANGE = 3e-7
WIDE_MAP_RANGE = 3e-9
_SYSTOLIC, _DIASTOLIC = 20, 20
MAP_SHAPE = (3, len(_CENTRES_HZ), _SYSTOLIC + _DIASTOLIC)
FACTS = 3
_SYSTOLIC_EDGES, _DIASTOLIC_EDGES = np.linspace(0, 1, _SYSTOLIC + 1), np.linspace(0, 1, _DIASTOLIC + 1)
_BEND = np.sin(2 * np.pi * _DIASTOLIC_EDGES) / (2 * np.pi)


@dataclass(frozen=True)
class BeatMap:
    """`levels`, by band and point of the cycle: above the band's floor, below the peak, and their spread.

    The cycle runs from the middle of S1. `facts` are the logs of the beats' number, systole and diastole.
    """

    levels: NDArray[np.float32]
    facts: NDArray[np.float32]


def map_beats(
    samples: Samples, beats: Sequence[Beat], *, dynamic_range: float = _DYNAMIC_RANGE
) -> BeatMap | None:
    """None unless a whole systole and a whole diastole lie among the beats."""
    systoles, diastoles = _spans_of(beats)
    if not len(systoles) or not len(diastoles):
        return None
    return map_spans(samples, systoles, diastoles, dynamic_range=dynamic_range)


def _spans_of(beats: Sequence[Beat]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The start and end of each systole and of each diastole, between the middles of the sounds."""
    systoles, diastoles = [], []
    for beat, following in zip(beats, [*beats[1:], None], strict=False):
        s1, s2 = sum(beat.edges_s[:2]) / 2, sum(beat.edges_s[2:4]) / 2
        if beat.has(State.S1) and beat.has(State.S2):
            systoles.append((s1, s2))
        if following and beat.has(State.DIASTOLE) and following.edges_s[0] == beat.edges_s[4]:
            diastoles.append((s2, sum(following.edges_s[:2]) / 2))
    return np.reshape(systoles, (-1, 2)), np.reshape(diastoles, (-1, 2))


def map_spans(
    samples: Samples,
    systoles: NDArray[np.float64],
    diastoles: NDArray[np.float64],
    *,
    dynamic_range: float = _DYNAMIC_RANGE,
) -> BeatMap:
    """The map of at least one systole and one diastole."""
    energy = np.cumsum(_band_power(samples), axis=1, dtype=np.float64)
    systole_s, diastole_s = (spans[:, 1:] - spans[:, :1] for spans in (systoles, diastoles))
    typical_systole_s, typical_diastole_s = (median(each[:, 0].tolist()) for each in (systole_s, diastole_s))
    # A long diastole gets finer steps at its ends, where its murmurs are.
    bend = (1 - 1.2 * typical_systole_s / diastole_s).clip(0, 0.8)
    parts = [
        _mean_power(energy, systoles[:, :1] + systole_s * _SYSTOLIC_EDGES),
        _mean_power(energy, diastoles[:, :1] + diastole_s * (_DIASTOLIC_EDGES - bend * _BEND)),
    ]
    peak = max(median(parts[0].sum(axis=0).max(axis=0).tolist()), 1e-24)
    low, high = np.concatenate(
        [_halves(log10(part / np.float32(peak) + np.float32(dynamic_range))) for part in parts], axis=2
    )
    level = (low + high) / 2
    floor = np.sort(level, axis=1)[:, : level.shape[1] // 3].mean(axis=1, keepdims=True)
    facts = np.log([min(len(systoles), 30) / 10, typical_systole_s / 0.28, typical_diastole_s / 0.4])
    return BeatMap(
        np.array([level - floor, level / 2 + 1.5, 2 * (high - low) - 1], np.float32), facts.astype(np.float32)
    )


def _halves(levels: NDArray[np.float32]) -> NDArray[np.float32]:
    """The means of the quieter and the louder half of the beats, the loudest tenth left out."""
    count = levels.shape[-1]
    shares = np.zeros((2, count), np.float32)
    shares[0, : (count + 1) // 2] = shares[1, count // 2 : max(count * 9 // 10, count // 2 + 1)] = 1
    return np.asarray(np.sort(levels) @ (shares.T / shares.sum(axis=1))).transpose(2, 0, 1)


def _band_power(samples: Samples) -> NDArray[np.float32]:
    """By band and time, at _ENVELOPE_HZ: each band is shifted down to zero and so needs few samples."""
    centred = samples - samples.mean()
    centred /= np.abs(centred).max() + np.float32(1e-30)
    count = -(-(len(samples) // _STEP + 32) // 256) * 256
    spectrum = np.fft.rfft(centred, count * _STEP, norm="ortho")
    firsts, gains = _filters(count) if count <= _LONGEST_KEPT else _filters.__wrapped__(count)
    bands = windows(spectrum, count)[firsts]
    bands *= gains
    return squared_magnitude(np.fft.ifft(bands, out=bands))


@lru_cache(maxsize=8)
def _filters(count: int) -> tuple[NDArray[np.intp], NDArray[np.float32]]:
    """Each band's first bin, and its gain in `count` bins from there."""
    firsts = np.maximum(0, np.round(_CENTRES_HZ / _ENVELOPE_HZ * count).astype(np.intp) - count // 2)
    hz = (firsts[:, None] + np.arange(count)).astype(np.float32) * (_ENVELOPE_HZ / count)
    distances = (hz - _CENTRES_HZ[:, None].astype(np.float32)) / _WIDTHS_HZ[:, None].astype(np.float32)
    return firsts, np.exp(-0.5 * np.minimum(distances**2, 40))


def _mean_power(energy: NDArray[np.float64], edges_s: NDArray[np.float64]) -> NDArray[np.float32]:
    """By band, step and beat, the mean power between neighbouring edges, which are by beat and step."""
    at = np.ascontiguousarray((edges_s.T * _ENVELOPE_HZ - 0.5).clip(0, energy.shape[1] - 2))
    before = at.astype(np.intp)
    reached = energy.take(before, 1)
    reached += (energy.take(before + 1, 1) - reached) * (at - before)
    gained = (reached[:, 1:] - reached[:, :-1]).astype(np.float32)
    return np.asarray(np.maximum(gained, 0) / (at[1:] - at[:-1] + 1e-6).astype(np.float32))
