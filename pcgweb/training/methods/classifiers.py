"""Fits a method's classifier to rows of its inputs, and exports it."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
import onnx
import torch
from numpy.typing import NDArray
from skl2onnx import to_onnx
from sklearn.ensemble import RandomForestClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from torch import nn

from pcgweb.training.export import OPSET, torch_to_onnx
from pcgweb.training.job import Job
from pcgweb.training.methods.networks import MfccLstm, ScalogramCnn, WaveletCnnLstm

Rows = NDArray[np.float32]
Numbers = NDArray[np.intp]

_BATCH = 32
# Enough passes for a small set; a large one stops at the most steps.
_PASSES = 40
_MOST_STEPS = {"scalogram-cnn": 2000, "mfcc-lstm": 1000, "wavelet-cnn-lstm": 800}
_ROWS_PER_TREE = 6000
_VALUES_AT_ONCE = 2**21


class Classifier(Protocol):
    def predict(self, x: Rows) -> Rows:
        """Probabilities by row and class."""

    def to_onnx(self, example: Rows) -> onnx.ModelProto:
        """A graph from `x` to `probabilities`."""


# Called during a network's training with the steps done, the steps in all, and the network so far.
Observer = Callable[[int, int, Classifier], None]


def fit(
    name: str,
    x: Rows,
    y: Numbers,
    weights: NDArray[np.floating],
    classes: int,
    job: Job,
    observer: Observer | None = None,
) -> Classifier:
    """The options `full_size`, `convolutions` and `only` (cnn or lstm) choose a paper's other networks."""
    if name.endswith("forest"):
        return fit_forest(x, y, weights, classes, job, leaves=128 if name == "position-forest" else 256)
    full_size, only = bool(job.options.get("full_size")), job.options.get("only")
    networks: dict[str, Callable[[], nn.Module]] = {
        "scalogram-cnn": lambda: ScalogramCnn(classes, convolutions=int(job.options.get("convolutions", 4))),
        "mfcc-lstm": lambda: MfccLstm(classes, averaged=x.shape[1] == 1, full_size=full_size),
        "wavelet-cnn-lstm": lambda: WaveletCnnLstm(classes, cnn=only != "lstm", lstm=only != "cnn"),
    }
    steps = min(_MOST_STEPS[name], max(200, _PASSES * len(x) // _BATCH))
    return fit_network(networks[name], x, y, weights, job, steps=steps, observer=observer)


def fit_network(
    build: Callable[[], nn.Module],
    x: Rows,
    y: Numbers,
    weights: NDArray[np.floating],
    job: Job,
    *,
    steps: int,
    batch: int = _BATCH,
    observer: Observer | None = None,
) -> Classifier:
    """`steps` is for the usual effort. Each step draws its rows by their weights."""
    torch.manual_seed(job.seed)
    network, steps, full_size = build(), job.steps(steps), bool(job.options.get("full_size"))
    fitted = _Network(nn.Sequential(network, nn.Softmax(1)))
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.05, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser, 5e-4 if full_size else 4e-3, steps + 10, pct_start=0.15
    )
    batches = np.random.default_rng(job.seed).choice(len(x), (steps, batch), p=weights / weights.sum())
    for step, rows in enumerate(batches, 1):
        network.train()
        optimiser.zero_grad()
        with torch.autocast("cpu", enabled=full_size and torch.cpu._is_avx512_bf16_supported()):
            loss = nn.functional.cross_entropy(network(torch.from_numpy(x[rows])), torch.from_numpy(y[rows]))
        torch.autograd.backward(loss)
        optimiser.step()
        schedule.step()
        if observer:
            observer(step, steps, fitted)
    return fitted


def fit_forest(
    x: Rows, y: Numbers, weights: NDArray[np.floating], classes: int, job: Job, *, leaves: int = 128
) -> "Estimator":
    forest = RandomForestClassifier(
        job.steps(100),
        max_leaf_nodes=leaves,
        min_samples_leaf=1 if len(x) < _ROWS_PER_TREE / 3 else 4,
        max_samples=min(len(x), _ROWS_PER_TREE),
        random_state=job.seed,
    )
    pipeline = make_pipeline(StandardScaler(), forest)
    return Estimator(pipeline.fit(x, y, randomforestclassifier__sample_weight=weights), classes)


@dataclass(frozen=True)
class Estimator:
    """A fitted scikit-learn pipeline."""

    pipeline: Any
    classes: int

    def predict(self, x: Rows) -> Rows:
        probabilities = np.zeros((len(x), self.classes), np.float32)
        probabilities[:, self.pipeline.classes_] = self.pipeline.predict_proba(x)
        return probabilities

    def to_onnx(self, example: Rows) -> onnx.ModelProto:
        options = {id(self.pipeline[-1]): {"zipmap": False}}
        opsets = {"": OPSET, "ai.onnx.ml": 1}
        model: onnx.ModelProto = to_onnx(
            self.pipeline, example, "model", options=options, target_opset=opsets
        )
        return model


@dataclass(frozen=True)
class _Network:
    module: nn.Module

    def predict(self, x: Rows) -> Rows:
        self.module.eval()
        parts = torch.split(torch.from_numpy(x), max(1, min(128, _VALUES_AT_ONCE // math.prod(x.shape[1:]))))
        with torch.no_grad():
            return torch.cat([self.module(part) for part in parts]).numpy()

    def to_onnx(self, example: Rows) -> onnx.ModelProto:
        inputs = {"x": torch.from_numpy(example[:1])}
        return onnx.load_from_string(
            torch_to_onnx(self.module, inputs, ["probabilities"], free_axis={"x": 0})
        )


def export(
    classifiers: Mapping[str, Classifier], example: Rows, reads: Mapping[str, tuple[str, Rows]] | None = None
) -> bytes:
    """One ONNX file in which every classifier gives the output of its name.

    Each reads the input `x`, unless `reads` gives it another input's name and an example of that.
    """
    examples = {"x": example}
    nodes, weights, outputs = [], [], []
    for name, classifier in classifiers.items():
        source, rows = (reads or {}).get(name, ("x", example))
        examples[source] = rows
        graph = onnx.compose.add_prefix(classifier.to_onnx(rows), f"{name}/").graph
        for node in graph.node:
            # The exporter writes each leaf's hit rate, which nothing reads.
            kept = [attribute for attribute in node.attribute if attribute.name != "nodes_hitrates"]
            del node.attribute[:]
            node.attribute.extend(kept)
        nodes.append(onnx.helper.make_node("Identity", [source], [graph.input[0].name]))
        nodes += [*graph.node, onnx.helper.make_node("Identity", [graph.output[-1].name], [name])]
        weights += graph.initializer
        outputs.append(onnx.helper.make_tensor_value_info(name, onnx.TensorProto.FLOAT, [None, None]))
    inputs = [
        onnx.helper.make_tensor_value_info(source, onnx.TensorProto.FLOAT, [None, *rows.shape[1:]])
        for source, rows in examples.items()
    ]
    opsets = [onnx.helper.make_opsetid("", OPSET), onnx.helper.make_opsetid("ai.onnx.ml", 1)]
    graph = onnx.helper.make_graph(nodes, "model", inputs, outputs, weights)
    return bytes(onnx.helper.make_model(graph, opset_imports=opsets, ir_version=8).SerializeToString())
