"""Loads a model with its card, and runs it with onnxruntime."""

import hashlib
import json
import os
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import onnxruntime
from numpy.typing import NDArray
from pydantic import Field, JsonValue, ValidationError

from pcgweb.bundled import MODELS_DIR
from pcgweb.errors import PcgError
from pcgweb.language import english
from pcgweb.recording import Value

# From format 2 a screening model also checks audibility, which an earlier release would ignore.
CARD_FORMAT = 2
# The least length that every network takes.
_IDLE_LENGTH = 4

ModelsDir = str | os.PathLike[str] | None


class Metric(Value):
    """A measured figure, with its 95% interval over subjects where one was computed."""

    value: float
    low: float | None = None
    high: float | None = None
    subjects: int | None = None


class Source(Value):
    """Data that a model was trained on, and whose work its labels are."""

    name: str
    authors: str
    terms: str
    subjects: int


class Card(Value):
    """What a training run says of the ONNX file beside it. `options` are the model's own fitted settings."""

    format_version: int = CARD_FORMAT
    name: str
    classes: tuple[str, ...] = Field(min_length=2)
    input_rate_hz: int = Field(gt=0)
    threshold: float | None = Field(ge=0, le=1)
    sources: tuple[Source, ...]
    subjects: dict[str, int]
    command: str
    seed: int
    figures: dict[str, Metric]
    options: dict[str, JsonValue] = Field(default_factory=dict)
    sha256: str


@dataclass(frozen=True)
class Model:
    card: Card
    session: onnxruntime.InferenceSession

    @classmethod
    def of(cls, card: Card, onnx: bytes) -> "Model":
        options = onnxruntime.SessionOptions()
        # The models are small: a thread pool costs more than it saves, and an arena never gives memory back.
        options.intra_op_num_threads = options.inter_op_num_threads = 1
        options.enable_cpu_mem_arena = False
        options.log_severity_level = 4
        try:
            return cls(card, onnxruntime.InferenceSession(onnx, options, ["CPUExecutionProvider"]))
        except Exception as error:  # onnxruntime's errors share no narrower base class
            raise _refusal(english("{name}.onnx is not a model that can be run.", name=card.name)) from error

    def run(self, **inputs: NDArray[Any]) -> dict[str, NDArray[np.float32]]:
        """Every output of the graph, by name."""
        try:
            return dict(zip(self.outputs, self.session.run(self.outputs, inputs), strict=True))
        except Exception as error:
            raise _refusal(
                english("{name}.onnx does not take this model's input.", name=self.card.name)
            ) from error

    def run_part(self, **inputs: NDArray[Any]) -> dict[str, NDArray[np.float32]]:
        """For networks that share a graph. Those that are given nothing idle on a few zeros."""
        return self.run(**self._idle_inputs | inputs)

    @cached_property
    def outputs(self) -> list[str]:
        return [output.name for output in self.session.get_outputs()]

    @cached_property
    def _idle_inputs(self) -> dict[str, NDArray[np.float32]]:
        return {
            each.name: np.zeros([n if isinstance(n, int) else _IDLE_LENGTH for n in each.shape], np.float32)
            for each in self.session.get_inputs()
        }


def load_model(name: str, models: ModelsDir = None) -> Model:
    """The model from the folder `models` if that has one of this name, else the shipped one."""
    folder = _folder_of(name, models)
    return _open(folder, name, _stamps(folder, name))


def load_card(name: str, models: ModelsDir = None) -> Card:
    """The card that `load_model` would use, without the cost of opening the model."""
    folder = _folder_of(name, models)
    return _read_card(folder, name, _stamps(folder, name))


def _folder_of(name: str, models: ModelsDir) -> Path:
    if models is None:
        return MODELS_DIR
    folder = Path(models)
    if not folder.is_dir():
        raise PcgError("bad_model", english("The model folder {folder} does not exist.", folder=folder))
    if not any(file.suffix in (".onnx", ".json") for file in folder.iterdir()):
        raise _refusal(english("The folder {folder} holds no model.", folder=folder))
    return folder if any(file.exists() for file in _files(folder, name)) else MODELS_DIR


def _files(folder: Path, name: str) -> tuple[Path, Path]:
    return folder / f"{name}.onnx", folder / f"{name}.json"


def _stamps(folder: Path, name: str) -> tuple[int, ...]:
    """Modification times and sizes, so that a model trained again is read again."""
    model, card = _files(folder, name)
    if not model.is_file():
        raise _refusal(english("The model {name} is missing from {folder}.", name=model.name, folder=folder))
    if not card.is_file():
        raise _refusal(english("The card {name} is missing from {folder}.", name=card.name, folder=folder))
    return tuple(each for stat in (model.stat(), card.stat()) for each in (stat.st_mtime_ns, stat.st_size))


@lru_cache(maxsize=16)
def _open(folder: Path, name: str, stamps: tuple[int, ...]) -> Model:
    card = _read_card(folder, name, stamps)
    onnx = _files(folder, name)[0].read_bytes()
    if hashlib.sha256(onnx).hexdigest() != card.sha256:
        raise _refusal(english("{name}.onnx does not match the SHA-256 in its card.", name=name))
    return Model.of(card, onnx)


@lru_cache(maxsize=16)
def _read_card(folder: Path, name: str, _stamps: tuple[int, ...]) -> Card:
    try:
        fields = json.loads(_files(folder, name)[1].read_bytes())
    except (OSError, ValueError, RecursionError) as error:
        raise _refusal(english("The card {name}.json cannot be read as JSON.", name=name)) from error
    version = fields.get("format_version") if isinstance(fields, dict) else None
    if isinstance(version, int) and version > CARD_FORMAT:
        raise PcgError(
            "bad_model",
            english(
                "The card {name}.json has format {version}, newer than this release reads "
                "({card_format}). Upgrade pcgweb.",
                name=name,
                version=version,
                card_format=CARD_FORMAT,
            ),
        )
    try:
        card = Card.model_validate(fields)
    except ValidationError as error:
        first = error.errors()[0]
        field = ".".join(map(str, first["loc"])) or "content"
        raise _refusal(
            english(
                "The card {name}.json is damaged ({field}: {cause}).",
                name=name,
                field=field,
                cause=first["msg"],
            )
        ) from error
    if card.name != name:
        raise _refusal(
            english("The card {name}.json describes another model, {other!r}.", name=name, other=card.name)
        )
    return card


def _refusal(problem: str) -> PcgError:
    advice = english("Use the .onnx and .json files that one `pcgweb train` run wrote.")
    return PcgError("bad_model", f"{problem} {advice}")
