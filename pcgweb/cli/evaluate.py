"""pcgweb evaluate"""

from pathlib import Path
from typing import Annotated

import typer

from pcgweb.cli import learning
from pcgweb.cli.console import complain
from pcgweb.cli.options import Json, Models


def evaluate(
    model: learning.ModelName,
    data: learning.Data = None,
    manifest: learning.Manifest = None,
    as_is: Annotated[
        bool, typer.Option("--as-is", help="With --data: score the model as it is, without training.")
    ] = False,
    models: Models = None,
    out: Annotated[Path, typer.Option("--out", metavar="DIR", help="Where the ROC plot goes.")] = Path(
        "runs"
    ),
    seed: learning.Seed = 0,
    effort: learning.Effort = 1.0,
    work: learning.Work = None,
    as_json: Json = False,
) -> None:
    """Measure a model, with intervals over subjects.

    With --data it is trained afresh and cross-validated, which takes minutes, or an hour for screening.
    With --manifest, --models or --as-is the model is scored as it is.
    """
    clips = learning.read_clips(model, data, manifest)
    learning.make_folder(out)
    from pcgweb.training import commands
    from pcgweb.training.job import Job

    job = Job(seed=seed, effort=effort, work=work)
    if as_is or manifest or models:
        complain("Scoring the model as it is. The figures hold only if it was not trained on these subjects.")
        report = commands.score_installed(model, clips, job, models)
    else:
        report = commands.cross_validate(model, clips, job)
    learning.show_report(model, report, as_json=as_json)
    if report.curves:
        report.plot_curves(model, out / f"{model}-roc.png")
        complain(f"Wrote the ROC plot to {out / f'{model}-roc.png'}.")
