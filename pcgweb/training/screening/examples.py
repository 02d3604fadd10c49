"""Makes the network's training examples: hearts and other sounds, heard through simulated devices."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from pcgweb.audio.simulator import simulate
from pcgweb.dsp.envelopes import moving_mean
from pcgweb.recording import State
from pcgweb.screening.features import BANDS, CHANNELS, HOP, RATE_HZ, extract
from pcgweb.screening.findings import Timing
from pcgweb.training.datasets import MANIFEST, NOT_A_HEART, Clip, has_valve_disease
from pcgweb.training.progress import track
from pcgweb.training.screening import devices, hearts
from pcgweb.training.screening.hearts import MURMUR_SPANS, Heart
from pcgweb.training.screening.shaping import Wave, beat_level, between, decibels, place, rms, wander, white
from pcgweb.training.screening.sounds import SOUNDS, breath, handling, room, voice

FRAMES = 320
_SAMPLES = FRAMES * HOP

# -1 in any label means "not known". `heart` and `other` number the clips that went in, for splitting.
EXAMPLE = np.dtype(
    [
        ("frames", np.float16, (FRAMES, CHANNELS)),
        ("background", np.float32, BANDS),
        ("clock", np.float16, FRAMES),
        ("clean", np.int8, FRAMES),
        ("murmur_frames", np.int8, FRAMES),
        ("murmur", np.int8),
        ("doubt", np.float32),
        ("unsure", np.int8),
        ("timing", np.int8),
        ("loud", np.int8),
        ("heart", np.int32),
        ("other", np.int32),
    ]
)
Examples = NDArray[Any]

CIRCOR_TIMINGS = {
    "Early-systolic": Timing.EARLY_SYSTOLIC,
    "Mid-systolic": Timing.MID_SYSTOLIC,
    "Holosystolic": Timing.HOLOSYSTOLIC,
}
# Shares of the examples, by source and kind of label. Any other pair gets _OTHER_SHARE.
_SHARES = {
    ("circor", "normal"): 32,
    ("circor", "murmur"): 14,
    ("circor", "unlabelled"): 4,
    ("cinc-a", "normal"): 4,
    ("cinc-a", "diseased"): 4,
    ("cinc-b", "normal"): 5,
    ("cinc-e", "normal"): 7,
    ("bmdhs", "normal"): 3,
    ("bmdhs", "diseased"): 4,
    ("pascal-b", "normal"): 3,
    ("pascal-b", "murmur"): 1.5,
    ("yaseen", "murmur"): 1.5,
}
_OTHER_SHARE = 0.6
_SIMULATED, _NOT_A_HEART = 0.03, 0.12


@dataclass(frozen=True)
class _Labels:
    """`doubt` is the chance that a murmur label holds for the patient but cannot be heard in this sound."""

    murmur: bool | None = None
    doubt: float = 0.0
    timing: Timing | None = None
    loud: bool | None = None
    unsure: bool | None = None
    clean: bool = True


def circor_traits(clip: Clip) -> tuple[Timing | None, bool | None]:
    """The timing of a CirCor patient's murmur, and whether it is louder than grade I."""
    grade = clip.facts.get("Systolic murmur grading")
    return CIRCOR_TIMINGS.get(
        clip.facts.get("Systolic murmur timing", "")
    ), grade != "I/VI" if grade else None


def is_most_audible(clip: Clip) -> bool:
    return clip.facts["Most audible location"] == clip.path.stem.split("_")[1]


def make_examples(clips: Sequence[Clip], sounds: Sequence[Heart], count: int, *, seed: int) -> Examples:
    maker = _Maker(clips, sounds, np.random.default_rng(seed))
    examples = np.zeros(count, EXAMPLE)
    for index in track(range(count), "Simulating devices"):
        maker.fill(examples[index])
    return examples


def _labels_of(clip: Clip) -> _Labels:
    readable = clip.facts.get("quality") != "0"
    if has_valve_disease(clip):
        return _Labels(murmur=True, doubt=0.5, clean=readable)
    if clip.source == MANIFEST:
        return _Labels(clip.murmur, doubt=0.03, unsure=clip.label == "unknown", clean=False)
    if clip.source != "circor":
        return _Labels(
            clip.murmur, doubt=0.2 if clip.source in ("cinc-b", "yaseen") else 0.03, clean=readable
        )
    if not clip.murmur:
        absent = clip.label == "normal"
        return _Labels(False if absent else None, unsure=clip.label == "unknown", clean=False)
    timing, loud = circor_traits(clip)
    return _Labels(
        True, 0.01, timing, loud if is_most_audible(clip) or not loud else None, unsure=False, clean=False
    )


