"""Runs the screening model: a frame network and a map network, side by side in one graph."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pcgweb.dsp.arrays import zero_padded
from pcgweb.recording import Samples
from pcgweb.runtime import Model
from pcgweb.screening.beatmap import BeatMap
from pcgweb.screening.features import BANDS, WIDE_RANGE, extract
from pcgweb.screening.findings import Fault
from pcgweb.screening.timing import systolic_levels_db

# The faults that both networks give a logit for, in the order of their outputs.
CHECKS = (Fault.NO_HEARTBEAT, Fault.NOISE_REDUCTION, Fault.MUFFLED, Fault.TOO_NOISY)
_SILENT_PEAK = 1e-5
# The frame network halves time twice.
_FRAME_BLOCK = 4


@dataclass(frozen=True)
class FrameOutputs:
    """The frame network's outputs.

    By frame: the probability of each state and that the heart is cleanly audible, and a murmur logit.
    For the average clean beat, logits: a murmur, a recording that a listener would not vouch for, a loud
    murmur, each timing, and each of CHECKS where the model has them. `peaks` is the sound's own
    level by frame, and `bands` that of each band above its background.
    """

    states: NDArray[np.float32]
    clean: NDArray[np.float32]
    murmur_frames: NDArray[np.float32]
    murmur: float
    unsure: float
    loud: float
    timings: NDArray[np.float32]
    checks: tuple[float, ...] = ()
    peaks: NDArray[np.float32] | None = None
    bands: NDArray[np.float32] | None = None


@dataclass(frozen=True)
class MapOutputs:
    """The map network's logits, with the meanings that they have in `FrameOutputs`.

    `systolic_db` is the map's own level in early, mid and late systole.
    """

    murmur: float
    unsure: float
    checks: tuple[float, ...] = ()
    systolic_db: tuple[float, float, float] | None = None


def has_checks(model: Model) -> bool:
    """Whether the model checks audibility. One that does not is given sound just as it was in training."""
    return "checks" in model.outputs


def infer_frames(samples: Samples, model: Model) -> FrameOutputs:
    features = extract(samples, dynamic_range=WIDE_RANGE) if has_checks(model) else extract(samples)
    count = features.frames.shape[1]
    frames = zero_padded(features.frames, 0, -count % _FRAME_BLOCK).T
    out = model.run_part(frames=frames, background=features.background)
    # The network carries a rhythm on into the digital silence before and after the sound.
    alive = features.frames[-2] > _SILENT_PEAK
    sounding = features.frames[-1] * np.maximum.accumulate(alive) * np.maximum.accumulate(alive[::-1])[::-1]
    murmur, unsure, loud = out["whole"][:3].tolist()
    return FrameOutputs(
        states=out["states"][:, :count] * sounding,
        clean=out["clean"][:count] * sounding,
        murmur_frames=out["murmur"][:count],
        murmur=murmur,
        unsure=unsure,
        loud=loud,
        timings=out["whole"][3:],
        checks=tuple(map(float, out.get("checks", ()))),
        peaks=features.frames[-2],
        bands=features.frames[:BANDS],
    )


def infer_map(beat_map: BeatMap, model: Model) -> MapOutputs:
    out = model.run_part(levels=beat_map.levels, facts=beat_map.facts)
    murmur, unsure = out["mapped"][:2].tolist()
    return MapOutputs(
        murmur, unsure, tuple(map(float, out.get("mapped_checks", ()))), systolic_levels_db(beat_map)
    )
