"""What a published method looked at, step by step from the sound to its answer."""

import io
from collections.abc import Callable
from typing import Any

import numpy as np
import plotly.graph_objects as go
import streamlit as st
from PIL import Image

from pcgweb.errors import PcgError
from pcgweb.exam.exam import Take
from pcgweb.language import (
    english,
    format_number,
    from_english,
    tr,
)
from pcgweb.methods import METHOD_NAMES, steps
from pcgweb.methods.evidence import Evidence, FeatureTable, Picture, Signals, Trace
from pcgweb.methods.prediction import Prediction, class_name
from pcgweb.presentation.plot_data import Curve
from pcgweb.recording import Stretch
from pcgweb.settings import load_settings
from pcgweb.ui.components import figures
from pcgweb.ui.components.markup import Html, data_url, facts, muted, notice, show, tag
from pcgweb.ui.components.probabilities import probability_bars
from pcgweb.ui.state.cache import cached_per_language

_MAX_COLUMNS = 2000
_CURVE_HEIGHT = 110
# Neighbouring cycles touch, so their shades alternate.
_SHADES = ("rgba(0, 114, 178, 0.2)", "rgba(230, 159, 0, 0.2)")


def evidence_viewer(take: Take, answer_of: Callable[[Take, str], Prediction] | None = None) -> None:
    """The chosen method's steps, and last its answer if `answer_of` gives one."""
    name = st.selectbox(
        tr("What a method looked at"),
        METHOD_NAMES,
        key="evidence",
        placeholder=tr("Choose an option"),
        filter_mode=None,
        width=320,
    )
    try:
        drawings = _drawings(take, name)
    except PcgError as error:
        show(notice(from_english(error.message), "error"))
        return
    if not drawings:
        show(tag("h3", tr("Nothing to show")), muted(tr("This method cannot run on this recording.")))
        return
    for number, (title, caption, drawn) in enumerate(drawings, 1):
        heading = (tag("h3", f"{number}. {title}"), muted(caption))
        if isinstance(drawn, Html):
            show(*heading, drawn)
        else:
            show(*heading)
            key = "evidence_figure" if number == len(drawings) else f"evidence_step_{number}"
            st.plotly_chart(drawn, theme=None, config=figures.CONFIG, key=key, alt=title)
    if answer_of and (answer := answer_of(take, name)).label is not None:
        show(
            tag(
                "h3",
                f"{len(drawings) + 1}. ",
                tr("This method's answer:"),
                " ",
                tag("bdi", class_name(answer.label)),
            ),
            muted(tr("Its probabilities, averaged over all that it judged. They never change the verdict.")),
            tag("div", probability_bars(answer, take.analysis.verdict), style="max-width: 28rem"),
        )


@cached_per_language
def _drawings(take: Take, name: str) -> list[tuple[str, str, Html | go.Figure]]:
    found = steps(name, take.recording, models=load_settings().models)
    return [
        (from_english(step.shown.title), from_english(step.caption), _drawn(step.shown)) for step in found
    ]


def _drawn(shown: Evidence | Signals) -> Html | go.Figure:
    match shown:
        case FeatureTable():
            return facts(
                ((from_english(name), format_number(value, ".4g")) for name, value in shown.values.items()),
                "features",
            )
        case Picture():
            return _picture(shown)
        case Trace():
            return _signals(Signals(shown.title, {english("Sound"): shown.samples}, shown.rate_hz))
        case Signals():
            return _signals(shown)


def _picture(picture: Picture) -> go.Figure:
    values = picture.values[:, :: -(-picture.values.shape[1] // _MAX_COLUMNS)]
    axes = {
        "xaxis": {"title": {"text": from_english(picture.x_label)}},
        "yaxis": {"title": {"text": from_english(picture.y_label)}},
    }
    if values.ndim == 2:
        levels = (values - values.min()) / (np.ptp(values) + 1e-12) * 255
        step = picture.values.shape[1] / values.shape[1]
        return figures.figure([figures.heatmap(levels.astype(np.uint8), dx=step)], height=280, **axes)
    png = io.BytesIO()
    Image.fromarray((values[::-1] * 255).astype(np.uint8)).save(png, "PNG")
    bare = {"showgrid": False, "zeroline": False, "showticklabels": False, "ticks": "", "constrain": "domain"}
    image = {"type": "image", "source": data_url(png.getvalue(), "image/png")}
    return figures.figure([image], height=280, **{name: axis | bare for name, axis in axes.items()})


def _signals(signals: Signals) -> go.Figure:
    """A panel for each curve, one above the other."""
    count = len(signals.curves)
    peak = max(float(np.abs(values).max()) for values in signals.curves.values()) + 1e-12
    traces, axes = [], {}
    for place, (name, values) in enumerate(signals.curves.items()):
        number = str(place + 1) if place else ""
        curve = Curve(signals.start_s, 1 / signals.rate_hz, values / np.float32(peak))
        traces.append(figures.line(curve, name, figures.INK, 1) | {"yaxis": f"y{number}"})
        axes[f"yaxis{number}"] = {
            "domain": [1 - (place + 1) / count, 1 - (place + 0.06) / count],
            # Heights are bytes with zero in the middle, and an envelope has no lower half.
            "range": [-3 if values.min() < 0 else 124, 257],
            "title": {"text": from_english(name)},
            **dict.fromkeys(("showgrid", "zeroline", "showticklabels"), False),
            "fixedrange": True,
        }
    return figures.figure(
        traces,
        height=_CURVE_HEIGHT * max(count, 1.4) + 44,
        xaxis={
            "anchor": traces[-1]["yaxis"],
            "title": {"text": tr("Seconds"), "standoff": 4},
            "ticks": "outside",
            "showgrid": False,
            "zeroline": False,
        },
        shapes=[_shade(each, _SHADES[place % 2]) for place, each in enumerate(signals.marked)],
        **axes,
    )


def _shade(stretch: Stretch, colour: str) -> dict[str, Any]:
    return {
        "type": "rect",
        "layer": "below",
        "x0": stretch.start_s,
        "x1": stretch.end_s,
        "yref": "paper",
        "y0": 0,
        "y1": 1,
        "fillcolor": colour,
        "line": {"width": 0},
    }
