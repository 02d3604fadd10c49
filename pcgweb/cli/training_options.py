"""What `train` and `evaluate` share: their options, their input and the printed report."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pcgweb.cli.console import say, say_json
from pcgweb.cli.tables import Table
from pcgweb.errors import PcgError
from pcgweb.methods import METHOD_NAMES
from pcgweb.methods.declaration import Option
from pcgweb.methods.discovery import LISTINGS
from pcgweb.methods.lesions import MODEL_NAME as LESION_MODEL
from pcgweb.screening.arrhythmia import MODEL_NAME as RHYTHM_MODEL

if TYPE_CHECKING:
    from pcgweb.training.data.datasets import Clip
    from pcgweb.training.evaluation.report import Report

MODEL_NAMES = ("screening", RHYTHM_MODEL, *METHOD_NAMES, LESION_MODEL)

ModelName = Annotated[str, typer.Argument(metavar="MODEL", help=f"One of {', '.join(MODEL_NAMES)}.")]
Data = Annotated[Path | None, typer.Option("--data", metavar="DIR", help="The folder of public data sets.")]
Manifest = Annotated[
    Path | None,
    typer.Option("--manifest", metavar="CSV", help="Your recordings: subject, position, file, label."),
]
Seed = Annotated[int, typer.Option("--seed", min=0, max=2**32 - 1, help="Seeds the splits and the fitting.")]
Effort = Annotated[
    float,
    typer.Option(
        "--effort", min=0.001, max=100, help="Scales the length of training; 0.05 is a quick trial."
    ),
]
Work = Annotated[
    Path | None,
    typer.Option("--work", metavar="DIR", help="Keep finished stages here, and resume from them."),
]


def _method_options() -> dict[str, dict[str, Option]]:
    """By an option's name, each method that declares it. Several may share one."""
    options: dict[str, dict[str, Option]] = {}
    for listing in LISTINGS:
        for option in listing.options:
            options.setdefault(option.name, {})[listing.name] = option
    return options


def with_method_options(command: Callable[..., None]) -> Callable[..., None]:
    """Shows Typer the methods' own options in place of the command's last parameter, which collects them."""
    *own, _ = inspect.signature(command).parameters.values()
    added = [_parameter(name, by_method) for name, by_method in _method_options().items()]
    vars(command)["__signature__"] = inspect.Signature([*own, *added])
    return command


def _parameter(name: str, by_method: Mapping[str, Option]) -> inspect.Parameter:
    choices = dict.fromkeys(choice for option in by_method.values() for choice in option.choices)
    uses = (f"For {method}{option.help and f': {option.help}'}." for method, option in by_method.items())
    described = typer.Option(Option(name).flag, metavar="|".join(choices) or None, help=" ".join(uses))
    return inspect.Parameter(
        name,
        inspect.Parameter.KEYWORD_ONLY,
        default=None if choices else False,
        annotation=Annotated[str | None, described] if choices else Annotated[bool, described],
    )


def read_method_options(
    model: str, values: Mapping[str, str | bool | None]
) -> tuple[dict[str, str | bool], list[str]]:
    """The options that were set, with those that they imply, and their flags for the card's command."""
    options: dict[str, str | bool] = {}
    flags = []
    for name, by_method in _method_options().items():
        if (value := values.get(name)) is None or value is False:
            continue
        option = by_method.get(model)
        if option is None or value not in (option.choices or (True,)):
            uses = (
                f"for {method}, and is one of {', '.join(each.choices)}" if each.choices else f"for {method}"
                for method, each in by_method.items()
            )
            raise PcgError("bad_call", f"{Option(name).flag} is {'; or '.join(uses)}.")
        options |= {name: value, **dict.fromkeys(option.implies, True)}
        flags.append(f"{option.flag} {value}" if option.choices else option.flag)
    return options, flags


def read_clips(model: str, data: Path | None, manifest: Path | None) -> "Sequence[Clip]":
    """Checks the call before PyTorch is loaded, which takes seconds."""
    if model not in MODEL_NAMES:
        raise PcgError("bad_call", f"MODEL must be one of {', '.join(MODEL_NAMES)}, not {model!r}.")
    if (data is None) == (manifest is None):
        raise PcgError("bad_call", "Give either --data DIR or --manifest CSV.")
    if missing := [name for name in ("torch", "sklearn", "skl2onnx", "matplotlib") if not find_spec(name)]:
        raise PcgError(
            "bad_call",
            f'This needs {", ".join(missing)}. In the project\'s folder, run: pip install ".[train]"',
        )
    from pcgweb.training.data.datasets import find_clips, manifest_clips

    return manifest_clips(manifest) if manifest else find_clips(data or Path())


def make_folder(folder: Path) -> None:
    """Done before the long work, so that it cannot fail after it."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise PcgError("bad_call", f"The folder {folder} cannot be made: {error.strerror}.") from error


def show_report(model: str, report: "Report", *, as_json: bool) -> None:
    if as_json:
        say_json({"model": model, **report.to_dict()})
        return
    table = Table("Metric", report.figures, {"Value": 6, "95% interval": 16, "Subjects": 0})
    for name, metric in report.figures.items():
        interval = "" if metric.low is None else f"{metric.low:.3f} to {metric.high:.3f}"
        table.row(name, f"{metric.value:.3f}", interval, str(metric.subjects or ""))
    for name, matrix in report.confusions.items():
        say("", f"Confusion matrix, {name}")
        table = Table("True class", matrix, dict.fromkeys(next(iter(matrix.values()), {}), 5))
        for truth, counts in matrix.items():
            table.row(truth, *map(str, counts.values()))
