"""pcgweb evaluate"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pcgweb.cli import training_options
from pcgweb.cli.console import complain, say
from pcgweb.cli.options import Json, Models
from pcgweb.cli.tables import Table

if TYPE_CHECKING:
    from pcgweb.training.evaluation.report import Report


def evaluate(
    model: training_options.ModelName,
    data: training_options.Data = None,
    manifest: training_options.Manifest = None,
    as_is: Annotated[
        bool, typer.Option("--as-is", help="With --data: score the model as it is, without training.")
    ] = False,
    models: Models = None,
    out: Annotated[Path, typer.Option("--out", metavar="DIR", help="Where the plots go.")] = Path("runs"),
    seed: training_options.Seed = 0,
    effort: training_options.Effort = 1.0,
    work: training_options.Work = None,
    as_json: Json = False,
) -> None:
    """Measure a model, with intervals over subjects.

    With --data it is trained afresh and cross-validated, which takes minutes, or an hour for screening.
    With --manifest, --models or --as-is the model is scored as it is.

    For a published method it also prints each class's precision, sensitivity, specificity and F1, and MCC.
    A network that is trained afresh has its learning curves drawn.
    """
    clips = training_options.read_clips(model, data, manifest)
    training_options.make_folder(out)
    from pcgweb.training import commands
    from pcgweb.training.job import Job

    job = Job(seed=seed, effort=effort, work=work, data=data)
    if as_is or manifest or models:
        complain("Scoring the model as it is. The metrics hold only if it was not trained on these subjects.")
        report = commands.score_installed(model, clips, job, models)
    else:
        report = commands.cross_validate(model, clips, job)
    training_options.show_report(model, report, as_json=as_json)
    if not as_json:
        _show_class_metrics(report)
    if report.curves:
        report.plot_curves(model, out / f"{model}-roc.png")
        complain(f"Wrote the ROC plot to {out / f'{model}-roc.png'}.")
    if report.learning_curves:
        report.plot_learning_curves(model, out / f"{model}-learning.png")
        complain(f"Wrote the learning curves to {out / f'{model}-learning.png'}.")


def _show_class_metrics(report: "Report") -> None:
    columns = dict.fromkeys(("Precision", "Sensitivity", "Specificity", "F1", "Count"), 5)
    for name, classes in report.per_class.items():
        say("", f"By class, {name}: MCC {report.figures[f'{name}/mcc'].value:.3f}")
        table = Table("Class", classes, columns)
        for label, each in classes.items():
            shares = (each.precision, each.sensitivity, each.specificity, each.f1)
            table.row(label, *("-" if share is None else f"{share:.3f}" for share in shares), str(each.count))
