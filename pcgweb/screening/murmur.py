"""Whether a murmur recurs in the clean beats, and what it is like."""

import math
from collections.abc import Iterator, Mapping, Sequence
from statistics import median

from pcgweb.recording import State, Stretch
from pcgweb.screening.calibration import Calibration
from pcgweb.screening.features import FRAME_S
from pcgweb.screening.findings import Loudness, Murmur, Timing
from pcgweb.screening.inference import FrameOutputs, MapOutputs
from pcgweb.screening.segmentation import Beat, count_beats
from pcgweb.screening.timing import name_timing

# A frame is marked when its logit comes this near to that of the murmur's typical peak.
_MARKED_WITHIN = 1.5
_FEW_BEATS_MARGIN = 3.0


def murmur_logit(beats: Sequence[Beat], frame_outputs: FrameOutputs, map_outputs: MapOutputs) -> float:
    """Both networks' logits, less a margin for few beats, in which a breath can fall in step with systole."""
    strength = _strength(frame_outputs, _recurring(beats, frame_outputs))
    return (strength + map_outputs.murmur) / 2 - _FEW_BEATS_MARGIN / math.sqrt(count_beats(beats))


def _strength(frame_outputs: FrameOutputs, recurring: Mapping[State, float]) -> float:
    """A logit: the mean of the average beat's and the median single beat's, which a noise cannot move."""
    return (frame_outputs.murmur + max(recurring.values())) / 2


def characterize_murmur(
    beats: Sequence[Beat],
    frame_outputs: FrameOutputs,
    calibration: Calibration,
    map_outputs: MapOutputs | None = None,
) -> Murmur:
    """Without `map_outputs`, and for a model of format 1, the timing is the frame network's alone."""
    proposed = list(Timing)[int(frame_outputs.timings.argmax())]
    timing: Timing | None = proposed
    states = [State.DIASTOLE if proposed is Timing.DIASTOLIC else State.SYSTOLE]
    if frame_outputs.checks and map_outputs and map_outputs.systolic_db:
        timing = name_timing(frame_outputs.timings, map_outputs.systolic_db)
        states += [State.DIASTOLE] * (proposed is Timing.CONTINUOUS)
    recurring = _recurring(beats, frame_outputs)
    marks = (each for state in states for each in _marked(beats, frame_outputs, state, recurring[state]))
    stretches = sorted(marks, key=lambda each: each.start_s)
    loudness = Loudness.LOUD if frame_outputs.loud > calibration.loud_above else Loudness.SOFT
    return Murmur(
        timing=timing if timing in calibration.timings else None,
        loudness=loudness if calibration.shows_loudness else None,
        strength=round(_strength(frame_outputs, recurring), 3),
        stretches=tuple(stretches),
    )


def _marked(
    beats: Sequence[Beat], frame_outputs: FrameOutputs, state: State, typical: float
) -> Iterator[Stretch]:
    over = (frame_outputs.murmur_frames > min(0.0, typical - _MARKED_WITHIN)).tolist()
    place = list(State).index(state)
    for beat in beats:
        frames = beat.frames(state)
        start_s, end_s = beat.edges_s[place : place + 2]
        marked = [frame * FRAME_S for frame, is_over in enumerate(over[frames], frames.start) if is_over]
        if len(marked) >= 2:
            start_s, end_s = max(start_s, marked[0] - FRAME_S / 2), min(end_s, marked[-1] + FRAME_S / 2)
            yield Stretch(start_s=round(start_s, 3), end_s=round(end_s, 3))


def _recurring(beats: Sequence[Beat], frame_outputs: FrameOutputs) -> dict[State, float]:
    """The median beat's logit, in systole and in diastole."""
    return {
        state: median([beat_logit(b, frame_outputs, state) for b in beats if b.has(state)] or [-math.inf])
        for state in (State.SYSTOLE, State.DIASTOLE)
    }


def beat_logit(beat: Beat, frame_outputs: FrameOutputs, state: State) -> float:
    """The murmur logit that a third of this state's frames reach."""
    logits = sorted(frame_outputs.murmur_frames[beat.frames(state)].tolist())
    return float(logits[2 * len(logits) // 3])
