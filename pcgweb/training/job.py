"""The settings of one training or evaluation run, and its checkpoints."""

import hashlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pcgweb.training.data.datasets import Clip

Arrays = dict[str, NDArray[Any]]


@dataclass(frozen=True)
class Job:
    """`effort` scales the length of training. With `work` set, finished stages are kept there.

    `data` is the folder of public sets, for what it holds besides recordings.
    """

    command: str = ""
    seed: int = 0
    effort: float = 1.0
    options: Mapping[str, str | bool] = field(default_factory=dict)
    work: Path | None = None
    data: Path | None = None

    def steps(self, usual: int) -> int:
        return max(1, round(usual * self.effort))

    def checkpoint(self, name: str, clips: Iterable[Clip], compute: Callable[[], Arrays]) -> Arrays:
        """The result of `compute`, or that of an earlier run on the same clips with the same settings."""
        if self.work is None:
            return compute()
        inputs = [(c.path.name, c.path.stat().st_size, c.subject, c.label, c.position) for c in clips]
        key = hashlib.sha256(repr((self.seed, self.effort, self.options, inputs)).encode()).hexdigest()
        file = self.work / f"{name}-{key[:12]}.npz"
        if not file.is_file():
            self.work.mkdir(parents=True, exist_ok=True)
            arrays, unfinished = compute(), file.with_suffix(".part.npz")
            np.savez(unfinished, allow_pickle=False, **arrays)
            unfinished.replace(file)
            return arrays
        with np.load(file) as stored:
            return dict(stored)
