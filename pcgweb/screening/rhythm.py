"""What is reported of the rhythm, for one recording and for a person."""

from collections.abc import Sequence
from itertools import pairwise
from statistics import fmean, median, median_low

import numpy as np
from numpy.typing import NDArray

from pcgweb.recording import State, Stretch
from pcgweb.runtime import Model
from pcgweb.screening.arrhythmia import CLASSES, RhythmEstimate, classify_rhythm, likeliest
from pcgweb.screening.beat_detection import BeatIntervals, beat_features, detect_beats
from pcgweb.screening.findings import OverallRhythm, Rhythm, RhythmKind, Screening
from pcgweb.screening.inference import FrameOutputs
from pcgweb.screening.segmentation import Beat

# Breathing changes a beat's length gradually. Three in ten steps beyond this share is something else.
_IRREGULAR_STEP = 0.17
_FEWEST_STEPS = 5
# A beat that is 6% less sure counts half.
_CONFIDENCE_POWER = 12
_SINUS = (RhythmKind.REGULAR, RhythmKind.BREATHING)
# A rhythm can come and go, so one recording that is this sure of it outweighs those with a milder one.
_SURE = 0.9
_GRAVEST_FIRST = (RhythmKind.IRREGULAR, RhythmKind.PAUSES, RhythmKind.EXTRA_BEATS)


def heart_rate_bpm(beats: Sequence[Beat], states: NDArray[np.float32]) -> float | None:
    """From the mean length of the beats, in which those whose states are surest weigh most.

    It holds for a steady rhythm only, and serves screening models of format 1.
    """
    closed = [beat for beat in beats if beat.closed]
    if len(closed) < 2:
        return None
    typical = median_low(map(_length_s, closed))
    # A missed beat doubles a length, and must not pull the rate down.
    kept = [beat for beat in closed if 0.5 * typical <= _length_s(beat) <= 1.7 * typical]
    confidence = states.max(axis=0).tolist()
    weights = [fmean(confidence[beat.frames(State.S1, State.DIASTOLE)]) ** _CONFIDENCE_POWER for beat in kept]
    return round(60 / fmean([_length_s(beat) for beat in kept], weights), 1)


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
        intervals=tuple(
            Stretch(start_s=round(beat.edges_s[0], 3), end_s=round(beat.edges_s[4], 3)) for beat in closed
        ),
    )


def estimate_rhythm(
    beats: Sequence[Beat], frame_outputs: FrameOutputs, model: Model
) -> tuple[float | None, Rhythm | None]:
    """The heart rate and the rhythm, by the rhythm model."""
    detected = detect_beats(beat_features(frame_outputs), model)
    estimate, rhythm = classify_rhythm(detected, model), describe_rhythm(beats)
    return estimate.heart_rate_bpm, rhythm and with_estimate(rhythm, detected, estimate)


def with_estimate(rhythm: Rhythm, detected: BeatIntervals, estimate: RhythmEstimate) -> Rhythm:
    """With what the rhythm model found in the place of what the clean beats alone suggest."""
    ends = zip(detected.starts_s.round(3).tolist(), detected.ends_s.round(3).tolist(), strict=True)
    return rhythm.model_copy(
        update={
            "irregular": estimate.kind not in _SINUS if estimate.probabilities else rhythm.irregular,
            "kind": estimate.kind,
            "intervals": tuple(
                Stretch(start_s=start, end_s=end) for start, end in ends if estimate.heart_rate_bpm
            ),
            "probabilities": dict(estimate.probabilities or {}),
        }
    )


def overall_rhythm(recordings: Sequence[Screening]) -> OverallRhythm:
    """The kind of rhythm and the mean heart rate over all of one person's recordings."""
    rates = [(each.heart_rate_bpm, _heard_s(each.rhythm)) for each in recordings if each.heart_rate_bpm]
    return OverallRhythm(
        kind=overall_kind([each.rhythm for each in recordings if each.rhythm]),
        heart_rate_bpm=round(fmean(*zip(*rates, strict=True)), 1) if rates else None,
    )


def overall_kind(rhythms: Sequence[Rhythm]) -> RhythmKind | None:
    """From the geometric mean of the probabilities, in which each beat counts once."""
    rhythms = [each for each in rhythms if each.kind or each.probabilities]
    if not rhythms:
        return None
    probabilities = np.array([[_probability(each, kind) for kind in CLASSES] for each in rhythms])
    beats = [len(each.intervals) or 1 for each in rhythms]
    pooled = np.exp(np.average(np.log(probabilities + 1e-3), axis=0, weights=beats))
    kind = (
        likeliest(dict(zip(CLASSES, pooled / pooled.sum(), strict=True)))
        if len(rhythms) > 1
        else rhythms[0].kind
    )
    sure = {
        each
        for each, probability in zip(CLASSES, probabilities.max(axis=0), strict=True)
        if probability >= _SURE
    }
    kind = next((each for each in _GRAVEST_FIRST if each in {*sure, kind}), kind)
    breathing = sum(
        count for each, count in zip(rhythms, beats, strict=True) if each.kind is RhythmKind.BREATHING
    )
    return RhythmKind.BREATHING if kind is RhythmKind.REGULAR and 2 * breathing >= sum(beats) else kind


def _probability(rhythm: Rhythm, kind: RhythmKind) -> float:
    named = RhythmKind.REGULAR if rhythm.kind in _SINUS else rhythm.kind
    return rhythm.probabilities.get(kind, float(kind is named))


def _heard_s(rhythm: Rhythm | None) -> float:
    return max(1, sum(each.end_s - each.start_s for each in rhythm.intervals)) if rhythm else 1


def _length_s(beat: Beat) -> float:
    return beat.edges_s[4] - beat.edges_s[0]
