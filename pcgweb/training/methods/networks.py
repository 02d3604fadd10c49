"""The networks of the three papers that have one. Each takes a batch of inputs and gives logits."""

from itertools import pairwise

import torch
from torch import Tensor, nn

from pcgweb.methods import mfcc_lstm, scalogram_cnn, wavelet_cnn_lstm


class ScalogramCnn(nn.Module):
    """Four layers of eight 4 x 4 filters, with pooling after the first three."""

    def __init__(self, classes: int) -> None:
        super().__init__()
        layers: list[nn.Module] = []
        for depth in range(4):
            layers += [
                nn.ZeroPad2d((1, 2, 1, 2)),
                nn.Conv2d(8 if depth else 3, 8, 4),
                nn.BatchNorm2d(8),
                nn.ReLU(),
            ]
            layers.append(nn.MaxPool2d(2) if depth < 3 else nn.Flatten())
        cells = (scalogram_cnn.ROWS // 8) * (scalogram_cnn.COLUMNS // 8)
        self.layers = nn.Sequential(*layers, nn.Linear(8 * cells, classes))

    def forward(self, x: Tensor) -> Tensor:
        logits: Tensor = self.layers(x.permute(0, 3, 1, 2) - 0.5)
        return logits


class MfccLstm(nn.Module):
    """At full size 2,048, 1,024 and 512 filters and LSTMs of 256 and 128; otherwise far narrower."""

    def __init__(self, classes: int, *, averaged: bool, full_size: bool) -> None:
        super().__init__()
        widths, units = ((2048, 1024, 512), (256, 128)) if full_size else ((64, 64, 64), (64, 64))
        filters = (1 if averaged else mfcc_lstm.COEFFICIENTS, *widths)
        self.averaged = averaged
        self.scale = nn.BatchNorm1d(mfcc_lstm.COEFFICIENTS, affine=False)
        self.convolutions = nn.Sequential()
        for before, after in pairwise(filters):
            pool = nn.MaxPool1d(2, ceil_mode=True)
            self.convolutions.extend(
                [nn.Conv1d(before, after, 5, padding=2), nn.ReLU(), pool, nn.BatchNorm1d(after)]
            )
        self.first = nn.LSTM(filters[-1], units[0])
        self.second = nn.LSTM(*units)
        self.dense = nn.Sequential(
            *(nn.Linear(units[1], 64), nn.ReLU(), nn.Dropout(0.3)),
            *(nn.Linear(64, 32), nn.ReLU(), nn.Dropout(0.3)),
            nn.Linear(32, classes),
        )

    def forward(self, x: Tensor) -> Tensor:
        scaled = self.scale(x.transpose(1, 2)).transpose(1, 2) if self.averaged else self.scale(x)
        sequence = self.convolutions(scaled).permute(2, 0, 1)
        states = self.second(self.first(sequence)[0])[0]
        # Over time the last state alone trains unreliably, and can end up answering every heart alike.
        logits: Tensor = self.dense(states[-1] if self.averaged else states.mean(0))
        return logits


class WaveletCnnLstm(nn.Module):
    """Three convolutions of 33, 21 and 11 taps, each pooled, then an LSTM of 64 units."""

    def __init__(self, classes: int) -> None:
        super().__init__()
        self.convolutions = nn.Sequential()
        for before, after, taps, stride in ((1, 32, 33, 4), (32, 16, 21, 2), (16, 16, 11, 1)):
            convolution = nn.Conv2d(before, after, (1, taps), (1, stride), (0, taps // 2))
            self.convolutions.extend([convolution, nn.BatchNorm2d(after), nn.ReLU(), nn.MaxPool2d((1, 2))])
        self.lstm = nn.LSTM(16, 64)
        # The bands lie end to end, so every step of the LSTM is kept: its place tells the band.
        steps = round(wavelet_cnn_lstm.COEFFICIENTS / 64)
        self.dense = nn.Sequential(nn.Flatten(), nn.Dropout(0.3), nn.Linear(steps * 64, classes))

    def forward(self, x: Tensor) -> Tensor:
        # A murmur's coefficients are a hundredth of the valve sounds', and their signs are random.
        sizes = (x.abs() / (x * x + 1e-4) ** 0.35)[:, None, None]
        features = self.convolutions(sizes.contiguous(memory_format=torch.channels_last))
        logits: Tensor = self.dense(self.lstm(features[:, :, 0].permute(2, 0, 1))[0].transpose(0, 1))
        return logits
