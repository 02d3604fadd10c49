"""When in the beat a murmur lies.

The frame network proposes a timing, and the murmur's shape in the beat map must bear it out. Alone, the
network calls most long murmurs holosystolic, even those that clearly swell and fade.
"""

from statistics import fmean

import numpy as np
from numpy.typing import NDArray

from pcgweb.screening.beatmap import BeatMap
from pcgweb.screening.findings import Timing

# Of the map: the bands from 60 to 500 Hz, and the points of systole that lie clear of S1 and S2.
_BANDS = slice(3, 14)
_EARLY, _MIDDLE, _LATE = slice(3, 5), slice(7, 10), slice(12, 15)
_SURE = 0.6
# In dB, from early systole up to its middle, and from there down to late systole.
_FLAT_DB, _SWELLS_DB, _FADES_DB = 4.0, 2.5, 2.5
# A murmur that stays this level up to S2 may start more slowly, and is still a plateau.
_LEVEL_DB = 1.0


def systolic_levels_db(beat_map: BeatMap) -> tuple[float, float, float]:
    """In early, mid and late systole, above the floor, in the bands where the murmur is strongest."""
    levels = 10 * beat_map.levels[0, _BANDS]
    strength = np.sort(levels[:, _EARLY.start : _LATE.stop], axis=1)[:, 5:].mean(axis=1)
    weights = np.maximum(strength, 0.1) ** 3
    profile = (weights @ levels / weights.sum()).tolist()
    return fmean(profile[_EARLY]), fmean(profile[_MIDDLE]), fmean(profile[_LATE])


def name_timing(logits: NDArray[np.float32], levels_db: tuple[float, float, float]) -> Timing | None:
    """None where the network is unsure, or the shape does not agree with it."""
    odds = np.exp(logits - logits.max())
    proposed, sure = list(Timing)[int(odds.argmax())], 1 / odds.sum() >= _SURE
    early, middle, late = levels_db
    rise, fall = middle - early, middle - late
    if proposed in (Timing.MID_SYSTOLIC, Timing.HOLOSYSTOLIC) and rise >= _SWELLS_DB and fall >= _FADES_DB:
        return Timing.MID_SYSTOLIC
    fits = {
        Timing.EARLY_SYSTOLIC: fall > _FLAT_DB,
        Timing.MID_SYSTOLIC: rise >= _SWELLS_DB and fall > -_FADES_DB,
        Timing.LATE_SYSTOLIC: late - early > _FLAT_DB,
        Timing.HOLOSYSTOLIC: fall < _FLAT_DB and rise < (2 if abs(fall) < _LEVEL_DB else 1) * _FLAT_DB,
    }
    return proposed if sure and fits.get(proposed, True) else None
