"""Fits the two screening networks to examples."""

from collections.abc import Callable

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn
from torch.nn import functional

from pcgweb.screening.features import BANDS
from pcgweb.training.progress import track
from pcgweb.training.screening.examples import Examples
from pcgweb.training.screening.map_network import MapNetwork
from pcgweb.training.screening.muon import Muon
from pcgweb.training.screening.network import HEAD_SIZES, PHASES_PER_STATE, Network

_PHASE_EDGES = np.cumsum([0, *PHASES_PER_STATE])


def fit(
    examples: Examples, rows: NDArray[np.intp], *, steps: int, seed: int, start: Network | None = None
) -> Network:
    """A frame network fitted to these rows of the examples, afresh or by going on with `start`."""
    torch.manual_seed(seed)
    rng, network = np.random.default_rng(seed), (start or Network()).train()

    def loss(chosen: NDArray[np.intp]) -> Tensor:
        batch = examples[chosen]
        _mask(rng, batch["frames"][:, :, :BANDS].transpose(0, 2, 1), widest=5)
        return _frame_loss(network, batch)

    optimise(network, loss, _batches(rng, rows, steps, 32), rate=3e-3)
    return network.eval()


def fit_map(examples: Examples, rows: NDArray[np.intp], *, steps: int, seed: int) -> MapNetwork:
    """A map network fitted to these rows. Each branch has its own loss, so that the two stay different."""
    torch.manual_seed(seed)
    rng, network = np.random.default_rng(seed), MapNetwork()

    def loss(chosen: NDArray[np.intp]) -> Tensor:
        batch = examples[chosen]
        _mask(rng, batch["levels"].transpose(0, 2, 1, 3), widest=2)
        outputs = network(_field(batch, "levels"), _field(batch, "facts"))
        return torch.stack([_whole_loss(whole, batch) for whole in outputs]).mean()

    optimise(network, loss, _batches(rng, rows, steps, 64), rate=4e-3)
    return network.eval()


def _batches(rng: np.random.Generator, rows: NDArray[np.intp], steps: int, size: int) -> NDArray[np.intp]:
    order = np.concatenate([rng.permutation(rows) for _ in range(steps * size // len(rows) + 1)])
    return order[: steps * size].reshape(steps, size)


def optimise(
    network: nn.Module, loss: Callable[[NDArray[np.intp]], Tensor], batches: NDArray[np.intp], *, rate: float
) -> None:
    # Muon takes the weights of the hidden layers, and AdamW the few others.
    hidden = [each for each in network.parameters() if each.dim() in (2, 4) and len(each) > sum(HEAD_SIZES)]
    others = [each for each in network.parameters() if not any(each is one for one in hidden)]
    optimisers = [
        Muon(hidden, lr=6 * rate, weight_decay=0.1),
        torch.optim.AdamW(others, lr=rate, weight_decay=0.1, fused=True),
    ]
    warm_up = min(50, len(batches) / 8)
    schedules = [
        torch.optim.lr_scheduler.LambdaLR(
            each, lambda step: min((step + 1) / warm_up, 1.01 - step / len(batches))
        )
        for each in optimisers
    ]
    for batch in track(list(batches), "Fitting"):
        network.zero_grad()
        torch.autograd.backward(loss(batch))
        torch.nn.utils.clip_grad_norm_(network.parameters(), 2.0, foreach=True)
        for optimiser, schedule in zip(optimisers, schedules, strict=True):
            optimiser.step()
            schedule.step()


def _mask(rng: np.random.Generator, by_band: NDArray[np.float16], *, widest: int) -> None:
    """Blanks a few bands in half of the examples, so that no output depends on one band."""
    for bands in by_band[::2]:
        bands[rng.integers(len(bands)) :][: rng.integers(1, widest + 1)] = 0


def _field(batch: Examples, name: str) -> Tensor:
    return torch.from_numpy(np.ascontiguousarray(batch[name])).float()


def _frame_loss(network: Network, batch: Examples) -> Tensor:
    with torch.autocast("cpu", enabled=torch.cpu._is_avx512_bf16_supported()):
        phase, clean, murmur_frames, whole = network(_field(batch, "frames"), _field(batch, "background"))
    return (
        _cycle_loss(phase, _field(batch, "clock"))
        + _binary_loss(clean, _field(batch, "clean"))
        + _binary_loss(murmur_frames, _field(batch, "murmur_frames")) * 2
        + _whole_loss(whole, batch)
    )


def _whole_loss(whole: Tensor, batch: Examples) -> Tensor:
    whole, checks = torch.split(whole, list(HEAD_SIZES), dim=1)
    # A murmur that may not be audible here is not forced on the network: its loss levels off.
    doubt, murmur = _field(batch, "doubt"), _field(batch, "murmur")
    positive_loss = -torch.log(doubt + (1 - doubt) * whole[:, 0].sigmoid() + 1e-6)
    murmur_loss = torch.where(murmur == 1, positive_loss, functional.softplus(whole[:, 0]))[murmur >= 0].sum()
    timing_loss = functional.cross_entropy(
        whole[:, 3:], _field(batch, "timing").long(), ignore_index=-1, reduction="sum"
    )
    return (
        (murmur_loss + 0.3 * timing_loss) / len(batch)
        + _binary_loss(whole[:, 1], _field(batch, "unsure")) * 0.6
        + _binary_loss(whole[:, 2], _field(batch, "loud")) * 0.5
        + _binary_loss(checks, _field(batch, "checks")) * 2.4
    )


def _cycle_loss(phase: Tensor, clock: Tensor) -> Tensor:
    """Cross-entropy of the state, and more lightly of the phase within it."""
    target = torch.from_numpy(np.interp(clock.numpy(), range(5), _PHASE_EDGES - [0, 0, 0, 0, 1e-3])).long()
    state_of = torch.arange(4).repeat_interleave(torch.tensor(PHASES_PER_STATE))
    probabilities = phase.transpose(1, 2).softmax(1)
    of_phase = probabilities.gather(1, target.unsqueeze(1)).squeeze(1)
    of_state = (probabilities * (state_of[:, None] == state_of[target].unsqueeze(1))).sum(1)
    return -((torch.log(of_state + 1e-4) + 0.3 * torch.log(of_phase + 1e-4)) * (clock >= 0)).mean() * 1.5


def _binary_loss(logits: Tensor, target: Tensor) -> Tensor:
    return functional.binary_cross_entropy_with_logits(logits, target.clamp(min=0), (target >= 0).float())
