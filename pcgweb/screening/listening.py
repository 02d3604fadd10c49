"""Runs the screening network."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pcgweb.recording import Samples
from pcgweb.runtime import Model
from pcgweb.screening.features import extract

_SILENT_PEAK = 1e-5


@dataclass(frozen=True)
class Heard:
    """The network's outputs.

    By frame: the chance of each state, the chance that the heart is cleanly audible, and a murmur logit.
    For the average clean beat, logits: a murmur, a recording that a listener would not vouch for, a loud
    murmur, and each timing.
    """

    states: NDArray[np.float32]
    clean: NDArray[np.float32]
    murmur_frames: NDArray[np.float32]
    murmur: float
    unsure: float
    loud: float
    timings: NDArray[np.float32]


def listen(samples: Samples, model: Model) -> Heard:
    features = extract(samples)
    count = features.frames.shape[1]
    # The network halves time twice.
    frames = np.pad(features.frames.T, ((0, -count % 4), (0, 0)))
    out = model.run(frames=frames, background=features.background)
    # The network carries a rhythm on into the digital silence before and after the sound.
    alive = features.frames[-2] > _SILENT_PEAK
    sounding = features.frames[-1] * np.maximum.accumulate(alive) * np.maximum.accumulate(alive[::-1])[::-1]
    murmur, unsure, loud = out["whole"][:3].tolist()
    return Heard(
        states=out["states"][:, :count] * sounding,
        clean=out["clean"][:count] * sounding,
        murmur_frames=out["murmur"][:count],
        murmur=murmur,
        unsure=unsure,
        loud=loud,
        timings=out["whole"][3:],
    )
