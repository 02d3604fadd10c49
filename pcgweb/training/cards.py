"""Writes a trained model beside its card."""

import hashlib
from pathlib import Path
from typing import Any

from pcgweb.runtime import Card


def make_card(onnx: bytes, **fields: Any) -> Card:
    """The card of this ONNX file."""
    return Card(sha256=hashlib.sha256(onnx).hexdigest(), **fields)


def save_model(onnx: bytes, card: Card, out: Path) -> None:
    out.mkdir(parents=True, exist_ok=True)
    (out / f"{card.name}.onnx").write_bytes(onnx)
    (out / f"{card.name}.json").write_text(card.model_dump_json(indent=1) + "\n", encoding="utf-8")
