"""The one place where a recording gets its verdict."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pcgweb.recording import Recording, Samples
from pcgweb.runtime import Model
from pcgweb.screening.beatmap import map_beats
from pcgweb.screening.calibration import Calibration
from pcgweb.screening.decoder import Beat, count_beats, decode_beats
from pcgweb.screening.features import RATE_HZ
from pcgweb.screening.findings import Quality, Screening, Verdict
from pcgweb.screening.listening import Heard, Mapped, listen, read_map
from pcgweb.screening.murmur import describe_murmur, murmur_score
from pcgweb.screening.quality import FEWEST_BEATS, clean_beats, name_faults, noisy_stretches
from pcgweb.screening.rhythm import describe_rhythm, heart_rate_bpm


@dataclass(frozen=True)
class Hearing:
    """A recording as the networks heard it, before any threshold."""

    recording: Recording
    heard: Heard
    beats: list[Beat]
    mapped: Mapped | None

    @cached_property
    def score(self) -> float | None:
        """None with too few clean beats."""
        return murmur_score(self.beats, self.heard, self.mapped) if self.mapped else None

    @property
    def unsure(self) -> float:
        return (self.heard.unsure + self.mapped.unsure) / 2 if self.mapped else self.heard.unsure


def screen(recording: Recording, model: Model) -> Screening:
    return judge(hear(recording, model), Calibration.of(model.card))


def hear(recording: Recording, model: Model) -> Hearing:
    samples = recording.resampled(RATE_HZ).samples
    heard, beats = find_beats(samples, model)
    beat_map = map_beats(samples, beats) if count_beats(beats) >= FEWEST_BEATS else None
    return Hearing(recording, heard, beats, read_map(beat_map, model) if beat_map else None)


def find_beats(samples: Samples, model: Model) -> tuple[Heard, list[Beat]]:
    """The clean beats, which the frame network finds alone."""
    heard = listen(samples if samples.size else np.zeros(1, np.float32), model)
    return heard, clean_beats(decode_beats(heard.states), heard)


def judge(hearing: Hearing, calibration: Calibration) -> Screening:
    recording, heard, beats = hearing.recording, hearing.heard, hearing.beats
    probability = calibration.probability(hearing.score)
    verdict = decide(probability, hearing.unsure, calibration)
    usable = verdict is not Verdict.INCONCLUSIVE
    return Screening(
        verdict=verdict,
        murmur_probability=probability if usable else None,
        heart_rate_bpm=heart_rate_bpm(beats, heard.states),
        quality=Quality(
            faults=() if usable else name_faults(recording, heard, count_beats(beats)),
            clean_beats=count_beats(beats),
            noisy=noisy_stretches(beats, recording.duration_s),
        ),
        rhythm=describe_rhythm(beats) if usable else None,
        murmur=describe_murmur(beats, heard, calibration) if verdict is Verdict.MURMUR else None,
        segments=tuple(segment for beat in beats for segment in beat.segments()),
    )


def decide(probability: float | None, unsure: float, calibration: Calibration) -> Verdict:
    """A murmur heard through noise still counts. Hearing none counts only where one could have been heard."""
    if probability is None:
        return Verdict.INCONCLUSIVE
    if probability >= calibration.threshold:
        return Verdict.MURMUR
    return Verdict.INCONCLUSIVE if unsure > calibration.unsure_above else Verdict.NO_MURMUR
