"""The zoomable figure of one recording: waveform, beats and envelope above the scalogram.

It is painted on a canvas by web/timeline.js. Plotly would add 5 MB to a visit, and a delay to every step.
"""

import json
from collections.abc import Iterable
from typing import Any

import numpy as np
import streamlit as st

from pcgweb.analysis import Analysis
from pcgweb.hosting.assets import asset, script
from pcgweb.language import script_messages, tr, translatable
from pcgweb.presentation import plot_data
from pcgweb.presentation.plot_data import Curve, PlotData
from pcgweb.presentation.wording import STATE_NAMES, describe_take
from pcgweb.recording import State, Stretch
from pcgweb.ui.components.figures import ENVELOPE_COLOUR, INK, STATE_OPACITY, heights
from pcgweb.ui.components.markup import Html, tag

_TICKS_HZ = (25, 50, 100, 200, 400, 800)
_MESSAGES = {"seconds": translatable("Seconds"), "sound": translatable("Sound")}

_timeline = st.components.v2.component(
    "pcgweb_timeline", css=asset("timeline.css"), js=script("timeline.js"), isolate_styles=False
)


def show_timeline(figure: bytes, key: str) -> None:
    _timeline(key=f"timeline_{key}", data=figure)


def timeline(view: PlotData, analysis: Analysis, name: str = "") -> bytes:
    """One line of JSON, and then a byte for each value of the waveform, the envelope and the scalogram.

    A figure keeps the zoom of the one that it replaces only if both have the same `name`.
    """
    scalogram = view.scalogram
    rows, columns = scalogram.levels.shape
    tick_rows = np.interp(np.log(_TICKS_HZ), np.log(scalogram.frequencies_hz), np.arange(rows))
    spans = {
        state.value: _spans((s for s in analysis.segments if s.state is state), _state_colour(state))
        for state in State
    }
    spans["noise"] = _spans(analysis.quality.noisy, plot_data.NOISE_COLOUR)
    spans["murmur"] = _spans(analysis.murmur.stretches if analysis.murmur else (), plot_data.MURMUR_COLOUR)
    description = {
        "name": name,
        "words": script_messages(_MESSAGES),
        "alt": f"{tr('Waveform and scalogram.')} {describe_take(analysis)}",
        "durationS": max(analysis.duration_s, 0.1),
        "spans": spans,
        "curves": [_curve(view.waveform, INK), _curve(view.envelope, ENVELOPE_COLOUR)],
        "scalogram": {
            "rows": rows,
            "columns": columns,
            "stepS": scalogram.step_s,
            "colours": plot_data.SCALOGRAM_COLOURS,
            "ticks": list(zip(_TICKS_HZ, ((tick_rows + 0.5) / rows).tolist(), strict=True)),
        },
    }
    values = (heights(view.waveform.values), heights(view.envelope.values), scalogram.levels[::-1])
    return b"".join([json.dumps(description).encode(), b"\n", *(each.tobytes() for each in values)])


def legend(analysis: Analysis) -> Html:
    """Outside the figure, where it wraps on a phone and a screen reader finds it."""
    noise = plot_data.NOISE_COLOUR
    keys = {tr(STATE_NAMES[state]): _state_colour(state) for state in State if analysis.segments}
    keys[tr("Envelope")] = f"linear-gradient({ENVELOPE_COLOUR} 0 0) center / 100% 2px no-repeat"
    if analysis.murmur and analysis.murmur.stretches:
        keys[tr("Murmur")] = plot_data.MURMUR_COLOUR
    if analysis.quality.noisy:
        keys[tr("Noise, left out")] = f"repeating-linear-gradient(135deg, {noise} 0 1px, #fff 1px 4px)"
    keys[tr("Quiet to loud")] = f"linear-gradient(90deg, {', '.join(plot_data.SCALOGRAM_COLOURS)})"
    items = (tag("li", tag("span", style=f"background: {paint}"), name) for name, paint in keys.items())
    return tag("ul", *items, style_class="legend", aria_label=tr("Key to the figure"))


def _spans(stretches: Iterable[Stretch], colour: str) -> dict[str, Any]:
    return {"colour": colour, "edgesS": [(each.start_s, each.end_s) for each in stretches]}


def _curve(curve: Curve, colour: str) -> dict[str, Any]:
    return {"colour": colour, "startS": curve.start_s, "stepS": curve.step_s, "count": len(curve.values)}


def _state_colour(state: State) -> str:
    red, green, blue = bytes.fromhex(plot_data.STATE_COLOURS[state][1:])
    return f"rgba({red}, {green}, {blue}, {STATE_OPACITY})"
