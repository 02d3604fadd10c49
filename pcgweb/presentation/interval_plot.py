"""The plot of beat intervals, laid out once for the page and the PDF."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from pcgweb.analysis import Analysis
from pcgweb.language import tr, tr_plural, translatable
from pcgweb.presentation.wording import position_name

CAPTION = translatable("Each dot is the time from one beat to the next. A level line is an even pulse.")

_GAP = 0.02
# Keeps the outermost dots inside their panel.
_INSET = 0.04
_LEAST_TOP_S = 1.5


@dataclass(frozen=True)
class Panel:
    """One recording. Each of the `runs` is a line of beats that follow one another with no gap."""

    name: str
    left: float
    right: float
    runs: tuple[tuple[tuple[float, float], ...], ...]


@dataclass(frozen=True)
class IntervalPlot:
    """Places are shares of the plot's width and height, from its top left. `ticks` gives each label's."""

    panels: tuple[Panel, ...]
    ticks: dict[str, float]
    description: str


def interval_plot(analyses: Sequence[Analysis]) -> IntervalPlot | None:
    """The recordings side by side, on one scale from zero. None if none has any intervals."""
    shown = [(each, each.rhythm.intervals) for each in analyses if each.rhythm and each.rhythm.intervals]
    lengths_s = [each.end_s - each.start_s for _, intervals in shown for each in intervals]
    if not lengths_s:
        return None
    top_s = max(_LEAST_TOP_S, 1.1 * max(lengths_s))
    width = (1 - _GAP * (len(shown) - 1)) / len(shown)
    panels = []
    for number, (analysis, intervals) in enumerate(shown):
        left = number * (width + _GAP)
        runs: list[list[tuple[float, float]]] = []
        for before, each in zip((None, *intervals), intervals, strict=False):
            if before is None or abs(each.start_s - before.end_s) > 0.01:
                runs.append([])
            along = min(max(each.end_s / max(analysis.duration_s, 1), 0), 1)
            x = left + width * (_INSET + (1 - 2 * _INSET) * along)
            runs[-1].append((x, 1 - (each.end_s - each.start_s) / top_s))
        name = position_name(analysis.position) if analysis.position else tr("Other", context="position")
        panels.append(Panel(name, left, left + width, tuple(map(tuple, runs))))
    step_s = 0.5 * math.ceil(top_s / 2.2)
    ticks = {
        tr("{seconds:g} s", seconds=n * step_s): 1 - n * step_s / top_s
        for n in range(int(top_s / step_s) + 1)
    }
    description = tr_plural(
        "{count:,} interval between beats, from {shortest:.2f} to {longest:.2f} s.",
        "{count:,} intervals between beats, from {shortest:.2f} to {longest:.2f} s.",
        len(lengths_s),
        shortest=min(lengths_s),
        longest=max(lengths_s),
    )
    return IntervalPlot(tuple(panels), ticks, description)
