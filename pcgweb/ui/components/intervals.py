"""The plot of beat intervals, drawn to stretch to any width."""

from collections.abc import Sequence

from pcgweb.analysis import Analysis
from pcgweb.language import (
    tr,
)
from pcgweb.presentation.interval_plot import CAPTION, IntervalPlot, interval_plot
from pcgweb.ui.components.markup import Html, muted, picture, tag, text_card

_SIZE = 1000
# Beyond this many recordings, their names would overlap on a phone.
_MOST_NAMES = 4


def beat_intervals(analyses: Sequence[Analysis]) -> Html | None:
    """The words are HTML laid beside the drawing, so that they keep their size."""
    if not (plot := interval_plot(analyses)):
        return None
    ticks = (tag("span", text, style=f"top: {y:.1%}") for text, y in plot.ticks.items())
    names = [
        tag(
            "span",
            panel.name[: None if len(plot.panels) <= _MOST_NAMES else 1],
            style=f"left: {(panel.left + panel.right) / 2:.1%}",
        )
        for panel in plot.panels
    ]
    figure = tag(
        "div",
        tag("div", *ticks, style_class="ticks", aria_hidden="true"),
        picture(_svg(plot), plot.description, "intervals"),
        tag("div", *names, style_class="beat-labels") if names[1:] else None,
        style_class="interval-figure",
    )
    caption = muted(f"{tr(CAPTION)} {plot.description}")
    return text_card("intervals", tag("h2", tr("Time between beats")), figure, caption)


def _svg(plot: IntervalPlot) -> str:
    def path(outline: str, colour: str, width: float) -> str:
        return (
            f'<path d="{outline}" fill="none" stroke="{colour}" stroke-width="{width}" '
            'stroke-linecap="round" stroke-linejoin="round" vector-effect="non-scaling-stroke"/>'
        )

    runs = [
        [f"{x * _SIZE:.1f} {y * _SIZE:.0f}" for x, y in run] for panel in plot.panels for run in panel.runs
    ]
    parts = [
        f'<rect x="{panel.left * _SIZE:.0f}" width="{(panel.right - panel.left) * _SIZE:.0f}" '
        f'height="{_SIZE}" fill="#edf4f4"/>'
        for panel in plot.panels
    ]
    parts += [
        path("".join(f"M0 {y * _SIZE:.0f}H{_SIZE}" for y in plot.ticks.values()), "#c9d9da", 1),
        path("".join(f"M{'L'.join(run)}" for run in runs), "#6aa5a5", 1),
        # A line of almost no length with round ends is a dot that stays round when the drawing stretches.
        path("".join(f"M{point}h0.01" for run in runs for point in run), "#0b6b6b", 4.5),
    ]
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_SIZE} {_SIZE}" '
        f'preserveAspectRatio="none">{"".join(parts)}</svg>'
    )
