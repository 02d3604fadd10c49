"""The figures' colours, and the parts of the Plotly figures in the clinician view."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from pcgweb.presentation import plot_data
from pcgweb.presentation.plot_data import Curve
from pcgweb.recording import Samples

INK, MUTED, ENVELOPE_COLOUR = "#14262b", "#52656b", "#a8327f"
STATE_OPACITY = 0.3
CONFIG = {"displayModeBar": False, "showTips": False, "doubleClick": "reset", "scrollZoom": False}

# Heights are sent as bytes: the plot is fewer than 255 pixels tall.
_TOP = 254


def figure(traces: list[dict[str, Any]], **layout: Any) -> go.Figure:
    """In the page's style, without Plotly's validation and default template, both of which are slow."""
    style = {
        "template": {},
        "font": {"family": "Source Sans, sans-serif", "size": 13, "color": MUTED},  # not translated
        "paper_bgcolor": "#ffffff",
        "plot_bgcolor": "#ffffff",
        "showlegend": False,
        "hovermode": False,
        "margin": {"l": 54, "r": 6, "t": 4, "b": 40},
    }
    return go.Figure({"data": traces, "layout": style | layout}, _validate=False)


def heatmap(levels: Any, **options: Any) -> dict[str, Any]:
    """`levels` are bytes."""
    stops = np.linspace(0, 1, len(plot_data.SCALOGRAM_COLOURS)).tolist()
    scale = [list(stop) for stop in zip(stops, plot_data.SCALOGRAM_COLOURS, strict=True)]
    return {
        "type": "heatmap",
        "z": levels,
        "zmin": 0,
        "zmax": 255,
        "colorscale": scale,
        "showscale": False,
    } | options


def line(curve: Curve, name: str, colour: str, width: float) -> dict[str, Any]:
    return {
        "type": "scatter",
        "mode": "lines",
        "name": name,
        "x0": curve.start_s,
        "dx": curve.step_s,
        "y": heights(curve.values),
        "line": {"color": colour, "width": width},
    }


def heights(values: Samples) -> Any:
    return np.round((np.clip(values, -1, 1) + 1) * (_TOP / 2)).astype(np.uint8)
