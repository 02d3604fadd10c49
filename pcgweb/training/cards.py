"""A trained model with its card."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pcgweb.runtime import Card
from pcgweb.training.data.datasets import Clip
from pcgweb.training.evaluation.report import Report
from pcgweb.training.job import Job


@dataclass(frozen=True)
class Trained:
    onnx: bytes
    card: Card
    report: Report

    def save(self, out: Path) -> None:
        out.mkdir(parents=True, exist_ok=True)
        (out / f"{self.card.name}.onnx").write_bytes(self.onnx)
        (out / f"{self.card.name}.json").write_text(
            self.card.model_dump_json(indent=1) + "\n", encoding="utf-8"
        )


def make_card(onnx: bytes, job: Job, **fields: Any) -> Card:
    return Card(sha256=hashlib.sha256(onnx).hexdigest(), command=job.command, seed=job.seed, **fields)


def count_subjects(
    clips: Sequence[Clip], label_of: Callable[[Clip], str | None], classes: Sequence[str]
) -> dict[str, int]:
    return {name: len({clip.subject for clip in clips if label_of(clip) == name}) for name in classes}
