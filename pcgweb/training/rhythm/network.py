"""The beat network, which marks each S1, and the interval network, which names the rhythm."""

from collections.abc import Callable, Sequence

import numpy as np
import torch
from numpy.random import Generator
from numpy.typing import NDArray
from torch import Tensor, nn
from torch.nn import functional

from pcgweb.screening.arrhythmia import CLASSES, INTERVAL_CHANNELS
from pcgweb.screening.beat_detection import CHANNELS, MARKED_FRAMES
from pcgweb.screening.features import FRAME_S
from pcgweb.training.export import torch_to_onnx
from pcgweb.training.screening.fitting import optimise

_WIDTH, _DILATIONS = 32, (1, 2, 4, 8, 16, 32, 1)
_FRAMES, _BATCH = 320, 24
Frames = NDArray[np.float32]


def _layer(inputs: int, width: int, dilation: int) -> nn.Module:
    convolution = nn.Conv2d(
        inputs, _WIDTH, (1, width), 1, (0, dilation * (width // 2)), (1, dilation), bias=False
    )
    return nn.Sequential(convolution, nn.BatchNorm2d(_WIDTH), nn.ReLU(inplace=True))


class BeatNetwork(nn.Module):
    """From features (batch, channel, time) to the logit of an S1 (batch, time). It sees 1.3 s each way."""

    def __init__(self) -> None:
        super().__init__()
        self.stem = _layer(CHANNELS, 5, 1)
        self.layers = nn.ModuleList(_layer(_WIDTH, 3, dilation) for dilation in _DILATIONS)
        self.head = nn.Conv2d(_WIDTH, 1, 1)

    def forward(self, frames: Tensor) -> Tensor:
        x = self.stem(frames.unsqueeze(2).contiguous(memory_format=torch.channels_last))
        for layer in self.layers:
            x = x + layer(x)
        logits: Tensor = self.head(x)[:, 0, 0]
        return logits


class IntervalNetwork(nn.Module):
    """From features (batch, channel, interval) to the logit of each of CLASSES. Zeros pad a short series."""

    def __init__(self) -> None:
        super().__init__()
        self.stem = _layer(INTERVAL_CHANNELS, 3, 1)
        self.layers = nn.ModuleList(_layer(_WIDTH, 3, 1) for _ in range(3))
        self.head = nn.Sequential(nn.Linear(2 * _WIDTH + 1, 48), nn.ReLU(), nn.Linear(48, len(CLASSES)))

    def forward(self, intervals: Tensor) -> Tensor:
        present = intervals[:, -1:, None]
        x = self.stem(intervals.unsqueeze(2)) * present
        for layer in self.layers:
            x = (x + layer(x)) * present
        count = present.sum((2, 3)).clamp(min=1)
        logits: Tensor = self.head(torch.cat([x.sum((2, 3)) / count, x.amax((2, 3)) / 4, count.log() - 3], 1))
        return logits


def fit_intervals(
    draw: Callable[[Generator], tuple[Frames, int]], *, steps: int, seed: int
) -> IntervalNetwork:
    """`draw` gives the features of a series, and its class."""
    torch.manual_seed(seed)
    rng, network = np.random.default_rng(seed), IntervalNetwork()

    def loss(places: NDArray[np.intp]) -> Tensor:
        series, classes = zip(*(draw(rng) for _ in places), strict=True)
        batch = nn.utils.rnn.pad_sequence([torch.from_numpy(each.T) for each in series], batch_first=True)
        return functional.cross_entropy(
            network(batch.transpose(1, 2)), torch.tensor(classes), label_smoothing=0.01
        )

    optimise(network, loss, np.zeros((steps, 64), np.intp), rate=2e-3)
    return network.eval()


class _ForInference(nn.Module):
    def __init__(self, network: nn.Module, activation: nn.Module) -> None:
        super().__init__()
        self.network, self.activation = network, activation

    def forward(self, features: Tensor) -> Tensor:
        probabilities: Tensor = self.activation(self.network(features[None])[0])
        return probabilities


def beats_to_onnx(network: BeatNetwork) -> bytes:
    inputs = {"frames": torch.zeros(CHANNELS, 64)}
    return torch_to_onnx(_ForInference(network, nn.Sigmoid()), inputs, ["s1"], free_axis={"frames": 1})


def intervals_to_onnx(network: IntervalNetwork) -> bytes:
    inputs = {"intervals": torch.ones(INTERVAL_CHANNELS, 16)}
    return torch_to_onnx(_ForInference(network, nn.Softmax(0)), inputs, ["kinds"], free_axis={"intervals": 1})


def marks(s1_s: NDArray[np.float64], count: int) -> Frames:
    """By frame, 1 at each S1 and 0 between them."""
    frames = np.arange(count)
    nearest = np.abs(frames[:, None] - s1_s / FRAME_S).min(axis=1)
    return np.asarray(np.clip(MARKED_FRAMES / 2 + 0.5 - nearest, 0, 1), np.float32)


def fit_beats(
    features: Sequence[NDArray[np.float16]], targets: Sequence[Frames], *, steps: int, seed: int
) -> BeatNetwork:
    """A target of -1 is not known."""
    torch.manual_seed(seed)
    rng, network = np.random.default_rng(seed), BeatNetwork()
    x, y = np.concatenate(features, axis=1), np.concatenate(targets)
    known = np.flatnonzero(y[_FRAMES // 2 : -_FRAMES // 2] >= 0)

    def loss(starts: NDArray[np.intp]) -> Tensor:
        frames = torch.from_numpy(np.stack([x[:, start : start + _FRAMES] for start in starts])).float()
        target = torch.from_numpy(np.stack([y[start : start + _FRAMES] for start in starts]))
        return functional.binary_cross_entropy_with_logits(
            network(frames), target.clamp(min=0), (target >= 0).float()
        )

    optimise(network, loss, rng.choice(known, (steps, _BATCH)), rate=3e-3)
    return network.eval()
