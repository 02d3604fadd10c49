"""The papers' metrics, networks and second stages, on inputs small enough to work out by hand."""

from collections import Counter
from dataclasses import astuple
from pathlib import Path

import numpy as np
import onnxruntime
import pytest
import torch

from pcgweb.methods import load_method
from pcgweb.methods.declaration import FeatureSet
from pcgweb.methods.prediction import Prediction
from pcgweb.training.data.datasets import Clip, find_clips
from pcgweb.training.evaluation.report import Report
from pcgweb.training.job import Job
from pcgweb.training.methods.classifiers import export
from pcgweb.training.methods.declaration import load_training
from pcgweb.training.methods.labels import FIVE_CLASSES
from pcgweb.training.methods.lesion_examples import example_table
from pcgweb.training.methods.scalogram_cnn import ScalogramCnn
from pcgweb.training.methods.second_stage import score_predictions
from pcgweb.training.methods.validation import cascaded, predicted_labels
from pcgweb.training.methods.wavelet_cnn_lstm import WaveletCnnLstm


def test_each_classes_metrics_and_mcc():
    # Of 4 sick hearts 3 are found; of 6 well ones 2 are false alarms.
    truth, predicted = ["sick"] * 4 + ["well"] * 6, ["sick"] * 3 + ["well"] * 5 + ["sick"] * 2
    report = Report()
    report.add_class_metrics("a", truth, predicted)
    assert astuple(report.per_class["a"]["sick"]) == pytest.approx((3 / 5, 3 / 4, 4 / 6, 6 / 9, 4), abs=1e-4)
    assert report.figures["a/mcc"].value == pytest.approx((3 * 4 - 2 * 1) / (5 * 4 * 6 * 5) ** 0.5, abs=1e-4)


def test_a_class_that_is_never_predicted_has_no_precision():
    report = Report()
    report.add_class_metrics("a", ["sick", "well", "well"], ["no answer", "well", "well"])
    assert report.to_dict()["per_class"]["a"]["sick"] == {
        "precision": None,
        "sensitivity": 0,
        "specificity": 1,
        "f1": 0,
        "count": 1,
    }


def test_the_first_stage_of_a_cascade_decides_on_normal():
    first = np.array([[0.6, 0.4], [0.5, 0.5], [0.1, 0.9], [np.nan] * 2], np.float32)
    second = np.vstack([np.eye(5, dtype=np.float32)[[1, 3, 0]], [np.nan] * 5])
    assert predicted_labels(cascaded(first, second), FIVE_CLASSES) == ["normal", "ms", "normal", "no answer"]


def test_a_second_stage_is_scored_on_the_answers_that_it_gives():
    cases = [("as+mr", "mr"), ("as+ar", "as"), ("as", "ms"), ("normal", "mvp"), ("ms", None), ("ar", "as")]
    clips = [Clip("bmdhs", str(n), Path(), label) for n, (label, _) in enumerate(cases)]
    predicted = [
        Prediction(
            label="abnormal" if named else "normal",
            probabilities={"normal": float(not named), "abnormal": float(bool(named))},
            second_stage={name: float(name == named) for name in FIVE_CLASSES if named},
        )
        for _, named in cases
    ]
    report = Report()
    score_predictions(report, clips, predicted)
    # Aortic regurgitation is none of the five classes, and the mitral stenosis never reached the stage.
    assert report.figures["second_stage/accuracy"].value == 2 / 4
    assert report.figures["second_stage/guessing"].value == 3 / 4
    assert report.figures["cascade/bmdhs/accuracy"].value == 1 / 4
    assert report.confusions["cascade/bmdhs"]["ms"]["normal"] == 1


def test_no_source_tells_the_second_stage_a_class_and_the_scored_ones_are_never_seen(data_dir):
    features = FeatureSet("wavelets", load_method("wavelet-cnn-lstm").inputs)
    table = example_table(features, find_clips(data_dir)[::100], Job())
    weights, shares = table.balanced_weights(table.clip_index % len(FIVE_CLASSES)), Counter()
    for number, weight in zip(table.clip_index, weights, strict=True):
        shares[table.clips[number].source, table.clips[number].label] += weight
    assert {source for source, _ in shares} == {"circor", "yaseen"}
    for source in ("circor", "yaseen"):
        assert [shares[source, name] for name in FIVE_CLASSES] == pytest.approx([shares[source, "mvp"]] * 5)


def test_a_second_stage_may_read_an_input_of_its_own():
    rng, y = np.random.default_rng(0), np.arange(20) % 2
    x, profile = rng.random((20, 3), np.float32), rng.random((20, 7), np.float32)
    first, second = (
        load_training("feature-forest").fit(rows, y, np.ones(20), 2, Job(effort=0.05))
        for rows in (x, profile)
    )
    onnx = export({"first": first, "second": second}, x[:1], {"second": ("profile", profile[:1])})
    outputs = onnxruntime.InferenceSession(onnx).run(None, {"x": x, "profile": profile[:4]})
    assert outputs[0] == pytest.approx(first.predict(x), abs=1e-4)
    assert outputs[1] == pytest.approx(second.predict(profile[:4]), abs=1e-4)


def count(network, kind):
    return sum(isinstance(module, kind) for module in network.modules())


@pytest.mark.parametrize("convolutions", range(1, 6))
def test_the_scalogram_network_at_each_depth(convolutions):
    network = ScalogramCnn(2, convolutions=convolutions, rows=105, columns=117)
    assert count(network, torch.nn.Conv2d) == convolutions
    assert network(torch.rand(2, 105, 117, 3)).shape == (2, 2)


@pytest.mark.parametrize(("cnn", "lstm"), [(True, False), (False, True)])
def test_each_half_of_the_wavelet_network_alone(cnn, lstm):
    network = WaveletCnnLstm(5, cnn=cnn, lstm=lstm)
    assert (count(network, torch.nn.Conv2d), count(network, torch.nn.LSTM)) == (3 * cnn, lstm)
    assert network(torch.rand(2, 2942)).shape == (2, 5)


def test_observing_a_network_does_not_change_what_it_learns():
    x, unseen = np.random.default_rng(0).random((2, 8, 35, 39, 3), np.float32)
    seen = []
    plain, observed = (
        load_training("scalogram-cnn").fit(x, np.arange(8) % 2, np.ones(8), 2, Job(effort=0.02), observer)
        for observer in (None, lambda step, total, network: seen.append(network.predict(unseen)))
    )
    assert np.array_equal(observed.predict(unseen), plain.predict(unseen))
    assert np.array_equal(seen[-1], plain.predict(unseen))
    assert not np.array_equal(seen[0], seen[-1])
