"""The map network: two small classifiers of the beat map, which err in different ways."""

import torch
from torch import Tensor, nn
from torch.nn import functional

from pcgweb.screening.beatmap import FACTS, MAP_SHAPE
from pcgweb.training.export import torch_to_onnx
from pcgweb.training.screening.network import HEAD_SIZES

_CHANNELS, _BANDS, _STEPS = MAP_SHAPE
_OUTPUTS = sum(HEAD_SIZES)
# The map is turned by this many steps, so that S1 is not cut in two.
_BEFORE_S1 = 4


def _normed(layer: nn.Module, norm: nn.Module) -> nn.Module:
    return nn.Sequential(layer, norm, nn.ReLU(inplace=True))


class _ConvolutionalBranch(nn.Module):
    """Looks for a murmur's shape in any band."""

    def __init__(self) -> None:
        super().__init__()
        first, width = 24, 40
        self.stem = nn.Conv2d(_CHANNELS, first, 4, 2, 1)
        self.place = nn.Parameter(torch.zeros(first, _BANDS // 2, _STEPS // 2))
        self.body = nn.Sequential(
            nn.BatchNorm2d(first),
            nn.ReLU(inplace=True),
            _normed(nn.Conv2d(first, width, (3, 4), (1, 2), 1, bias=False), nn.BatchNorm2d(width)),
            _normed(nn.Conv2d(width, width, 3, 1, 1, bias=False), nn.BatchNorm2d(width)),
            nn.MaxPool2d((_BANDS // 2, 1)),
            nn.Flatten(),
            nn.Dropout(0.2),
        )
        self.head = nn.Sequential(
            nn.Linear(width * _STEPS // 4 + FACTS, 64), nn.ReLU(), nn.Linear(64, _OUTPUTS)
        )

    def forward(self, levels: Tensor, facts: Tensor) -> Tensor:
        turned = levels.roll(_BEFORE_S1, 3).contiguous(memory_format=torch.channels_last)
        logits: Tensor = self.head(torch.cat([self.body(self.stem(turned) + self.place), facts], 1))
        return logits


class _DenseBranch(nn.Module):
    """Weighs each band at each point of the cycle on its own."""

    def __init__(self) -> None:
        super().__init__()
        self.layers = nn.Sequential(
            _normed(nn.Linear(_CHANNELS * _BANDS * _STEPS // 2 + FACTS, 128), nn.BatchNorm1d(128)),
            nn.Dropout(0.2),
            _normed(nn.Linear(128, 64), nn.BatchNorm1d(64)),
            nn.Linear(64, _OUTPUTS),
        )

    def forward(self, levels: Tensor, facts: Tensor) -> Tensor:
        logits: Tensor = self.layers(torch.cat([functional.avg_pool2d(levels, (1, 2)).flatten(1), facts], 1))
        return logits


class MapNetwork(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.branches = nn.ModuleList([_ConvolutionalBranch(), _DenseBranch()])

    def forward(self, levels: Tensor, facts: Tensor) -> Tensor:
        """By branch and example, the logits that HEAD_SIZES lists."""
        return torch.stack([branch(levels, facts) for branch in self.branches])


class _ForInference(nn.Module):
    def __init__(self, network: MapNetwork) -> None:
        super().__init__()
        self.network = network

    def forward(self, levels: Tensor, facts: Tensor) -> tuple[Tensor, ...]:
        return tuple(self.network(levels[None], facts[None]).mean((0, 1)).split(HEAD_SIZES))


def map_to_onnx(network: MapNetwork) -> bytes:
    inputs = {"levels": torch.zeros(MAP_SHAPE), "facts": torch.zeros(FACTS)}
    return torch_to_onnx(_ForInference(network), inputs, ["mapped", "mapped_checks"], free_axis={})
