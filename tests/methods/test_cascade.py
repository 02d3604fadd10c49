"""The two methods that name one of five classes after a first stage of two."""

import json
import shutil
from collections import Counter

import numpy as np
import pytest

from pcgweb.audio.encode import encode
from pcgweb.bundled import MODELS_DIR
from pcgweb.methods import cycle_profile, run_methods
from pcgweb.methods.prediction import Prediction, SecondStageScore, describe_score
from pcgweb.recording import Position, Recording
from pcgweb.runtime import Metric, load_card
from pcgweb.simulator import simulate
from pcgweb.training.data.datasets import find_clips

NORMAL = simulate(seed=1).recording
MURMUR = simulate(seed=1, murmur="holosystolic").recording
FIVE_CLASSES = ["normal", "as", "mr", "ms", "mvp"]


@pytest.mark.parametrize("name", ["feature-forest", "wavelet-cnn-lstm"])
class TestEachCascade:
    def test_the_second_stage_answers_only_after_abnormal(self, name):
        plain, murmur = (run_methods(recording, name)[name] for recording in (NORMAL, MURMUR))
        assert (plain.label, plain.second_stage, plain.second_stage_score) == ("normal", {}, None)
        assert (murmur.label, list(murmur.second_stage)) == ("abnormal", FIVE_CLASSES)

    def test_its_score_is_printed_with_it(self, name, cli, tmp_path):
        (tmp_path / "a.wav").write_bytes(encode(MURMUR, "wav"))
        accuracy = load_card(name).figures["second_stage/bmdhs/accuracy"]
        (result,) = cli("analyze", tmp_path / "a.wav", "--methods", name, "--json").lines
        assert result["methods"][name]["second_stage_score"]["accuracy"] == accuracy.model_dump()
        assert f"right in {accuracy.value:.0%}" in cli("analyze", tmp_path / "a.wav", "--methods", name).out

    def test_a_card_without_the_cascade_answers_every_heart_unscored(self, name, tmp_path):
        shutil.copy(MODELS_DIR / f"{name}.onnx", tmp_path)
        card = json.loads((MODELS_DIR / f"{name}.json").read_text())
        del card["options"]["cascade"]
        card |= {"format_version": 1, "figures": {}}
        (tmp_path / f"{name}.json").write_text(json.dumps(card))
        answer = run_methods(NORMAL, name, models=tmp_path)[name]
        assert (answer.label, list(answer.second_stage)) == ("normal", FIVE_CLASSES)
        assert "never scored" in describe_score(answer.second_stage_score)

    def test_one_device_does_not_get_one_lesion(self, name, data_dir):
        clips = [c for c in find_clips(data_dir) if c.source == "circor" and c.position is Position.MITRAL]
        stages = [run_methods(c.read(), name)[name].second_stage for c in [c for c in clips if c.murmur][:40]]
        named = Counter(max(stage, key=stage.get) for stage in stages if stage)
        assert named.total() >= 15
        # Most of these murmurs fill systole, as that of mitral regurgitation does, and none is late in it.
        assert named.most_common(1)[0][0] == "mr"
        assert named["mvp"] < named.total() / 3
        assert max(named.values()) < 0.8 * named.total()


def test_the_cycle_profile_shows_a_murmurs_place_and_not_the_devices_response():
    def systole_over_diastole_db(recording):
        by_point = cycle_profile.inputs(recording, {}).reshape(-1, 4, 24).mean(axis=0)[2]
        return by_point[4:9].mean() - by_point[16:21].mean()

    diastolic = simulate(seed=1, murmur="diastolic").recording
    brighter = Recording(np.diff(MURMUR.samples), MURMUR.rate_hz)
    assert systole_over_diastole_db(MURMUR) > 10
    assert systole_over_diastole_db(diastolic) < -3
    assert systole_over_diastole_db(brighter) == pytest.approx(systole_over_diastole_db(MURMUR), abs=3)


def test_with_no_cycle_the_first_stage_answers_alone():
    fading_hiss = np.random.default_rng(0).normal(0, 0.1, 4200) * np.linspace(1, 0, 4200) ** 2
    answer = run_methods(Recording(fading_hiss, 2000), "feature-forest")["feature-forest"]
    assert (answer.label, answer.second_stage, answer.second_stage_score) == ("abnormal", {}, None)


def test_a_stored_answer_reads_as_it_did():
    stored = {
        "label": "normal",
        "probabilities": {"normal": 0.6},
        "second_stage": {"mvp": 0.5},
        "reason": None,
    }
    assert Prediction.model_validate(stored).model_dump() == stored | {"second_stage_score": None}


@pytest.mark.parametrize(("low", "doubted"), [(0.39, True), (0.41, False), (None, True)])
def test_a_score_within_reach_of_guessing_says_so(low, doubted):
    score = SecondStageScore(
        accuracy=Metric(value=0.5, low=low, high=0.6), guessing=0.4, measured_on="adults"
    )
    assert ("not been shown to beat guessing" in describe_score(score)) is doubted
