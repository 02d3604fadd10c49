"""What a published method looked at."""

import io

import numpy as np
import plotly.graph_objects as go
import streamlit as st
from PIL import Image

from pcgweb.errors import PcgError
from pcgweb.exam.exam import Take
from pcgweb.export.views import extremes
from pcgweb.methods import METHOD_NAMES, explain
from pcgweb.methods.evidence import FeatureTable, Picture, Trace
from pcgweb.settings import load_settings
from pcgweb.ui import figures
from pcgweb.ui.markup import Html, data_url, facts, muted, notice, show, tag
from pcgweb.ui.memo import per_take

_MAX_COLUMNS = 2000


def evidence_viewer(take: Take) -> None:
    name = st.selectbox("What a method looked at", METHOD_NAMES, key="evidence", filter_mode=None, width=320)
    try:
        title, drawn = _drawn(take, name)
    except PcgError as error:
        show(notice(error.message, "error"))
        return
    if isinstance(drawn, Html):
        show(tag("h3", title), drawn)
    else:
        show(tag("h3", title))
        st.plotly_chart(drawn, theme=None, config=figures.CONFIG, key="evidence_figure", alt=title)


@per_take
def _drawn(take: Take, name: str) -> tuple[str, Html | go.Figure]:
    found = explain(name, take.recording, position=take.analysis.position, models=load_settings().models)
    match found:
        case FeatureTable():
            return found.title, facts(((k, f"{v:.4g}") for k, v in found.values.items()), "features")
        case Picture():
            return found.title, _picture(found)
        case Trace():
            return found.title, _trace(found)
    return "Nothing to show", muted("This method cannot run on this recording.")


def _picture(picture: Picture) -> go.Figure:
    values = picture.values[:, :: -(-picture.values.shape[1] // _MAX_COLUMNS)]
    axes = {"xaxis": {"title": {"text": picture.x_label}}, "yaxis": {"title": {"text": picture.y_label}}}
    if values.ndim == 2:
        levels = (values - values.min()) / (np.ptp(values) + 1e-12) * 255
        step = picture.values.shape[1] / values.shape[1]
        return figures.figure([figures.heatmap(levels.astype(np.uint8), dx=step)], height=280, **axes)
    png = io.BytesIO()
    Image.fromarray((values[::-1] * 255).astype(np.uint8)).save(png, "PNG")
    bare = {"showgrid": False, "zeroline": False, "showticklabels": False, "ticks": "", "constrain": "domain"}
    image = {"type": "image", "source": data_url(png.getvalue(), "image/png")}
    return figures.figure([image], height=280, **{name: axis | bare for name, axis in axes.items()})


def _trace(trace: Trace) -> go.Figure:
    samples = np.asarray(trace.samples / (np.abs(trace.samples).max() + 1e-12), np.float32)
    return figures.figure(
        [figures.line(extremes(samples, trace.rate_hz), trace.title, figures.INK, 1)],
        height=240,
        xaxis={"title": {"text": "Seconds"}, "showgrid": False, "zeroline": False},
        yaxis={"visible": False, "fixedrange": True},
    )
