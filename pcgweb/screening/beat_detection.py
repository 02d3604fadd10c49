"""The time of every beat, early and weak ones too.

The screening network expects a steady rhythm: it passes over an extra beat, and may hear one in a pause. The
rhythm model's beat network corrects that. It is given that network's states, and how well each moment matches
the recording's own average beat.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from pcgweb.dsp.arrays import windows, zero_padded
from pcgweb.runtime import Model
from pcgweb.screening.features import FRAME_S
from pcgweb.screening.inference import FrameOutputs

_BAND_GROUPS = (0, 2, 4, 8, 14)
CHANNELS = 10 + len(_BAND_GROUPS)
# In frames, around the middle of S1: the average beat, and where S2 may lie in it.
_BEFORE, _AFTER = 3, 26
_EARLIEST_S2 = 5
# The network marks this many frames for each S1.
MARKED_FRAMES = 3
# Of two marks within this many frames, the stronger is the beat.
_APART = 7
_CANDIDATE, _SURE = 0.15, 0.5
_CLEAN = 0.5
_LONGEST_S = 4.5


@dataclass(frozen=True)
class BeatIntervals:
    """Each interval from the middle of one S1 to the next, through which the heart stayed audible.

    `doubts` holds, for each, the chance that a beat at one of its ends is false or that one was missed in it.
    `confidence` is the mean chance that the screening network gave its likeliest state.
    """

    starts_s: NDArray[np.float64]
    ends_s: NDArray[np.float64]
    doubts: NDArray[np.float64]
    confidence: NDArray[np.float64]

    @property
    def lengths_s(self) -> NDArray[np.float64]:
        return self.ends_s - self.starts_s

    def within(self, start_s: float, end_s: float) -> "BeatIntervals":
        kept = (self.starts_s >= start_s) & (self.ends_s <= end_s)
        return BeatIntervals(self.starts_s[kept], self.ends_s[kept], self.doubts[kept], self.confidence[kept])


def beat_features(frame_outputs: FrameOutputs) -> NDArray[np.float32]:
    """By channel and frame."""
    assert frame_outputs.bands is not None
    assert frame_outputs.peaks is not None
    bands, count = np.ascontiguousarray(frame_outputs.bands), len(frame_outputs.clean)
    s1, s2 = (frame_outputs.states[state] ** 4 * frame_outputs.clean for state in (0, 2))
    s1, s2 = s1 / (s1.sum() + np.float32(1e-6)), s2 / (s2.sum() + np.float32(1e-6))
    # By lag and frame, the weight of an S1 that many frames earlier.
    since = windows(zero_padded(s1, _AFTER - 1, _BEFORE), count)[::-1]
    # The products avoid BLAS, whose threads would triple the CPU time of the whole analysis.
    systole = _EARLIEST_S2 + int(np.einsum("lt,t->l", since[_BEFORE + _EARLIEST_S2 :], s2).argmax())
    template = np.einsum("lt,bt->lb", since[: _BEFORE + systole + 4], bands)
    template -= template.mean(axis=0)
    products = zero_padded(np.einsum("lb,bt->lt", template, bands), _BEFORE, _AFTER)
    match = sum(row[lag : lag + count] for lag, row in enumerate(products)) / ((template**2).sum() + 1e-3)
    spectra = np.einsum("st,bt->sb", np.array([s1, s2]), bands)
    like_s1, like_s2 = np.einsum(
        "sb,bt->st", spectra / ((spectra**2).sum(axis=1, keepdims=True) + 1e-3), bands
    )
    groups = np.array([bands[low:high].mean(axis=0) for low, high in pairwise([*_BAND_GROUPS, len(bands)])])
    s2_follows = zero_padded(like_s2, 0, systole)[systole:]
    rows = [
        frame_outputs.states[:3],
        frame_outputs.clean,
        frame_outputs.peaks,
        match,
        like_s1,
        like_s2,
        s2_follows,
    ]
    return np.vstack([*rows, np.full(count, systole / 10 - 1.3), groups / 2], dtype=np.float32).clip(-4, 4)


def detect_beats(features: NDArray[np.float32], model: Model) -> BeatIntervals:
    states, clean = features[:3], features[3]
    confidence = np.maximum(states.max(axis=0), 1 - states.sum(axis=0))
    return intervals_of(model.run_part(frames=features)["s1"], clean, confidence)


def intervals_of(
    s1: NDArray[np.float32], clean: NDArray[np.float32], confidence: NDArray[np.float32]
) -> BeatIntervals:
    """From three chances by frame: that an S1 is near, that the heart is audible, and of its state."""
    window = windows(zero_padded(s1, 2, 2), 5)
    mass = np.add.reduce(window.T.copy()) / MARKED_FRAMES
    highest = windows(zero_padded(mass, _APART, _APART), 2 * _APART + 1)
    frames = np.flatnonzero(mass > _CANDIDATE)
    frames = frames[highest[frames].argmax(axis=1) == _APART]
    probabilities = np.minimum(mass[frames], 1).astype(float)
    times_s = (frames + window[frames] @ np.arange(-2, 3) / window[frames].sum(axis=1)) * FRAME_S
    sure = np.flatnonzero(probabilities >= _SURE)
    first, last = sure[:-1], sure[1:]
    right = np.cumsum(np.log(np.maximum(probabilities, 1 - probabilities)))
    doubts = 1 - np.exp(right[last] - right[first]) * probabilities[first]
    lost = np.cumsum(clean < _CLEAN)
    kept = (lost[frames[last]] == lost[frames[first]]) & (times_s[last] - times_s[first] <= _LONGEST_S)
    steady = np.diff(np.cumsum(confidence, dtype=float)[frames[sure]]) / np.diff(frames[sure])
    return BeatIntervals(times_s[first][kept], times_s[last][kept], doubts[kept], steady[kept])
