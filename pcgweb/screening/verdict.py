"""The one place where a recording gets its verdict."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pcgweb.dsp.hum import remove_hum
from pcgweb.recording import Recording, Samples, Stretch
from pcgweb.runtime import Model, load_model
from pcgweb.screening.arrhythmia import MODEL_NAME as RHYTHM_MODEL
from pcgweb.screening.beatmap import WIDE_MAP_RANGE, map_beats
from pcgweb.screening.calibration import Calibration
from pcgweb.screening.features import RATE_HZ
from pcgweb.screening.findings import Fault, Murmur, Quality, Screening, Verdict
from pcgweb.screening.inference import CHECKS, FrameOutputs, MapOutputs, has_checks, infer_frames, infer_map
from pcgweb.screening.murmur import characterize_murmur, murmur_logit
from pcgweb.screening.quality import FEWEST_BEATS, find_faults, noisy_stretches, select_clean_beats
from pcgweb.screening.rhythm import describe_rhythm, estimate_rhythm, heart_rate_bpm
from pcgweb.screening.segmentation import Beat, count_beats, segment_beats
from pcgweb.screening.stretch import likeliest_stretch, stretch_margin


@dataclass(frozen=True)
class Measurement:
    """The networks' outputs for a recording, before any threshold.

    `stretch` is the part of a long recording that is likeliest to hold a murmur, measured alone.
    """

    recording: Recording
    frame_outputs: FrameOutputs
    beats: list[Beat]
    map_outputs: MapOutputs | None
    hum_hz: int | None = None
    stretch: "tuple[Stretch, Measurement] | None" = None

    @cached_property
    def score(self) -> float | None:
        """The whole recording's, or its stretch's if that is higher. None with too few clean beats."""
        return None if self.whole_score is None else max(self.whole_score, self.stretch_score)

    @cached_property
    def whole_score(self) -> float | None:
        return murmur_logit(self.beats, self.frame_outputs, self.map_outputs) if self.map_outputs else None

    @property
    def stretch_score(self) -> float:
        """Less a margin that grows with the number of stretches that could have been chosen."""
        if self.stretch is None or (score := self.stretch[1].score) is None:
            return -math.inf
        return score - stretch_margin(self.stretch[1].beats, self.beats)

    @property
    def unsure(self) -> float:
        return (
            (self.frame_outputs.unsure + self.map_outputs.unsure) / 2
            if self.map_outputs
            else self.frame_outputs.unsure
        )

    @property
    def checks(self) -> dict[Fault, float]:
        """The logit of each fault that the model checks for."""
        pairs = zip(self.frame_outputs.checks, (self.map_outputs or self.frame_outputs).checks, strict=True)
        # The map network knows only those other sounds that beat in pairs, so its "heart" proves little.
        return {
            fault: max(pair) if fault is Fault.NO_HEARTBEAT else sum(pair) / 2
            for fault, pair in zip(CHECKS, pairs, strict=False)
        }


def screen(recording: Recording, model: Model, rhythm_model: Model | None = None) -> Screening:
    """The rhythm model is the shipped one unless another is given."""
    return decide_screening(measure(recording, model), Calibration.of(model.card), rhythm_model)


def measure(recording: Recording, model: Model) -> Measurement:
    samples = recording.resampled(RATE_HZ).samples
    if not has_checks(model):
        return _measure_samples(recording, samples, model)
    samples, hum_hz = remove_hum(samples, RATE_HZ)
    whole = replace(_measure_samples(recording, samples, model), hum_hz=hum_hz)
    if not (stretch := likeliest_stretch(whole.beats, whole.frame_outputs)):
        return whole
    part = Recording(samples[round(stretch.start_s * RATE_HZ) : round(stretch.end_s * RATE_HZ)], RATE_HZ)
    return replace(whole, stretch=(stretch, _measure_samples(part, part.samples, model)))


def _measure_samples(recording: Recording, samples: Samples, model: Model) -> Measurement:
    frame_outputs, beats = find_beats(samples, model)
    options = {"dynamic_range": WIDE_MAP_RANGE} if has_checks(model) else {}
    beat_map = map_beats(samples, beats, **options) if count_beats(beats) >= FEWEST_BEATS else None
    return Measurement(recording, frame_outputs, beats, infer_map(beat_map, model) if beat_map else None)


def find_beats(samples: Samples, model: Model) -> tuple[FrameOutputs, list[Beat]]:
    """The clean beats, which the frame network finds alone."""
    frame_outputs = infer_frames(samples if samples.size else np.zeros(1, np.float32), model)
    return frame_outputs, select_clean_beats(segment_beats(frame_outputs.states), frame_outputs)


@dataclass(frozen=True)
class Decision:
    """The answer on murmurs, and the beats that it rests on. `doubted`: the sound may be no heart."""

    verdict: Verdict
    probability: float | None
    quality: Quality
    beats: list[Beat]
    doubted: bool


def decide_murmur(measurement: Measurement, calibration: Calibration) -> Decision:
    failed = _failed_checks(measurement, calibration)
    beats = [] if Fault.NO_HEARTBEAT in failed and measurement.map_outputs else measurement.beats
    probability = calibration.probability(measurement.score) if beats else None
    doubted = _may_be_no_heart(measurement, calibration)
    verdict = decide_verdict(probability, measurement.unsure, calibration, audible=not (failed or doubted))
    quality = Quality(
        faults=_faults(measurement, failed, calibration) if verdict is Verdict.INCONCLUSIVE else (),
        clean_beats=count_beats(beats),
        noisy=noisy_stretches(beats, measurement.recording.duration_s),
        hum_hz=measurement.hum_hz,
    )
    return Decision(verdict, probability, quality, beats, doubted)


def decide_screening(
    measurement: Measurement, calibration: Calibration, rhythm_model: Model | None = None
) -> Screening:
    decision, frame_outputs = decide_murmur(measurement, calibration), measurement.frame_outputs
    verdict, probability, beats = decision.verdict, decision.probability, decision.beats
    usable = verdict is not Verdict.INCONCLUSIVE
    if not frame_outputs.checks:
        rate, rhythm = heart_rate_bpm(beats, frame_outputs.states), describe_rhythm(beats) if usable else None
    elif usable or (probability is not None and not decision.doubted):
        rate, rhythm = estimate_rhythm(beats, frame_outputs, rhythm_model or load_model(RHYTHM_MODEL))
    else:
        # A rate is given only for what is known to be a heart.
        rate, rhythm = None, None
    return Screening(
        verdict=verdict,
        murmur_probability=probability if usable else None,
        heart_rate_bpm=rate,
        quality=decision.quality,
        rhythm=rhythm,
        murmur=_murmur(measurement, calibration) if verdict is Verdict.MURMUR else None,
        segments=tuple(segment for beat in beats for segment in beat.segments()),
    )


def decide_verdict(
    probability: float | None, unsure: float, calibration: Calibration, *, audible: bool = True
) -> Verdict:
    """A murmur heard through noise still counts. Hearing none counts only where one could have been heard."""
    if probability is None:
        return Verdict.INCONCLUSIVE
    if probability >= calibration.threshold:
        return Verdict.MURMUR
    borderline = calibration.borderline_from is not None and probability >= calibration.borderline_from
    doubted = borderline or not audible or unsure > calibration.unsure_above
    return Verdict.INCONCLUSIVE if doubted else Verdict.NO_MURMUR


def _may_be_no_heart(measurement: Measurement, calibration: Calibration) -> bool:
    limit = calibration.surely_a_heart_below
    return limit is not None and measurement.checks.get(Fault.NO_HEARTBEAT, -math.inf) > limit


def _failed_checks(measurement: Measurement, calibration: Calibration) -> list[Fault]:
    """The one that is furthest beyond its limit comes first."""
    excess = {
        fault: logit - calibration.limits.get(fault, math.inf) for fault, logit in measurement.checks.items()
    }
    if measurement.recording.narrow_band:
        excess[Fault.MUFFLED] = math.inf
    return sorted((fault for fault in excess if excess[fault] > 0), key=lambda fault: -excess[fault])


def _faults(measurement: Measurement, failed: list[Fault], calibration: Calibration) -> tuple[Fault, ...]:
    """Why there is no answer, the likeliest cause first."""
    general = find_faults(measurement.recording, measurement.frame_outputs, count_beats(measurement.beats))
    if measurement.map_outputs is None:
        return general
    if Fault.NO_HEARTBEAT in failed:
        return (Fault.NO_HEARTBEAT,)
    if failed:
        return (*failed, *(fault for fault in general if fault is not Fault.TOO_NOISY))
    clear = measurement.unsure <= calibration.unsure_above and not _may_be_no_heart(measurement, calibration)
    if clear and general == (Fault.TOO_NOISY,):
        return (Fault.BORDERLINE,)
    return general


def _murmur(measurement: Measurement, calibration: Calibration) -> Murmur:
    murmur = characterize_murmur(
        measurement.beats, measurement.frame_outputs, calibration, measurement.map_outputs
    )
    if measurement.stretch is None or measurement.score == measurement.whole_score:
        return murmur
    stretch, part = measurement.stretch
    if (calibration.probability(measurement.whole_score) or 0) >= calibration.threshold:
        return murmur.model_copy(update={"within": stretch})
    murmur = characterize_murmur(part.beats, part.frame_outputs, calibration, part.map_outputs)
    marks = tuple(
        Stretch(
            start_s=round(mark.start_s + stretch.start_s, 3), end_s=round(mark.end_s + stretch.start_s, 3)
        )
        for mark in murmur.stretches
    )
    return murmur.model_copy(update={"stretches": marks, "within": stretch})
