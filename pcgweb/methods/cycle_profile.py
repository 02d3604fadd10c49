"""Where in the beat each band is loud: the input of feature-forest's second stage.

The paper's features describe a clip's spectrum, which is mostly its device's, and nothing in them tells
systole from diastole. Here each band is measured against its own quiet level, so a device's response cancels.
"""

import numpy as np
from numpy.typing import NDArray

from pcgweb.dsp.envelopes import moving_mean
from pcgweb.dsp.filters import bandpass
from pcgweb.methods.declaration import FeatureSet, Options
from pcgweb.methods.pieces import S1_LEAD_S, Cycle, evenly_spaced, heart_band, preprocess, shannon_cycles
from pcgweb.recording import Recording

RATE_HZ = 2000
_BANDS_HZ = ((25, 60), (60, 120), (120, 240), (240, 480))
# In each of systole and diastole.
_POINTS = 12
_WINDOW_S = 0.025
_CYCLES_IN_A_ROW = 5
# A pause that was edited to silence counts as no emptier than this.
_RANGE_DB = 35


def inputs(recording: Recording, options: Options, most: int = 6) -> NDArray[np.float32]:
    """Shape (runs of cycles, 96): by band and point, the median level in dB above the quiet points."""
    cycles = shannon_cycles(heart_band(recording, RATE_HZ), RATE_HZ)
    samples = preprocess(recording, RATE_HZ)
    power = np.array(
        [
            moving_mean(bandpass(samples, RATE_HZ, *band) ** 2, round(_WINDOW_S * RATE_HZ))
            for band in _BANDS_HZ
        ]
    )
    runs = np.array_split(np.arange(len(cycles)), max(1, len(cycles) // _CYCLES_IN_A_ROW))
    rows = []
    for run in evenly_spaced(runs, most):
        points = np.array([_points(cycles[number]) for number in run]).clip(max=len(samples) - 1)
        levels = 10 * np.log10(np.median(power[:, points], axis=1).clip(min=1e-20))
        levels = (levels - levels.max(axis=1, keepdims=True)).clip(min=-_RANGE_DB)
        rows.append((levels - np.quantile(levels, 0.15, axis=1, keepdims=True)).ravel())
    return np.array(rows, np.float32)


def _points(cycle: Cycle) -> NDArray[np.intp]:
    """Sample numbers, evenly from S1 to S2 and from there to the next S1."""
    lead = round(S1_LEAD_S * RATE_HZ)
    s1 = cycle.start + lead
    edges = [s1, 2 * cycle.systole - s1, cycle.end + lead]
    return np.interp(np.arange(2 * _POINTS) / _POINTS, [0, 1, 2], edges).astype(np.intp)


CYCLE_PROFILE = FeatureSet("cycle_profile", inputs)
