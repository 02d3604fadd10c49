"""Heart rate and rhythm, from the clean beats."""

from collections.abc import Sequence
from itertools import pairwise
from statistics import fmean, median

from pcgweb.screening.decoder import Beat
from pcgweb.screening.findings import Rhythm

# Breathing changes a beat's length gradually. Three in ten steps beyond this share is something else.
_IRREGULAR_STEP = 0.17
_FEWEST_STEPS = 5


def heart_rate_bpm(beats: Sequence[Beat]) -> float | None:
    lengths = [_length_s(beat) for beat in beats if beat.closed]
    if len(lengths) < 2:
        return None
    typical = sorted(lengths)[(len(lengths) - 1) // 2]
    # A missed beat doubles a length, and must not pull the rate down.
    return round(60 / fmean(length for length in lengths if 0.5 * typical <= length <= 1.7 * typical), 1)


def describe_rhythm(beats: Sequence[Beat]) -> Rhythm | None:
    closed = [beat for beat in beats if beat.closed]
    if len(closed) < 2:
        return None
    steps = sorted(
        abs(_length_s(after) - _length_s(before))
        for before, after in pairwise(closed)
        if before.edges_s[4] == after.edges_s[0]
    )
    limit_s = _IRREGULAR_STEP * median(map(_length_s, closed))
    return Rhythm(
        systole_s=round(median(beat.edges_s[2] - beat.edges_s[0] for beat in closed), 3),
        diastole_s=round(median(beat.edges_s[4] - beat.edges_s[2] for beat in closed), 3),
        irregular=len(steps) >= _FEWEST_STEPS and steps[int(0.7 * len(steps))] > limit_s,
    )


def _length_s(beat: Beat) -> float:
    return beat.edges_s[4] - beat.edges_s[0]
