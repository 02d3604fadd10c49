"""A murmur in one stretch of a long recording, as when the microphone moves over the chest."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pcgweb.recording import State, Stretch
from pcgweb.screening.inference import FrameOutputs
from pcgweb.screening.murmur import beat_logit
from pcgweb.screening.segmentation import Beat

# A rub or a few breaths last less long than this.
_SHORTEST_S, _FEWEST_BEATS = 7.0, 7
# Measuring a stretch again takes time, which a lower logit would not repay.
_WORTH_MEASURING = -2.0
# The stretch runs on while the beats' logit stays this near to its highest.
_WITHIN = 1.5
_LARGEST_SHARE = 0.7
_MARGIN, _MARGIN_GROWTH = 0.2, 0.7


def likeliest_stretch(beats: Sequence[Beat], frame_outputs: FrameOutputs) -> Stretch | None:
    """The run of beats that is likeliest to hold a murmur; None if no run stands out from the rest."""
    closed = [beat for beat in beats if beat.closed]
    if len(closed) < 2 * _FEWEST_BEATS:
        return None
    beat_s = sum(beat.edges_s[4] - beat.edges_s[0] for beat in closed) / len(closed)
    size = max(_FEWEST_BEATS, round(_SHORTEST_S / beat_s))
    if len(closed) < 2 * size:
        return None
    logits = np.array(
        [[beat_logit(b, frame_outputs, state) for b in closed] for state in (State.SYSTOLE, State.DIASTOLE)]
    )
    if logits.max() < _WORTH_MEASURING:
        return None
    # Two beats in three must reach a run's logit.
    runs = np.sort(sliding_window_view(logits, size, axis=1))[:, :, size // 3].max(axis=0)
    first = last = best = int(runs.argmax())
    if runs[best] < _WORTH_MEASURING:
        return None
    while first and runs[first - 1] > runs[best] - _WITHIN:
        first -= 1
    while last + 1 < len(runs) and runs[last + 1] > runs[best] - _WITHIN:
        last += 1
    if last + size - first > _LARGEST_SHARE * len(closed):
        return None
    return Stretch(
        start_s=round(closed[first].edges_s[0], 3), end_s=round(closed[last + size - 1].edges_s[4], 3)
    )


def stretch_margin(within: Sequence[Beat], everywhere: Sequence[Beat]) -> float:
    """What is taken off a stretch's score, so that a longer search finds no more false murmurs."""
    return _MARGIN + _MARGIN_GROWTH * math.log(max(len(everywhere) / len(within), 1))
