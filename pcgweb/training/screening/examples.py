"""The examples that the frame network is fitted to."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from pcgweb.recording import State
from pcgweb.screening.features import BANDS, CHANNELS, HOP, RATE_HZ, WIDE_RANGE, extract
from pcgweb.screening.findings import Timing
from pcgweb.screening.inference import CHECKS
from pcgweb.training.augmentation.augmenter import AugmentedClip, Augmenter, Labels
from pcgweb.training.augmentation.murmurs import strength_at
from pcgweb.training.augmentation.transforms import MURMUR_SPANS, AnnotatedSound
from pcgweb.training.data.datasets import Clip
from pcgweb.training.progress import track

FRAMES = 320
_SAMPLES = FRAMES * HOP

# -1 in any label means "not known". `heart` and `other` number the clips that went in, for splitting.
LABELS = [
    ("murmur", np.int8),
    ("doubt", np.float32),
    ("unsure", np.int8),
    ("timing", np.int8),
    ("loud", np.int8),
    ("checks", np.float32, len(CHECKS)),
    ("heart", np.int32),
    ("other", np.int32),
]
EXAMPLE = np.dtype(
    [
        ("frames", np.float16, (FRAMES, CHANNELS)),
        ("background", np.float32, BANDS),
        ("clock", np.float16, FRAMES),
        ("clean", np.int8, FRAMES),
        ("murmur_frames", np.int8, FRAMES),
        *LABELS,
    ]
)
Examples = NDArray[Any]


def make_examples(
    clips: Sequence[Clip], sounds: Sequence[AnnotatedSound], count: int, *, seed: int
) -> Examples:
    augmenter = Augmenter(clips, sounds, np.random.default_rng(seed), _length)
    examples = np.zeros(count, EXAMPLE)
    for index in track(range(count), "Simulating devices"):
        _write(examples[index], augmenter.draw())
    return examples


def _length(rng: Generator) -> int:
    return _SAMPLES if rng.random() < 0.82 else int(rng.integers(round(1.6 * RATE_HZ), _SAMPLES))


def _write(example: Any, augmented: AugmentedClip) -> None:
    heart, labels, corrupted = augmented.heart, augmented.labels, augmented.corrupted
    features = extract(np.asarray(heart.wave[:_SAMPLES], np.float32), dynamic_range=WIDE_RANGE)
    count, lost = features.frames.shape[1], corrupted[:_SAMPLES:HOP]
    clock = np.where(lost, -1, heart.clock[:_SAMPLES:HOP])
    example["frames"][:count], example["background"] = features.frames.T, features.background
    example["clock"], example["clean"], example["murmur_frames"] = -1, -1, -1
    example["clock"][:count] = clock
    example["clean"][:count] = np.where(lost, 0, np.where((clock >= 0) | labels.clean, 1, -1))
    example["murmur_frames"][:count] = _murmur_frames(labels, clock)
    write_labels(example, augmented)


def _murmur_frames(labels: Labels, clock: NDArray[np.floating]) -> NDArray[np.int_]:
    if labels.murmur is False:
        return np.zeros(len(clock), int)
    # An erased murmur is not a normal heart, and neither can it be heard.
    audible = 1 if labels.losses and labels.losses.worst < 0.6 else -1
    if labels.envelope:
        strength, in_pause = strength_at(labels.envelope, clock), (clock >= 0) & (np.floor(clock) % 2 == 1)
        return np.where(in_pause & (strength > 0.45), audible, np.where(in_pause & (strength == 0), 0, -1))
    if not labels.timing:
        return np.full(len(clock), -1)
    start, end = MURMUR_SPANS[labels.timing]
    quiet = State.SYSTOLE if labels.timing is Timing.DIASTOLIC else State.DIASTOLE
    silent = (np.floor(clock) == list(State).index(quiet)) & (labels.timing is not Timing.CONTINUOUS)
    return np.where((clock >= start) & (clock < end), audible, np.where(silent, 0, -1))


def write_labels(example: Any, augmented: AugmentedClip) -> None:
    labels = augmented.labels
    for name in ("murmur", "unsure", "loud"):
        example[name] = -1 if getattr(labels, name) is None else getattr(labels, name)
    example["timing"] = -1 if labels.timing is None else list(Timing).index(labels.timing)
    if losses := labels.losses:
        gated = -1 if losses.noise_reduction is None else losses.noise_reduction
        example["checks"] = 0, gated, losses.muffled, losses.noisy
    else:
        example["checks"] = 1, -1, -1, -1
    example["doubt"] = labels.doubt
    example["heart"], example["other"] = augmented.heart_clip, augmented.other_clip
