"""Fits the screening network to examples."""

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor
from torch.nn import functional

from pcgweb.screening.features import BANDS
from pcgweb.training.progress import track
from pcgweb.training.screening.examples import Examples
from pcgweb.training.screening.network import PHASES_PER_STATE, Network

_BATCH = 32
_PHASE_EDGES = np.cumsum([0, *PHASES_PER_STATE])


def fit(examples: Examples, rows: NDArray[np.intp], *, steps: int, seed: int) -> Network:
    """A network fitted to these rows of the examples."""
    torch.manual_seed(seed)
    rng = np.random.default_rng(seed)
    network = Network()
    optimiser = torch.optim.AdamW(network.parameters(), lr=3e-3, weight_decay=0.1, fused=True)
    schedule = torch.optim.lr_scheduler.LambdaLR(
        optimiser, lambda step: min((step + 1) / 50, 1.01 - step / steps)
    )
    order = np.concatenate([rng.permutation(rows) for _ in range(steps * _BATCH // len(rows) + 1)])
    for step in track(range(steps), "Fitting"):
        batch = examples[order[step * _BATCH : (step + 1) * _BATCH]]
        network.zero_grad()
        torch.autograd.backward(_loss(network, _masked(rng, batch)))
        torch.nn.utils.clip_grad_norm_(network.parameters(), 2.0, foreach=True)
        optimiser.step()
        schedule.step()
    return network.eval()


def _masked(rng: np.random.Generator, batch: Examples) -> Examples:
    """Blanks a few bands in half of the examples, so that no answer hangs on one band."""
    for frames in batch["frames"][::2]:
        first = rng.integers(BANDS)
        frames[:, first : min(BANDS, first + rng.integers(1, 6))] = 0
    return batch


def _loss(network: Network, batch: Examples) -> Tensor:
    def field(name: str) -> Tensor:
        return torch.from_numpy(np.ascontiguousarray(batch[name])).float()

    with torch.autocast("cpu", enabled=torch.cpu._is_avx512_bf16_supported()):
        phase, clean, murmur_frames, whole = network(field("frames"), field("background"))
    # A murmur that may not be audible here is not forced on the network: its loss levels off.
    doubt, murmur = field("doubt"), field("murmur")
    heard = -torch.log(doubt + (1 - doubt) * whole[:, 0].sigmoid() + 1e-6)
    murmur_loss = torch.where(murmur == 1, heard, functional.softplus(whole[:, 0]))[murmur >= 0].sum()
    timing_loss = functional.cross_entropy(
        whole[:, 3:], field("timing").long(), ignore_index=-1, reduction="sum"
    )
    return (
        _cycle_loss(phase, field("clock"))
        + _binary_loss(clean, field("clean"))
        + _binary_loss(murmur_frames, field("murmur_frames")) * 2
        + (murmur_loss + 0.3 * timing_loss) / len(batch)
        + _binary_loss(whole[:, 1], field("unsure")) * 0.6
        + _binary_loss(whole[:, 2], field("loud")) * 0.5
    )


def _cycle_loss(phase: Tensor, clock: Tensor) -> Tensor:
    """Cross-entropy of the state, and more lightly of the phase within it."""
    target = torch.from_numpy(np.interp(clock.numpy(), range(5), _PHASE_EDGES - [0, 0, 0, 0, 1e-3])).long()
    state_of = torch.arange(4).repeat_interleave(torch.tensor(PHASES_PER_STATE))
    chances = phase.transpose(1, 2).softmax(1)
    of_phase = chances.gather(1, target.unsqueeze(1)).squeeze(1)
    of_state = (chances * (state_of[:, None] == state_of[target].unsqueeze(1))).sum(1)
    return -((torch.log(of_state + 1e-4) + 0.3 * torch.log(of_phase + 1e-4)) * (clock >= 0)).mean() * 1.5


def _binary_loss(logits: Tensor, target: Tensor) -> Tensor:
    return functional.binary_cross_entropy_with_logits(logits, target.clamp(min=0), (target >= 0).float())
