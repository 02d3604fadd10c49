"""Which beats can be trusted, and what to tell the person when too few can."""

import math
from collections.abc import Sequence

import numpy as np

from pcgweb.recording import Recording, Samples, State, Stretch
from pcgweb.screening.features import FRAME_S
from pcgweb.screening.findings import Fault
from pcgweb.screening.inference import CHECKS, FrameOutputs
from pcgweb.screening.segmentation import Beat

FEWEST_BEATS = 3
_CLEAN = 0.5
# Noise can pass for a beat now and then, but not convincingly and not three times in a row.
_CONVINCING = 0.8
_CLOSE_BEATS = 3
_SHORT_S = 4.0
_TRACE_OF_HEART_S = 1.0
_LIKELY_A_HEART_BELOW = -2.0
_QUIET_PEAK = 10 ** (-50 / 20)
_CLIPPED_SHARE = 0.02


def _cleanness(beat: Beat, frame_outputs: FrameOutputs) -> float:
    probabilities = frame_outputs.clean[beat.frames(State.S1, State.S2)].tolist()
    return float(sum(probabilities) / len(probabilities))


def _masked_by_noise(beats: Sequence[Beat], peaks: Samples) -> list[bool]:
    """Whether most of each beat is louder than the sounds of a beat close by.

    A network that has learnt to follow a heart through hiss carries the rhythm on a little way into noise.
    """
    levels = peaks.tolist()
    frames = [sorted(levels[beat.frames(State.S1, State.DIASTOLE)]) for beat in beats]
    # A beat that an end cuts short may hold nothing but one faint sound.
    highest = [each[-1] if beat.closed else math.inf for beat, each in zip(beats, frames, strict=True)]
    return [
        each[len(each) // 4] > min(highest[max(0, number - _CLOSE_BEATS) : number + _CLOSE_BEATS + 1])
        for number, each in enumerate(frames)
    ]


def select_clean_beats(beats: Sequence[Beat], frame_outputs: FrameOutputs) -> list[Beat]:
    """The beats that stand clear of noise; none unless some convince as a heart."""
    scores = [_cleanness(beat, frame_outputs) for beat in beats]
    if frame_outputs.checks and frame_outputs.peaks is not None:
        scores = [
            0 if lost else score
            for score, lost in zip(scores, _masked_by_noise(beats, frame_outputs.peaks), strict=True)
        ]
    runs = (sum(scores[first : first + FEWEST_BEATS]) / FEWEST_BEATS for first in range(len(scores)))
    if max(runs, default=0) < _CONVINCING * min(len(scores), FEWEST_BEATS) / FEWEST_BEATS:
        return []
    return [beat for beat, score in zip(beats, scores, strict=True) if score >= _CLEAN]


def find_faults(recording: Recording, frame_outputs: FrameOutputs, beats: int) -> tuple[Fault, ...]:
    """The causes of a recording that gets no answer, the likeliest first."""
    samples = recording.samples
    faults = []
    if recording.duration_s < _SHORT_S and beats < FEWEST_BEATS:
        faults.append(Fault.TOO_SHORT)
    if samples.size and samples.max() / 2 - samples.min() / 2 < _QUIET_PEAK:
        faults.append(Fault.TOO_QUIET)
    elif samples.size and _clipped_share(samples) > _CLIPPED_SHARE:
        faults.append(Fault.CLIPPED)
    trace = np.count_nonzero(frame_outputs.clean > _CLEAN) * FRAME_S >= _TRACE_OF_HEART_S
    no_heart = dict(zip(CHECKS, frame_outputs.checks, strict=False)).get(Fault.NO_HEARTBEAT, -math.inf)
    heart_heard = beats or (trace and no_heart < _LIKELY_A_HEART_BELOW)
    return tuple(faults) or (Fault.TOO_NOISY if heart_heard else Fault.NO_HEARTBEAT,)


def _clipped_share(samples: Samples) -> float:
    """The share of samples at full scale, or flat against a lower rail: a hum's peaks only touch theirs."""
    low, high = float(samples.min()), float(samples.max())
    margin = 1e-4 * (high - low)
    railed = (samples >= high - margin) | (samples <= low + margin)
    at_full_scale = np.count_nonzero(np.abs(samples) > 0.98) if max(high, -low) < 1.5 else 0
    return float(max(np.count_nonzero(railed[1:] & railed[:-1]), at_full_scale) / len(samples))


def noisy_stretches(beats: Sequence[Beat], duration_s: float) -> tuple[Stretch, ...]:
    """All that lies between the clean beats, but for the part of a beat that each end cuts off."""
    lengths = sorted(beat.edges_s[4] - beat.edges_s[0] for beat in beats)
    at_ends_s = 1.25 * lengths[len(lengths) // 2] if lengths else 0.0
    starts = [0.0, *(beat.edges_s[4] for beat in beats)]
    ends = [*(beat.edges_s[0] for beat in beats), duration_s]
    return tuple(
        Stretch(start_s=round(start, 3), end_s=round(end, 3))
        for index, (start, end) in enumerate(zip(starts, ends, strict=True))
        if end - start > (at_ends_s if index in (0, len(beats)) else 0.1)
    )