def _kind_of(clip: Clip) -> str:
    if has_valve_disease(clip):
        return "diseased"
    murmur = _labels_of(clip).murmur
    return "unlabelled" if murmur is None else "murmur" if murmur else "normal"


class _Maker:
    def __init__(self, clips: Sequence[Clip], sounds: Sequence[Heart], rng: Generator) -> None:
        self.rng, self.clips, self.hearts = rng, clips, sounds
        self.others = [number for number, clip in enumerate(clips) if clip.label == NOT_A_HEART]
        groups = defaultdict(list)
        for number, clip in enumerate(clips):
            if clip.label != NOT_A_HEART and len(self.hearts[number].wave) > 1.5 * RATE_HZ:
                groups[clip.source, _kind_of(clip)].append(number)
        self.groups = list(groups.values())
        shares = np.array([_SHARES.get(key, _OTHER_SHARE) for key in groups])
        self.shares = shares / shares.sum()

    def fill(self, example: Any) -> None:
        rng, draw = self.rng, self.rng.random()
        example["heart"] = example["other"] = -1
        if draw < _NOT_A_HEART:
            wave = self._other_sound(example, self._length())
            wave = wave / rms(wave) + room(rng, len(wave)) * decibels(rng, -70, -10)
            heart, labels = Heart.of(wave, ()), _Labels(clean=False)
            ruined = np.ones(len(wave), bool)
        else:
            heart, labels = self._simulated() if draw < _NOT_A_HEART + _SIMULATED else self._recorded(example)
            heart, labels, ruined = self._disturbed(example, heart, labels)
        wave = heart.wave
        if rng.random() < 0.85:
            coloured = devices.pass_through(rng, wave, devices.ACOUSTICS)
            harsh = devices.pass_through(rng, coloured, devices.HARSH)
            wave = devices.pass_through(rng, harsh, devices.OUTPUT)
            if harsh is not coloured:
                labels = replace(labels, doubt=max(labels.doubt, 0.27), loud=None)
            if rng.random() < 0.3:
                wave = wave + white(rng, len(wave)) * beat_level(wave) * decibels(rng, -70, -40)
        _write(example, replace(heart, wave=wave), labels, ruined)

    def _length(self) -> int:
        return (
            _SAMPLES if self.rng.random() < 0.82 else int(self.rng.integers(round(1.6 * RATE_HZ), _SAMPLES))
        )

    def _recorded(self, example: Any) -> tuple[Heart, _Labels]:
        rng = self.rng
        group = self.groups[rng.choice(len(self.groups), p=self.shares)]
        example["heart"] = number = group[rng.integers(len(group))]
        labels, length = _labels_of(self.clips[number]), self._length()
        speed = between(rng, 0.72, 1.25) if rng.random() < 0.7 else 1.0
        heart = hearts.crop(rng, self.hearts[number], round(length * speed))
        if speed != 1:
            heart = hearts.sped_up(heart, speed)
        if part := hearts.annotated_part(heart):
            if rng.random() < 0.12:
                heart = part = hearts.with_pauses(rng, part)
            if rng.random() < 0.12:
                heart = part = hearts.muffled(rng, part)
            if labels.murmur is False and rng.random() < 0.16:
                timing = list(Timing)[rng.choice(4, p=[0.2, 0.25, 0.25, 0.3])]
                heart, labels = hearts.with_murmur(rng, part, timing), _Labels(True, 0.01, timing)
            elif rng.random() < 0.08:
                heart = hearts.with_extra_sound(rng, part)
        return heart.taken(slice(length)), labels

    def _simulated(self) -> tuple[Heart, _Labels]:
        rng = self.rng
        timing = list(Timing)[rng.integers(4)] if rng.random() < 0.35 else None
        level = between(rng, 0.04, 0.35)
        simulation = simulate(
            seed=int(rng.integers(2**20, 2**31)),
            duration_s=self._length() / RATE_HZ,
            rate_hz=RATE_HZ,
            heart_rate_bpm=between(rng, 32, 215),
            murmur=None if timing is None else timing.value,
            murmur_level=level,
            noise_level=between(rng, 0.0005, level / 4),
            irregularity=float(rng.choice([0, 0.02, 0.05, 0.2])),
        )
        return Heart.of(simulation.recording.samples, simulation.segments), _Labels(
            bool(timing), 0.01, timing
        )

    def _disturbed(
        self, example: Any, heart: Heart, labels: _Labels
    ) -> tuple[Heart, _Labels, NDArray[np.bool_]]:
        """Noise throughout, or a stretch that is lost. Also tells which samples no longer show the heart."""
        rng, wave, count = self.rng, heart.wave, len(heart.wave)
        ruined, level = np.zeros(count, bool), rms(wave)
        if rng.random() < 0.35:
            noise = breath(rng, count) if rng.random() < 0.2 else self._other_sound(example, count)
            gain = decibels(rng, -30, -8 if labels.murmur else 3)
            noise = noise * (gain * level / rms(noise))
            wave = wave + noise
            labels = replace(labels, doubt=max(labels.doubt, 0.1), unsure=labels.unsure or None)
        elif rng.random() < 0.08:
            # Talk, crying or rubbing that drowns the heart wherever it is loud.
            noise = (voice if rng.random() < 0.6 else handling)(rng, count)
            noise = noise * (wander(rng, count, 0.7).clip(min=0) * decibels(rng, 6, 20) * level / rms(noise))
            wave, ruined = wave + noise, moving_mean(noise * noise, RATE_HZ // 4) > (4 * level) ** 2
            labels = replace(labels, doubt=max(labels.doubt, 0.2), unsure=labels.unsure or None)
        if rng.random() < 0.2:
            length = min(count // 2, round(between(rng, 0.25, 3) * RATE_HZ))
            start = int(rng.choice([0, count - length, *rng.integers(0, count - length, 2)]))
            ruined[start : start + length] = True
            if rng.random() < 0.5:
                noise = handling(rng, length)
                noise = noise / rms(noise) + 0.7 * room(rng, length)
                gain = decibels(rng, 10, 26)
            else:
                # The microphone leaves the chest.
                lifted = np.pad(np.ones(length), (start, count - start - length))
                wave = wave * (1 - moving_mean(lifted, 60))
                noise, gain = self._other_sound(example, length), decibels(rng, -50, 10)
            wave = wave.astype(np.float32)
            place(wave, noise * (gain * level / rms(noise)), start)
            labels = replace(labels, unsure=labels.unsure or None)
        return replace(heart, wave=wave), labels, ruined

    def _other_sound(self, example: Any, count: int) -> Wave:
        rng = self.rng
        if not self.others or example["other"] >= 0 or rng.random() < 0.7:
            return list(SOUNDS.values())[rng.integers(len(SOUNDS))](rng, count)
        example["other"] = first = self.others[rng.integers(len(self.others))]
        if rng.random() < 0.5:
            long_ones = [number for number in self.others if len(self.hearts[number].wave) > 3 * RATE_HZ]
            example["other"] = first = rng.choice(long_ones or self.others)
        same = [number for number in self.others if self.clips[number].subject == self.clips[first].subject]
        return strung_together(rng, [self.hearts[number].wave for number in same], count)


def strung_together(rng: Generator, waves: Sequence[Wave], count: int) -> Wave:
    """Random pieces of these sounds in a row, such as spoken digits with pauses between them."""
    result, start, pause = np.zeros(count, np.float32), 0, int(rng.integers(1, 1200))
    while start < count:
        wave = waves[int(rng.integers(len(waves)))]
        piece = wave[rng.integers(max(1, len(wave) - count)) :][:count]
        place(result, piece, start)
        start += len(piece) + pause // 2 + int(rng.integers(pause))
    return result


def _write(example: Any, heart: Heart, labels: _Labels, ruined: NDArray[np.bool_]) -> None:
    features = extract(np.asarray(heart.wave[:_SAMPLES], np.float32))
    count, lost = features.frames.shape[1], ruined[:_SAMPLES:HOP]
    clock = np.where(lost, -1, heart.clock[:_SAMPLES:HOP])
    example["frames"][:count], example["background"] = features.frames.T, features.background
    example["clock"], example["clean"], example["murmur_frames"] = -1, -1, -1
    example["clock"][:count] = clock
    example["clean"][:count] = np.where(lost, 0, np.where((clock >= 0) | labels.clean, 1, -1))
    if labels.murmur is False:
        example["murmur_frames"][:count] = 0
    elif labels.timing:
        start, end = MURMUR_SPANS[labels.timing]
        quiet = State.SYSTOLE if labels.timing is Timing.DIASTOLIC else State.DIASTOLE
        known = np.where(np.floor(clock) == list(State).index(quiet), 0, -1)
        example["murmur_frames"][:count] = np.where((clock >= start) & (clock < end), 1, known)
    for name in ("murmur", "unsure", "loud"):
        example[name] = -1 if getattr(labels, name) is None else getattr(labels, name)
    example["timing"] = -1 if labels.timing is None else list(Timing).index(labels.timing)
    example["doubt"] = labels.doubt
