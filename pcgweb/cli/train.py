"""pcgweb train"""

from pathlib import Path
from typing import Annotated

import typer

from pcgweb.cli import training_options
from pcgweb.cli.console import complain
from pcgweb.cli.options import Json
from pcgweb.dsp.wavelets import WAVELETS
from pcgweb.errors import PcgError


def train(
    model: training_options.ModelName,
    out: Annotated[Path, typer.Option("--out", metavar="DIR", help="Where the model and its card go.")],
    data: training_options.Data = None,
    manifest: training_options.Manifest = None,
    wavelet: Annotated[
        str | None, typer.Option("--wavelet", metavar="morlet|bump|morse", help="For scalogram-cnn.")
    ] = None,
    full_size: Annotated[
        bool, typer.Option("--full-size", help="For mfcc-lstm: the paper's 14 million weights.")
    ] = False,
    seed: training_options.Seed = 0,
    effort: training_options.Effort = 1.0,
    work: training_options.Work = None,
    as_json: Json = False,
) -> None:
    """Train a model, split by subject, and write it as ONNX with its card."""
    if wavelet is not None and (model != "scalogram-cnn" or wavelet not in WAVELETS):
        raise PcgError("bad_call", f"--wavelet is for scalogram-cnn, and is one of {', '.join(WAVELETS)}.")
    if full_size and model != "mfcc-lstm":
        raise PcgError("bad_call", "--full-size is for mfcc-lstm.")
    clips = training_options.read_clips(model, data, manifest)
    training_options.make_folder(out)
    from pcgweb.training import commands
    from pcgweb.training.job import Job

    chosen = {"wavelet": wavelet, "full_size": full_size, "averaged": full_size}
    options = {name: value for name, value in chosen.items() if value}
    # Cards are handed on, so they hold no path of the machine that made them.
    words = [
        f"pcgweb train {model}",
        "--manifest CSV" if manifest else "--data DIR",
        f"--out DIR --seed {seed}",
    ]
    words += (
        [f"--effort {effort:g}"] * (effort != 1)
        + [f"--wavelet {wavelet}"] * bool(wavelet)
        + ["--full-size"] * full_size
    )
    trained = commands.train(model, clips, Job(" ".join(words), seed, effort, options, work, data))
    trained.save(out)
    training_options.show_report(model, trained.report, as_json=as_json)
    complain(f"Wrote {model}.onnx and {model}.json to {out}. Use them with --models {out}.")
