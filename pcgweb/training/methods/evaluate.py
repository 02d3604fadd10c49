"""The whole evaluation of a method on the public data sets."""

from collections.abc import Sequence

from pcgweb.training.data.datasets import Clip
from pcgweb.training.evaluation.report import Report
from pcgweb.training.job import Job
from pcgweb.training.methods import second_stage
from pcgweb.training.methods.declaration import load_training
from pcgweb.training.methods.protocols import Experiment
from pcgweb.training.methods.table import make_table
from pcgweb.training.methods.train import held_out, task_for


def evaluate_method(name: str, clips: Sequence[Clip], job: Job) -> Report:
    """Its paper's protocol and comparisons, then the cross-validation of the model that `train` gives."""
    training = load_training(name)
    experiment = Experiment(name, clips, training.protocol, job, Report())
    experiment = experiment.with_options(**training.protocol.options)
    experiment.run_protocol()
    for comparison in training.comparisons:
        comparison(experiment)
    task = task_for(name, clips)
    table = make_table(name, task.clips, job)
    first = held_out(experiment.report, task, table, job).probabilities
    if second_stage.can_be_fitted(table):
        second_stage.fit_second_stage(experiment.report, table, first, job)
    return experiment.report
