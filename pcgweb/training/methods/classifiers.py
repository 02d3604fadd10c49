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

Rows = NDArray[np.float32]
Indices = NDArray[np.intp]
Weights = NDArray[np.floating]

LEARNING_RATE = 4e-3
_BATCH = 32
_EPOCHS, _MIN_STEPS = 40, 200
_ROWS_PER_TREE = 6000
_VALUES_AT_ONCE = 2**21


class Classifier(Protocol):
    """A fitted classifier."""

    def predict(self, x: Rows) -> Rows:
        """Probabilities of shape (rows, classes), from inputs of shape (rows, ...)."""

    def to_onnx(self, example: Rows) -> onnx.ModelProto:
        """A graph whose one input takes rows like `example`, and whose last output is their probabilities."""


# Called during a network's training with the steps done, the steps in all, and the network so far.
Observer = Callable[[int, int, Classifier], None]


class Fit(Protocol):
    """Fits a new classifier. `random_forest` gives one such function, and `fit_network` does most of one."""

    def __call__(
        self, x: Rows, y: Indices, weights: Weights, classes: int, job: Job, observer: Observer | None = None
    ) -> Classifier:
        """Fit to these rows.

        Args:
            x: Shape (rows, ...): what the method's `inputs` gave for the pieces of all training recordings.
            y: Shape (rows,): each row's class, from 0.
            weights: Shape (rows,), on any scale. They balance the classes within each source.
            classes: The number of classes. One may have no row in a fold.
            job: The seed, the effort and the options.
            observer: For learning curves. A classifier that is not fitted in steps ignores it.

        Returns:
            The fitted classifier.
        """


def random_forest(*, max_leaves: int) -> Fit:
    """A random forest on z-scores, for inputs of shape (rows, features). 100 trees at the usual effort.

    Args:
        max_leaves: Of each tree. It bounds the size of the model's file.

    Returns:
        The `fit` of a `Training`.

    Examples:
        >>> x, y = np.float32([[0], [1]] * 10), np.array([0, 1] * 10)
        >>> forest = random_forest(max_leaves=4)(x, y, np.ones(20), 2, Job(effort=0.1))
        >>> forest.predict(x[:2]).argmax(axis=1).tolist()
        [0, 1]
    """

    def fit(
        x: Rows, y: Indices, weights: Weights, classes: int, job: Job, observer: Observer | None = None
    ) -> Classifier:
        return fit_forest(x, y, weights, classes, job, leaves=max_leaves)

    return fit


def training_steps(x: Rows, max_steps: int) -> int:
    """The length of a network's training at the usual effort.

    Args:
        x: The rows that it is fitted to.
        max_steps: Where a large set stops.

    Returns:
        The steps of 40 epochs in batches of 32, but at least 200 and at most `max_steps`.

    Examples:
        >>> training_steps(np.zeros((400, 12)), 2000)
        500
    """
    return min(max_steps, max(_MIN_STEPS, _EPOCHS * len(x) // _BATCH))


def fit_network(
    build: Callable[[], nn.Module],
    x: Rows,
    y: Indices,
    weights: Weights,
    job: Job,
    *,
    steps: int,
    batch: int = _BATCH,
    learning_rate: float = LEARNING_RATE,
    mixed_precision: bool = False,
    observer: Observer | None = None,
) -> Classifier:
    """Fit a network by cross-entropy, with AdamW and a one-cycle learning rate.

    Args:
        build: Makes the network, once PyTorch is seeded. It takes (batch, ...) and gives logits of shape
            (batch, classes).
        x: Shape (rows, ...).
        y: Shape (rows,): each row's class, from 0.
        weights: Shape (rows,). Each batch draws its rows in proportion to them.
        job: The seed and the effort.
        steps: The number of batches at the usual effort.
        batch: The rows in each.
        learning_rate: At the peak of the cycle.
        mixed_precision: Computes in bfloat16 where the processor has it.
        observer: Called after each step.

    Returns:
        The network, followed by a softmax.
    """
    torch.manual_seed(job.seed)
    network, steps = build(), job.steps(steps)
    fitted = _Network(nn.Sequential(network, nn.Softmax(1)))
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.05, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, learning_rate, steps + 10, pct_start=0.15)
    batches = np.random.default_rng(job.seed).choice(len(x), (steps, batch), p=weights / weights.sum())
    for step, rows in enumerate(batches, 1):
        network.train()
        optimiser.zero_grad()
        with torch.autocast("cpu", enabled=mixed_precision and torch.cpu._is_avx512_bf16_supported()):
            loss = nn.functional.cross_entropy(network(torch.from_numpy(x[rows])), torch.from_numpy(y[rows]))
        torch.autograd.backward(loss)
        optimiser.step()
        schedule.step()
        if observer:
            observer(step, steps, fitted)
    return fitted


def fit_forest(
    x: Rows, y: Indices, weights: Weights, classes: int, job: Job, *, leaves: int = 128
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
    """Makes a `Classifier` of any scikit-learn classifier that skl2onnx can export.

    Attributes:
        pipeline: A fitted `Pipeline` whose last step has `predict_proba`.
        classes: The number of classes.
    """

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
