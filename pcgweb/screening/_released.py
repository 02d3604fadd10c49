"""Released calls whose arguments have since been renamed. `pcgweb._aliases` offers each in its old place."""

from collections.abc import Sequence
from dataclasses import dataclass

from pcgweb.recording import Recording, Stretch
from pcgweb.runtime import Model
from pcgweb.screening.calibration import Calibration
from pcgweb.screening.findings import Fault, Murmur, Screening
from pcgweb.screening.inference import FrameOutputs, MapOutputs
from pcgweb.screening.murmur import characterize_murmur, murmur_logit
from pcgweb.screening.quality import find_faults, select_clean_beats
from pcgweb.screening.segmentation import Beat
from pcgweb.screening.verdict import Measurement, decide_screening, measure


@dataclass(frozen=True)
class Hearing:
    recording: Recording
    heard: FrameOutputs
    beats: list[Beat]
    mapped: MapOutputs | None
    hum_hz: int | None = None
    stretch: tuple[Stretch, Measurement] | None = None

    @property
    def measurement(self) -> Measurement:
        return Measurement(self.recording, self.heard, self.beats, self.mapped, self.hum_hz, self.stretch)

    @property
    def score(self) -> float | None:
        return self.measurement.score

    @property
    def unsure(self) -> float:
        return self.measurement.unsure


def hear(recording: Recording, model: Model) -> Hearing:
    found = measure(recording, model)
    return Hearing(
        recording, found.frame_outputs, found.beats, found.map_outputs, found.hum_hz, found.stretch
    )


def judge(hearing: Hearing, calibration: Calibration) -> Screening:
    return decide_screening(hearing.measurement, calibration)


def murmur_score(beats: Sequence[Beat], heard: FrameOutputs, mapped: MapOutputs) -> float:
    return murmur_logit(beats, heard, mapped)


def describe_murmur(beats: Sequence[Beat], heard: FrameOutputs, calibration: Calibration) -> Murmur:
    return characterize_murmur(beats, heard, calibration)


def clean_beats(beats: Sequence[Beat], heard: FrameOutputs) -> list[Beat]:
    return select_clean_beats(beats, heard)


def name_faults(recording: Recording, heard: FrameOutputs, beats: int) -> tuple[Fault, ...]:
    return find_faults(recording, heard, beats)
