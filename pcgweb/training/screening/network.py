"""The frame network: it follows the cycle frame by frame, then classifies the average clean beat."""

import torch
from torch import Tensor, nn
from torch.nn import functional

from pcgweb.screening.features import BANDS, CHANNELS
from pcgweb.screening.findings import Timing
from pcgweb.screening.inference import CHECKS
from pcgweb.training.export import torch_to_onnx

# S1, systole, S2 and diastole are each cut into this many phases.
PHASES_PER_STATE = (2, 4, 2, 4)
PHASES = sum(PHASES_PER_STATE)
_STRIDE = 4
# The logits for a whole recording: murmur, unsure, loud and each timing; then the checks.
HEAD_SIZES = (3 + len(Timing), len(CHECKS))


def _conv(inputs: int, outputs: int, width: int = 3, dilation: int = 1, stride: int = 1) -> nn.Module:
    """Over (batch, channel, 1, time) in channels-last order, which trains faster on a CPU than Conv1d."""
    padding = (0, dilation * (width - stride) // 2)
    convolution = nn.Conv2d(inputs, outputs, (1, width), (1, stride), padding, (1, dilation), bias=False)
    nn.init.kaiming_normal_(convolution.weight, nonlinearity="linear")
    convolution.weight.data = convolution.weight.data.contiguous(memory_format=torch.channels_last)
    return nn.Sequential(convolution, nn.BatchNorm2d(outputs), nn.ReLU(inplace=True))


class _Stack(nn.Module):
    def __init__(self, width: int, dilations: tuple[int, ...]) -> None:
        super().__init__()
        self.layers = nn.ModuleList(_conv(width, width, dilation=dilation) for dilation in dilations)

    def forward(self, x: Tensor) -> Tensor:
        for layer in self.layers:
            x = x + layer(x)
        return x


class Network(nn.Module):
    """Takes frames (batch, time, channel), time a multiple of 4, and backgrounds (batch, band)."""

    def __init__(self) -> None:
        super().__init__()
        width, context, pooled = 64, 96, 32
        self.stem = _conv(CHANNELS, width)
        self.background = nn.Linear(BANDS, width)
        self.near = _Stack(width, (1, 2))
        self.down = _conv(width, context, _STRIDE, stride=_STRIDE)
        self.far = _Stack(context, (1, 2, 4, 8, 16, 1))
        self.up = _conv(context, width, 1)
        self.merge = _Stack(width, (1, 2, 1))
        self.by_frame = nn.Linear(width, PHASES + 2 + pooled)
        self.by_beat = nn.Sequential(
            nn.Dropout(0.15),
            nn.Linear(PHASES * (pooled + BANDS) + BANDS + 2, 128),
            nn.ReLU(),
            nn.Dropout(0.2),
            nn.Linear(128, sum(HEAD_SIZES)),
        )

    def forward(self, frames: Tensor, background: Tensor) -> tuple[Tensor, Tensor, Tensor, Tensor]:
        """Logits: by frame, phase, clean and murmur; for the whole, those of HEAD_SIZES."""
        x = self.stem(frames.unsqueeze(1).permute(0, 3, 1, 2))
        x = self.near(x + self.background(background)[:, :, None, None])
        context = functional.interpolate(self.up(self.far(self.down(x))), scale_factor=(1.0, _STRIDE))
        out = self.by_frame(self.merge(x + context).permute(0, 2, 3, 1).squeeze(1)).float()
        phase, clean, murmur, embedding = out.split([PHASES, 1, 1, out.shape[2] - PHASES - 2], dim=2)
        with torch.autocast("cpu", enabled=False):
            sounding = frames[:, :, -1:]
            # Detached, so that the murmur's loss cannot bend what "clean" and "systole" mean.
            weights = (phase.softmax(2) * clean.sigmoid() ** 2 * sounding).detach()
            amount = weights.sum(1).unsqueeze(2)
            beat = (
                weights.transpose(1, 2)
                @ torch.cat([embedding.relu(), frames[:, :, :BANDS]], 2)
                / (amount + 1)
            )
            sharpness = (weights.amax(2).sum(1, keepdim=True)) / (amount.sum(1) + 1)
            share = amount.sum(1) / (sounding.sum(1) + 1)
            whole = self.by_beat(torch.cat([beat.flatten(1), background, sharpness, share], 1))
        return phase, clean.squeeze(2), murmur.squeeze(2), whole


class _ForInference(nn.Module):
    """One recording at a time, with the outputs that `pcgweb.screening.inference` reads."""

    def __init__(self, network: Network) -> None:
        super().__init__()
        self.network = network

    def forward(self, frames: Tensor, background: Tensor) -> tuple[Tensor, ...]:
        phase, clean, murmur, whole = (out[0] for out in self.network(frames[None], background[None]))
        states = torch.stack([part.sum(1) for part in phase.softmax(1).split(PHASES_PER_STATE, 1)])
        return states, clean.sigmoid(), murmur, *whole.split(HEAD_SIZES)


def to_onnx(network: Network) -> bytes:
    inputs = {"frames": torch.zeros(64, CHANNELS), "background": torch.zeros(BANDS)}
    outputs = ["states", "clean", "murmur", "whole", "checks"]
    return torch_to_onnx(_ForInference(network), inputs, outputs, free_axis={"frames": 0})
