"""What the networks learn from: hearts and other sounds, passed through simulated devices."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import get_args

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from pcgweb.dsp.envelopes import moving_mean
from pcgweb.screening.features import RATE_HZ
from pcgweb.screening.findings import Timing
from pcgweb.simulator import ExtraSound, MurmurShape, simulate
from pcgweb.training.augmentation import audibility, devices, murmurs, transforms
from pcgweb.training.augmentation.audibility import Losses
from pcgweb.training.augmentation.noises import SOUNDS, breath, handling, room, voice
from pcgweb.training.augmentation.paired_sounds import PAIRED_SOUNDS
from pcgweb.training.augmentation.transforms import AnnotatedSound
from pcgweb.training.augmentation.waveforms import (
    Wave,
    beat_level,
    decibels,
    log_uniform,
    place,
    random_curve,
    rms,
    white_noise,
)
from pcgweb.training.data.datasets import MANIFEST, NOT_A_HEART, Clip, has_valve_disease

CIRCOR_TIMINGS = {
    "Early-systolic": Timing.EARLY_SYSTOLIC,
    "Mid-systolic": Timing.MID_SYSTOLIC,
    "Holosystolic": Timing.HOLOSYSTOLIC,
}
# Shares of the examples, by source and kind of label. Any other pair gets _OTHER_SHARE.
_SHARES = {
    ("circor", "normal"): 34,
    ("circor", "murmur"): 14,
    ("circor", "unlabelled"): 4,
    ("cinc-a", "normal"): 4,
    ("cinc-a", "diseased"): 4,
    ("cinc-b", "normal"): 5,
    ("cinc-e", "normal"): 7,
    ("bmdhs", "normal"): 4,
    ("bmdhs", "diseased"): 4,
    ("pascal-a", "normal"): 1,
    ("pascal-b", "normal"): 4,
    ("pascal-b", "murmur"): 1.5,
    ("yaseen", "murmur"): 1.5,
}
_OTHER_SHARE = 0.6
_SIMULATED, _NOT_A_HEART, _PULSES = 0.04, 0.15, 0.055
# The doubt about a murmur once a device may have erased it.
_ERASED = 0.3
_SIMULATED_TIMINGS = {"blow": Timing.DIASTOLIC, "rumble": Timing.DIASTOLIC}


@dataclass(frozen=True)
class Labels:
    """`doubt` is the chance that a murmur label holds for the patient but cannot be heard in this sound.

    `envelope` is known for a murmur that is synthetic. `losses` is None for a sound that is not a heart.
    """

    murmur: bool | None = None
    doubt: float = 0.0
    timing: Timing | None = None
    loud: bool | None = None
    unsure: bool | None = None
    clean: bool = True
    envelope: murmurs.Envelope | None = None
    losses: Losses | None = field(default_factory=Losses)


@dataclass(frozen=True)
class AugmentedClip:
    """`corrupted` marks the samples that no longer show the heart. The clips in it are numbered, or -1.

    `pairs` holds the samples that could be taken for S1 and S2 in a sound that is not a heart.
    """

    heart: AnnotatedSound
    labels: Labels
    corrupted: NDArray[np.bool_]
    heart_clip: int
    other_clip: int
    pairs: NDArray[np.float64] | None = None


def circor_description(clip: Clip) -> tuple[Timing | None, bool | None]:
    """The timing of a CirCor patient's murmur, and whether it is louder than grade I."""
    grade = clip.facts.get("Systolic murmur grading")
    return CIRCOR_TIMINGS.get(
        clip.facts.get("Systolic murmur timing", "")
    ), grade != "I/VI" if grade else None


def is_most_audible(clip: Clip) -> bool:
    return clip.facts["Most audible location"] == clip.path.stem.split("_")[1]


def _labels_of(clip: Clip) -> Labels:
    readable = clip.facts.get("quality") != "0"
    if has_valve_disease(clip):
        return Labels(murmur=True, doubt=0.5, clean=readable)
    if clip.source == MANIFEST:
        return Labels(clip.murmur, doubt=0.03, unsure=clip.label == "unknown", clean=False)
    if clip.source == "yaseen":
        # Many of these teaching clips are silent between the beats, and nothing says which were gated.
        return Labels(clip.murmur, doubt=0.1, losses=Losses(noise_reduction=None))
    if clip.source != "circor":
        return Labels(clip.murmur, doubt=0.2 if clip.source == "cinc-b" else 0.03, clean=readable)
    if not clip.murmur:
        absent = clip.label == "normal"
        return Labels(False if absent else None, unsure=clip.label == "unknown", clean=False)
    timing, loud = circor_description(clip)
    return Labels(
        True, 0.01, timing, loud if is_most_audible(clip) or not loud else None, unsure=False, clean=False
    )


