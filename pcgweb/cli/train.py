"""pcgweb train"""

from pathlib import Path
from typing import Annotated

import typer

from pcgweb.cli import training_options
from pcgweb.cli.console import complain
from pcgweb.cli.options import Json


@training_options.with_method_options
def train(
    model: training_options.ModelName,
    out: Annotated[Path, typer.Option("--out", metavar="DIR", help="Where the model and its card go.")],
    data: training_options.Data = None,
    manifest: training_options.Manifest = None,
    seed: training_options.Seed = 0,
    effort: training_options.Effort = 1.0,
    work: training_options.Work = None,
    as_json: Json = False,
    **method_options: str | bool | None,
) -> None:
    """Train a model, split by subject, and write it as ONNX with its card."""
    options, flags = training_options.read_method_options(model, method_options)
    clips = training_options.read_clips(model, data, manifest)
    training_options.make_folder(out)
    from pcgweb.training import commands
    from pcgweb.training.job import Job

    # Cards are handed on, so they hold no path of the machine that made them.
    words = [
        f"pcgweb train {model}",
        "--manifest CSV" if manifest else "--data DIR",
        f"--out DIR --seed {seed}",
    ]
    words += [f"--effort {effort:g}"] * (effort != 1) + flags
    trained = commands.train(model, clips, Job(" ".join(words), seed, effort, options, work, data))
    trained.save(out)
    training_options.show_report(model, trained.report, as_json=as_json)
    complain(f"Wrote {model}.onnx and {model}.json to {out}. Use them with --models {out}.")
