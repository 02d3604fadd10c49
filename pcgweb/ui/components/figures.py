"""The zoomable figure of one recording: waveform, beats and envelope above the scalogram."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import plotly.graph_objects as go

from pcgweb.analysis import Analysis
from pcgweb.language import (
    tr,
)
from pcgweb.presentation import plot_data
from pcgweb.presentation.plot_data import Curve, PlotData
from pcgweb.presentation.wording import STATE_NAMES
from pcgweb.recording import Samples, State, Stretch
from pcgweb.ui.components.markup import Html, tag

INK, MUTED, ENVELOPE_COLOUR = "#14262b", "#52656b", "#a8327f"
STATE_OPACITY = 0.3
CONFIG = {"displayModeBar": False, "showTips": False, "doubleClick": "reset", "scrollZoom": False}

# Heights are sent as bytes: the plot is fewer than 255 pixels tall.
_TOP = 254
_TICKS_HZ = (25, 50, 100, 200, 400, 800)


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
        "y": _heights(curve.values),
        "line": {"color": colour, "width": width},
    }


def timeline(view: PlotData, analysis: Analysis) -> go.Figure:
    scalogram = view.scalogram
    rows = np.arange(len(scalogram.frequencies_hz))
    end_s = max(analysis.duration_s, 0.1)
    murmur = analysis.murmur.stretches if analysis.murmur else ()
    hatching = {
        "shape": "/",
        "fgcolor": plot_data.NOISE_COLOUR,
        "bgcolor": "#ffffff",
        "size": 7,
        "solidity": 0.18,
    }
    traces = [
        *(
            _band(
                tr(STATE_NAMES[state]),
                (segment for segment in analysis.segments if segment.state is state),
                fillcolor=_translucent(plot_data.STATE_COLOURS[state]),
            )
            for state in State
        ),
        _band(tr("Noise"), analysis.quality.noisy, fillpattern=hatching),
        _band(tr("Murmur"), murmur, fillcolor=plot_data.MURMUR_COLOUR, yaxis="y3"),
        line(view.waveform, tr("Sound"), INK, 1),
        line(view.envelope, tr("Envelope"), ENVELOPE_COLOUR, 1.1),
        heatmap(
            scalogram.levels,
            name=tr("Scalogram"),
            x0=scalogram.step_s / 2,
            dx=scalogram.step_s,
            zsmooth="fast",
            yaxis="y2",
        ),
    ]
    bare = {
        "range": [0, _TOP],
        "fixedrange": True,
        "showgrid": False,
        "zeroline": False,
        "showticklabels": False,
    }
    return figure(
        traces,
        height=380,
        xaxis={
            "anchor": "y2",
            "range": [0, end_s],
            "minallowed": 0,
            "maxallowed": end_s,
            "title": {"text": tr("Seconds"), "standoff": 4},
            "ticks": "outside",
            "showgrid": False,
            "zeroline": False,
        },
        yaxis=bare | {"domain": [0.47, 1], "title": {"text": tr("Sound"), "standoff": 30}},
        yaxis3=bare | {"domain": [0.435, 0.465]},
        yaxis2={
            "domain": [0, 0.43],
            "range": [-0.5, len(rows) - 0.5],
            "fixedrange": True,
            "tickvals": np.interp(np.log(_TICKS_HZ), np.log(scalogram.frequencies_hz), rows).tolist(),
            "ticktext": [str(hz) for hz in _TICKS_HZ],
            "title": {"text": "Hz", "standoff": 6},
        },
    )


def legend(analysis: Analysis) -> Html:
    """Outside the figure, where it wraps on a phone and a screen reader finds it."""
    noise = plot_data.NOISE_COLOUR
    keys = {tr(STATE_NAMES[s]): _translucent(plot_data.STATE_COLOURS[s]) for s in State if analysis.segments}
    keys[tr("Envelope")] = f"linear-gradient({ENVELOPE_COLOUR} 0 0) center / 100% 2px no-repeat"
    if analysis.murmur and analysis.murmur.stretches:
        keys[tr("Murmur")] = plot_data.MURMUR_COLOUR
    if analysis.quality.noisy:
        keys[tr("Noise, left out")] = f"repeating-linear-gradient(135deg, {noise} 0 1px, #fff 1px 4px)"
    keys[tr("Quiet to loud")] = f"linear-gradient(90deg, {', '.join(plot_data.SCALOGRAM_COLOURS)})"
    items = (tag("li", tag("span", style=f"background: {paint}"), name) for name, paint in keys.items())
    return tag("ul", *items, style_class="legend", aria_label=tr("Key to the figure"))


def _band(name: str, stretches: Iterable[Stretch], **options: Any) -> dict[str, Any]:
    """One stepped outline for all the stretches. A shape for each would take seconds to draw."""
    edges_s = np.array([(s.start_s, s.end_s) for s in stretches], dtype=np.float32).ravel()
    return {
        "type": "scatter",
        "mode": "lines",
        "name": name,
        "x": edges_s,
        "y": np.resize(np.array([_TOP, 0], dtype=np.uint8), len(edges_s)),
        "fill": "tozeroy",
        "line": {"shape": "hv", "width": 0, "simplify": False},
    } | options


def _heights(values: Samples) -> Any:
    return np.round((np.clip(values, -1, 1) + 1) * (_TOP / 2)).astype(np.uint8)


def _translucent(colour: str) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red}, {green}, {blue}, {STATE_OPACITY})"
