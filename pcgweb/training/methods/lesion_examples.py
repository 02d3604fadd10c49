"""What the five-class stage learns from: every class from each source, through simulated devices."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from pcgweb.methods.declaration import FeatureSet
from pcgweb.methods.prediction import NORMAL, CannotRunError
from pcgweb.recording import Recording
from pcgweb.screening.features import RATE_HZ
from pcgweb.training.augmentation import devices, murmurs, transforms
from pcgweb.training.augmentation.waveforms import Wave
from pcgweb.training.data.datasets import Clip, read_states
from pcgweb.training.job import Arrays, Job
from pcgweb.training.methods.labels import FIVE_CLASSES
from pcgweb.training.methods.table import Table
from pcgweb.training.progress import track

# Each lesion's murmur as the textbooks describe it.
_MURMURS = {
    "as": ("mid_systolic", "loud_ejection"),
    "mr": ("holosystolic", "holosystolic", "loud_holosystolic"),
    "ms": ("rumble",),
    "mvp": ("late_systolic",),
}
_DEVICE: dict[devices.Distortion, float] = {
    devices.colour: 0.8,
    devices.resonance: 0.2,
    devices.high_pass: 0.25,
    devices.saturation: 0.1,
    devices.low_pass: 0.3,
    devices.hiss: 0.4,
}
_COPIES_OF_A_TEACHING_CLIP = 3
_HEART_S = (5, 9)
_PIECES = 2


def example_table(features: FeatureSet, clips: Sequence[Clip], job: Job) -> Table:
    """Yaseen's clips, and one normal heart of each CirCor child with each lesion's synthetic murmur."""
    annotated = [
        clip for clip in clips if clip.source == "circor" and clip.label == NORMAL and clip.states_path
    ]
    originals = [clip for clip in clips if clip.source == "yaseen"]
    originals += {clip.subject: clip for clip in annotated}.values()

    def compute() -> Arrays:
        rng = np.random.default_rng(job.seed)
        x, clip_index = [], []
        for number in track(range(len(originals)), "Examples of lesions"):
            for label, wave in _versions(rng, originals[number], job):
                with suppress(CannotRunError):
                    rows = features.inputs(Recording(wave, RATE_HZ), job.options, _PIECES)
                    x += list(rows)
                    clip_index += [number * len(FIVE_CLASSES) + FIVE_CLASSES.index(label)] * len(rows)
        return {"x": np.array(x), "owner": np.array(clip_index)}

    stage = job.checkpoint(f"{features.name}-lesion-examples", originals, compute)
    labelled = [replace(clip, label=label) for clip in originals for label in FIVE_CLASSES]
    return Table(features.name, labelled, stage["x"], stage["owner"], np.zeros(len(stage["x"]), bool))


def _versions(rng: Generator, clip: Clip, job: Job) -> Iterator[tuple[str, Wave]]:
    wave = clip.read().resampled(RATE_HZ).samples
    if clip.source == "yaseen":
        yield clip.label, wave
        for _ in range(job.steps(_COPIES_OF_A_TEACHING_CLIP)):
            yield clip.label, devices.pass_through(rng, wave, _DEVICE)
        return
    heart = transforms.annotated_part(transforms.AnnotatedSound.of(wave, read_states(clip)))
    if heart is None or len(heart.wave) < _HEART_S[0] * RATE_HZ:
        return
    # Children's hearts beat faster than those of most patients with these lesions.
    heart = transforms.sped_up(transforms.crop(rng, heart, _HEART_S[1] * RATE_HZ), rng.uniform(0.7, 1))
    yield NORMAL, devices.pass_through(rng, heart.wave, _DEVICE)
    for lesion, kinds in _MURMURS.items():
        diseased, _ = transforms.with_kind_of_murmur(rng, heart, murmurs.KINDS[str(rng.choice(kinds))])
        yield lesion, devices.pass_through(rng, diseased.wave, _DEVICE)