def _kind_of(clip: Clip) -> str:
    if has_valve_disease(clip):
        return "diseased"
    murmur = _labels_of(clip).murmur
    return "unlabelled" if murmur is None else "murmur" if murmur else "normal"


class Augmenter:
    """Draws augmented clips without end. `length` draws an example's number of samples."""

    def __init__(
        self,
        clips: Sequence[Clip],
        sounds: Sequence[AnnotatedSound],
        rng: Generator,
        length: Callable[[Generator], int],
    ) -> None:
        self.rng, self.clips, self.hearts, self.length = rng, clips, sounds, length
        self._heart = self._other = -1
        self.others = [number for number, clip in enumerate(clips) if clip.label == NOT_A_HEART]
        groups = defaultdict(list)
        for number, clip in enumerate(clips):
            if clip.label != NOT_A_HEART and len(self.hearts[number].wave) > 1.5 * RATE_HZ:
                groups[clip.source, _kind_of(clip)].append(number)
        self.groups = list(groups.values())
        shares = np.array([_SHARES.get(key, _OTHER_SHARE) for key in groups])
        self.shares = shares / shares.sum()

    def draw(self, *, hearts_only: bool = False) -> AugmentedClip:
        """With `hearts_only`, the only other sounds are those that beat in pairs."""
        rng, draw = self.rng, self.rng.uniform((_NOT_A_HEART - _PULSES) * hearts_only, 1)
        self._heart, self._other, pairs = -1, -1, None
        if draw < _NOT_A_HEART:
            if draw < _NOT_A_HEART - _PULSES:
                wave = self._other_sound(self.length(rng))
            else:
                pulses = list(PAIRED_SOUNDS.values())[rng.choice(3, p=[0.65, 0.25, 0.1])](
                    rng, self.length(rng)
                )
                wave, pairs = pulses.wave, pulses.pairs
            wave = wave / rms(wave) + room(rng, len(wave)) * decibels(rng, -80, -10)
            heart, labels = AnnotatedSound.of(wave, ()), Labels(clean=False, losses=None)
            corrupted = np.ones(len(wave), bool)
        else:
            heart, labels = self._simulated() if draw < _NOT_A_HEART + _SIMULATED else self._recorded()
            heart, labels, corrupted = self._disturbed(heart, labels)
        wave = heart.wave
        if rng.random() < (0.85 if labels.losses else 0.6):
            wave, labels = self._through_device(wave, labels)
        if labels.losses and (worst := labels.losses.worst):
            labels = replace(labels, doubt=max(labels.doubt, _ERASED * worst), unsure=labels.unsure or None)
        return AugmentedClip(replace(heart, wave=wave), labels, corrupted, self._heart, self._other, pairs)

    def _through_device(self, wave: Wave, labels: Labels) -> tuple[Wave, Labels]:
        rng = self.rng
        wave, losses, steps = audibility.with_device(rng, wave, labels.losses or Losses())
        if any(step in devices.HARSH for step in steps):
            labels = replace(labels, doubt=max(labels.doubt, 0.08), loud=None)
        if rng.random() < 0.35:
            quiet, wave = (
                wave,
                wave + white_noise(rng, len(wave)) * beat_level(wave) * decibels(rng, -85, -45),
            )
            losses = replace(losses, noisy=max(losses.noisy, audibility.masked(quiet, wave)))
        return wave, replace(labels, losses=labels.losses and losses)

    def _recorded(self) -> tuple[AnnotatedSound, Labels]:
        rng = self.rng
        group = self.groups[rng.choice(len(self.groups), p=self.shares)]
        self._heart = number = group[rng.integers(len(group))]
        labels, length = _labels_of(self.clips[number]), self.length(rng)
        speed = log_uniform(rng, 0.72, 1.25) if rng.random() < 0.7 else 1.0
        heart = transforms.crop(rng, self.hearts[number], round(length * speed))
        if speed != 1:
            heart = transforms.sped_up(heart, speed)
        if part := transforms.annotated_part(heart):
            if rng.random() < 0.22:
                heart = part = (
                    transforms.with_pauses if rng.random() < 0.5 else transforms.with_early_beats
                )(rng, part)
            if rng.random() < 0.12:
                heart = part = transforms.muffled(rng, part)
            if rng.random() < 0.13:
                heart = part = transforms.with_extra_sound(rng, part)
            if labels.murmur is False and rng.random() < 0.22:
                kind = murmurs.draw_kind(rng)
                heart, envelope = transforms.with_kind_of_murmur(rng, part, kind)
                labels = Labels(True, 0.01, kind.timing, envelope=envelope, losses=labels.losses)
        return heart.taken(slice(length)), labels

    def _simulated(self) -> tuple[AnnotatedSound, Labels]:
        rng, shapes, extras = self.rng, get_args(MurmurShape), get_args(ExtraSound)
        shape = shapes[rng.integers(len(shapes))] if rng.random() < 0.38 else None
        level = log_uniform(rng, 0.003, 0.06) if shape == "blow" else log_uniform(rng, 0.04, 0.9)
        rate_bpm = log_uniform(rng, 32, 230)
        simulation = simulate(
            seed=int(rng.integers(2**20, 2**31)),
            duration_s=self.length(rng) / RATE_HZ,
            rate_hz=RATE_HZ,
            heart_rate_bpm=rate_bpm,
            murmur=shape,
            murmur_level=level,
            noise_level=log_uniform(rng, 0.0005, min(0.09, level * (2 if shape == "blow" else 0.25))),
            irregularity=float(rng.choice([0, 0.02, 0.05, 0.2])),
            extra_sound=extras[rng.integers(len(extras))] if rate_bpm < 130 and rng.random() < 0.3 else None,
            extra_level=log_uniform(rng, 0.15, 0.9),
        )
        timing = shape and (_SIMULATED_TIMINGS.get(shape) or Timing(shape))
        return AnnotatedSound.of(simulation.recording.samples, simulation.segments), Labels(
            bool(shape), 0.01, timing
        )

    def _disturbed(
        self, heart: AnnotatedSound, labels: Labels
    ) -> tuple[AnnotatedSound, Labels, NDArray[np.bool_]]:
        """Noise throughout, or a stretch that is lost. Also tells which samples no longer show the heart."""
        rng, wave, count = self.rng, heart.wave, len(heart.wave)
        corrupted, level = np.zeros(count, bool), rms(wave)
        if rng.random() < 0.28:
            noise = breath(rng, count) if rng.random() < 0.2 else self._other_sound(count)
            wave = wave + noise * (decibels(rng, -32, 1) * level / rms(noise))
            losses = replace(labels.losses or Losses(), noisy=audibility.masked(heart.wave, wave))
            labels = replace(
                labels, doubt=max(labels.doubt, 0.05), unsure=labels.unsure or None, losses=losses
            )
        elif rng.random() < 0.06:
            # Talk, crying or rubbing that masks the heart wherever it is loud.
            noise = (voice if rng.random() < 0.6 else handling)(rng, count)
            noise = noise * (
                random_curve(rng, count, 0.7).clip(min=0) * decibels(rng, 6, 20) * level / rms(noise)
            )
            wave, corrupted = wave + noise, moving_mean(noise * noise, RATE_HZ // 4) > (4 * level) ** 2
            labels = replace(labels, doubt=max(labels.doubt, 0.2), unsure=labels.unsure or None)
        if rng.random() < 0.17:
            length = min(count // 2, round(log_uniform(rng, 0.25, 3) * RATE_HZ))
            start = int(rng.choice([0, count - length, *rng.integers(0, count - length, 2)]))
            corrupted[start : start + length] = True
            if rng.random() < 0.5:
                noise = handling(rng, length)
                noise = noise / rms(noise) + 0.7 * room(rng, length)
                gain = decibels(rng, 10, 26)
            else:
                # The microphone leaves the chest.
                lifted = np.pad(np.ones(length), (start, count - start - length))
                wave = wave * (1 - moving_mean(lifted, 60))
                noise, gain = self._other_sound(length), decibels(rng, -50, 10)
            wave = wave.astype(np.float32)
            place(wave, noise * (gain * level / rms(noise)), start)
            labels = replace(labels, unsure=labels.unsure or None)
        return replace(heart, wave=wave), labels, corrupted

    def _other_sound(self, count: int) -> Wave:
        rng = self.rng
        if not self.others or self._other >= 0 or rng.random() < 0.7:
            return list(SOUNDS.values())[rng.integers(len(SOUNDS))](rng, count)
        self._other = first = self.others[rng.integers(len(self.others))]
        if rng.random() < 0.5:
            long_ones = [number for number in self.others if len(self.hearts[number].wave) > 3 * RATE_HZ]
            self._other = first = rng.choice(long_ones or self.others)
        same = [number for number in self.others if self.clips[number].subject == self.clips[first].subject]
        return concatenate_pieces(rng, [self.hearts[number].wave for number in same], count)


def concatenate_pieces(rng: Generator, waves: Sequence[Wave], count: int) -> Wave:
    """Random pieces of these sounds in a row, such as spoken digits with pauses between them."""
    result, start, pause = np.zeros(count, np.float32), 0, int(rng.integers(1, 1200))
    while start < count:
        wave = waves[int(rng.integers(len(waves)))]
        piece = wave[rng.integers(max(1, len(wave) - count)) :][:count]
        place(result, piece, start)
        start += len(piece) + pause // 2 + int(rng.integers(pause))
    return result
