"""Names of the first release that looked a method up by name. `_aliases` leads here."""

from pcgweb.methods import METHOD_NAMES
from pcgweb.training.job import Job
from pcgweb.training.methods.classifiers import Classifier, Indices, Rows, Weights
from pcgweb.training.methods.declaration import load_training

PROTOCOLS = {name: load_training(name).protocol for name in METHOD_NAMES}


def fit(name: str, x: Rows, y: Indices, weights: Weights, classes: int, job: Job) -> Classifier:
    return load_training(name).fit(x, y, weights, classes, job)
