"""Prints measured figures beside their targets."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Result:
    """`basis` holds the measurements behind a ratio."""

    name: str
    value: float
    unit: str
    at_least: float | None = None
    at_most: float | None = None
    basis: str = ""

    @property
    def met(self):
        return self.value <= self.at_most if self.at_least is None else self.value >= self.at_least


def percentile_95(values):
    return float(np.percentile(values, 95))


def report(results):
    """Prints each result as it comes, and gives the exit status: 1 if a target was missed."""
    missed = False
    for result in results:
        missed |= not result.met
        target = f"at most {result.at_most}" if result.at_least is None else f"at least {result.at_least}"
        outcome = "met" if result.met else "MISSED"
        line = (
            f"{result.name:<58}{result.value:>8.2f} {result.unit:<3} {target:<13} {outcome:<7}{result.basis}"
        )
        print(line.rstrip(), flush=True)
    return int(missed)
