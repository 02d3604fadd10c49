"""The thresholds are tuned by the very rules that give the answers."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from pcgweb.recording import Position
from pcgweb.runtime import load_model
from pcgweb.screening.calibration import Calibration
from pcgweb.screening.inference import MapOutputs
from pcgweb.screening.verdict import measure
from pcgweb.simulator import simulate
from pcgweb.training.augmentation import audibility, devices
from pcgweb.training.augmentation.degradations import KEPT_OUT, TUNED_ON
from pcgweb.training.data.datasets import Clip
from pcgweb.training.evaluation.cases import Case, patients_of, weighted_accuracy
from pcgweb.training.screening.calibration import Logits, _Objective, calibrate, logits_of


@pytest.fixture(scope="module")
def cases():
    """One heart, with the map network's logits drawn at random around each patient's label."""
    model, rng = load_model("screening"), np.random.default_rng(0)
    measurement = measure(simulate(seed=1, duration_s=4).recording, model)
    frame_outputs = replace(measurement.frame_outputs, unsure=0, checks=(-9, 0, 0, 0))
    made = []
    for number in range(400):
        label = ("murmur", "normal", "normal", "normal", "unknown")[number // 4 % 5]
        murmur = None if label == "unknown" else label == "murmur"
        position = list(Position)[rng.integers(4)]
        clip = Clip("manifest", str(number // 4), Path(str(number)), label, position, murmur)
        map_outputs = MapOutputs(
            rng.normal(9 * bool(murmur), 3), rng.normal(-5, 3), tuple(rng.normal(-9, 3, 4))
        )
        drawn = replace(
            measurement, frame_outputs=frame_outputs, map_outputs=map_outputs if number % 50 else None
        )
        made.append(Case(clip, model, drawn, Calibration()))
    return made


def test_tuning_counts_the_verdicts_that_people_would_get(cases):
    calibration = calibrate(cases).model_copy(update={"borderline_from": 0.03, "unsure_above": -1})
    outputs = [replace(case, calibration=calibration) for case in cases]
    verdicts = np.array([case.analysis.verdict for case in outputs])
    murmur, cleared = Logits.of([logits_of(case.measurement) for case in cases]).verdicts(calibration)
    assert len(set(verdicts)) == 3
    assert np.array_equal(murmur, verdicts == "murmur")
    assert np.array_equal(cleared, verdicts == "no_murmur")
    patients = patients_of(outputs)
    accuracy = weighted_accuracy([p.clip.label for p in patients], [p.summary.verdict for p in patients])
    assert _Objective(cases, {}).of(calibration)[0] == pytest.approx(accuracy)


def test_erased_murmurs_tighten_the_limit_on_noise(cases):
    erased = {str(c.clip.path): [[-20, -9, -9, -9, -9, -1.1]] * len(TUNED_ON) for c in cases if c.clip.murmur}
    assert calibrate(cases, erased).limits["too_noisy"] < -1.1


def test_the_unseen_distortions_are_kept_out_of_training_and_tuning():
    used = {*devices.ACOUSTICS, *devices.HARSH, *devices.OUTPUT, *TUNED_ON.values()}
    assert not used & {*KEPT_OUT.values(), *devices.UNSEEN}


def test_a_step_is_labelled_by_what_it_took():
    wave = simulate(seed=1, rate_hz=2000, noise_level=0.05).recording.samples
    hiss = np.random.default_rng(0).normal(0, wave.std(), len(wave))
    gated = wave * (np.convolve(np.abs(wave) > 0.1, np.ones(100), "same") > 0)
    low = np.convolve(wave, np.hanning(41) / 20, "same")
    measures = (audibility.masked, audibility.noise_reduction, audibility.muffled)
    assert [
        measure(wave, after) for measure, after in zip(measures, (wave + hiss, gated, low), strict=True)
    ] == [1] * 3
    assert [measure(wave, 0.1 * wave + hiss / 1e5) for measure in measures] == [0] * 3
