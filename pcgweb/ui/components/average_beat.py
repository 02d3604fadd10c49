"""The averaged beat, drawn to stretch to any width."""

import numpy as np
from numpy.typing import NDArray

from pcgweb.language import (
    tr,
    tr_plural,
)
from pcgweb.presentation.plot_data import MURMUR_COLOUR, STATE_COLOURS, AverageBeat
from pcgweb.presentation.wording import STATE_NAMES
from pcgweb.recording import Stretch
from pcgweb.ui.components.figures import INK, STATE_OPACITY
from pcgweb.ui.components.markup import Html, picture, tag

_WIDTH, _HEIGHT = 1000, 200


def beat_figure(beat: AverageBeat, *, small: bool = False) -> Html:
    """The words are HTML laid over the drawing, so that they keep their size."""

    def label(text: str, stretch: Stretch) -> Html:
        middle = _x(beat, (stretch.start_s + stretch.end_s) / 2) / _WIDTH
        return tag("span", text, style=f"left: {middle:.1%}")

    alt = tr_plural("The average of {count:,} beat", "The average of {count:,} beats", beat.count)
    if beat.murmur:
        alt = tr_plural(
            "The average of {count:,} beat, with the murmur from {start:.2f} to {end:.2f} s after S1 begins",
            "The average of {count:,} beats, with the murmur from {start:.2f} to {end:.2f} s after S1 begins",
            beat.count,
            start=beat.murmur.start_s,
            end=beat.murmur.end_s,
        )
    drawing = picture(_svg(beat, 4 if small else 2), alt, "beat")
    if small:
        return drawing
    return tag(
        "div",
        tag("div", *(label(tr(STATE_NAMES[s.state]), s) for s in beat.segments), style_class="beat-labels"),
        drawing,
        tag("div", label(tr("Murmur"), beat.murmur), style_class="beat-labels murmur")
        if beat.murmur
        else None,
        style_class="beat-figure",
    )


def _svg(beat: AverageBeat, step: int) -> str:
    """Draws every `step`th sample of the wave."""

    def band(stretch: Stretch, colour: str, opacity: float, top: float = 0) -> str:
        left, right = _x(beat, stretch.start_s), _x(beat, stretch.end_s)
        return (
            f'<rect x="{left:.0f}" y="{top}" width="{right - left:.0f}" height="{_HEIGHT - top}" '
            f'fill="{colour}" opacity="{opacity}"/>'
        )

    xs = np.linspace(0, _WIDTH, len(beat.wave.values))
    outline_xs, outline = xs[:: 4 * step], beat.envelope.values[:: 4 * step]
    parts = [band(segment, STATE_COLOURS[segment.state], STATE_OPACITY * 0.6) for segment in beat.segments]
    if beat.murmur:
        parts.append(band(beat.murmur, MURMUR_COLOUR, 1, top=_HEIGHT - 10))
    parts += [
        f'<polygon points="{_points(outline_xs, outline)} {_points(outline_xs[::-1], -outline[::-1])}" '
        'fill="#0b6b6b" opacity="0.35"/>',
        f'<polyline points="{_points(xs[::step], beat.wave.values[::step])}" fill="none" stroke="{INK}" '
        'stroke-width="1" stroke-linejoin="round" vector-effect="non-scaling-stroke"/>',
    ]
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {_HEIGHT}" '
        f'preserveAspectRatio="none">{"".join(parts)}</svg>'
    )


def _x(beat: AverageBeat, time_s: float) -> float:
    return (time_s - beat.wave.start_s) / (beat.wave.step_s * len(beat.wave.values)) * _WIDTH


def _points(xs: NDArray[np.floating], values: NDArray[np.floating]) -> str:
    points = np.rint(np.column_stack([xs, _HEIGHT / 2 * (1 - 0.88 * values)])).astype(int)
    return " ".join(map(str, points.ravel().tolist()))
