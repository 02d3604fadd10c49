"""ONNX gives the trained model's answers."""

import numpy as np
import onnxruntime
import pytest
import torch

from pcgweb.methods import METHOD_NAMES, load_method
from pcgweb.runtime import Model, load_card
from pcgweb.screening.beatmap import FACTS, MAP_SHAPE, BeatMap
from pcgweb.screening.features import extract
from pcgweb.screening.inference import CHECKS, infer_frames, infer_map
from pcgweb.simulator import simulate
from pcgweb.training.export import side_by_side
from pcgweb.training.job import Job
from pcgweb.training.methods.classifiers import export
from pcgweb.training.methods.declaration import load_training
from pcgweb.training.methods.mfcc_lstm import MfccLstm
from pcgweb.training.screening.map_network import MapNetwork, map_to_onnx
from pcgweb.training.screening.network import Network, to_onnx


def rows(name, seeds, options):
    hearts = [
        simulate(seed=seed, duration_s=8, murmur="holosystolic" if seed % 2 else None) for seed in seeds
    ]
    parts = [load_method(name).inputs(heart.recording, options) for heart in hearts]
    return np.concatenate(parts), np.repeat(np.array(seeds) % 2, [len(part) for part in parts])


@pytest.mark.parametrize(
    ("name", "options"), [*((name, {}) for name in METHOD_NAMES), ("mfcc-lstm", {"averaged": True})]
)
def test_a_method(name, options):
    # Averaged, a heart gives one row and not several.
    hearts = 120 if options else 12
    (x, y), (fresh, truth) = rows(name, range(hearts), options), rows(name, range(200, 210), options)
    job = Job(effort=0.3)
    first, second = (load_training(name).fit(x, labels, np.ones(len(x)), 2, job) for labels in (y, 1 - y))
    session = onnxruntime.InferenceSession(export({"first": first, "second": second}, x[:1]))
    outputs = session.run(["first", "second"], {"x": fresh})
    assert outputs[0] == pytest.approx(first.predict(fresh), abs=1e-4)
    assert outputs[1] == pytest.approx(second.predict(fresh), abs=1e-4)
    assert np.mean(outputs[0].argmax(axis=1) == truth) > 0.8


def test_the_screening_network_at_another_length():
    torch.manual_seed(0)
    network = Network().eval()
    features = extract(simulate(seed=1, duration_s=8, rate_hz=2000).recording.samples)
    frames = np.ascontiguousarray(features.frames.T)
    session = onnxruntime.InferenceSession(to_onnx(network))
    states, clean, murmur, *whole = session.run(None, {"frames": frames, "background": features.background})
    with torch.no_grad():
        expected = network(torch.from_numpy(frames)[None], torch.from_numpy(features.background)[None])
    assert states[0] == pytest.approx(expected[0][0].softmax(1)[:, :2].sum(1).numpy(), abs=1e-4)
    assert clean == pytest.approx(expected[1][0].sigmoid().numpy(), abs=1e-4)
    assert murmur == pytest.approx(expected[2][0].numpy(), abs=1e-3)
    assert np.concatenate(whole) == pytest.approx(expected[3][0].numpy(), abs=1e-3)


def test_each_screening_network_gives_its_own_outputs_in_the_shared_file():
    torch.manual_seed(0)
    alone, network = to_onnx(Network()), MapNetwork().eval()
    card, samples = load_card("screening"), simulate(seed=1, rate_hz=2000).recording.samples
    both = Model.of(card, side_by_side(alone, map_to_onnx(network)))
    assert infer_frames(samples, both).states == pytest.approx(
        infer_frames(samples, Model.of(card, alone)).states
    )
    levels, facts = 5 * torch.randn(MAP_SHAPE), torch.randn(FACTS)
    map_outputs = infer_map(BeatMap(levels.numpy(), facts.numpy()), both)
    with torch.no_grad():
        expected = network(levels[None], facts[None]).mean(0)[0].tolist()
    assert [map_outputs.murmur, map_outputs.unsure] == pytest.approx(expected[:2], abs=1e-4)
    assert map_outputs.checks == pytest.approx(expected[-len(CHECKS) :], abs=1e-4)


def test_the_full_size_network_has_the_papers_weights():
    network = MfccLstm(3, averaged=True, full_size=True)
    # PyTorch keeps a second bias for each LSTM gate, and Keras does not.
    weights = sum(each.numel() for name, each in network.named_parameters() if "bias_hh" not in name)
    assert weights == 14_123_203
