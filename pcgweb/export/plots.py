"""The report's drawings of the recordings. Lengths are in mm."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pcgweb.analysis import Analysis
from pcgweb.export.sheet import ACCENT, INK, MARGIN, MUTED, RULE, TINT, WIDTH, Sheet
from pcgweb.language import tr, tr_plural
from pcgweb.presentation import plot_data
from pcgweb.presentation.interval_plot import CAPTION, IntervalPlot
from pcgweb.presentation.scalogram_image import scalogram_image
from pcgweb.presentation.wording import STATE_NAMES
from pcgweb.recording import Segment, State, Stretch

_AXIS_WIDTH, _AXIS_HEIGHT, _BEAT_WIDTH, _GAP = 9, 4, 42, 4
_SMALL_PT = 6.5
_SHADE = 0.3
# More than this would crowd the beats together on paper.
_SHOWN_S = 15
_TICKS_HZ = (25, 100, 400)


@dataclass(frozen=True)
class _Axes:
    x: float
    y: float
    width: float
    height: float
    start_s: float
    end_s: float

    def across(self, times_s: ArrayLike) -> NDArray[np.float64]:
        return np.asarray(
            np.interp(np.asarray(times_s), [self.start_s, self.end_s], [self.x, self.x + self.width])
        )

    def points(self, curve: plot_data.Curve, sign: int = 1) -> list[tuple[float, float]]:
        shown = (curve.times_s >= self.start_s) & (curve.times_s <= self.end_s)
        down = self.y + self.height * (0.5 - 0.44 * sign * curve.values[shown])
        return list(zip(self.across(curve.times_s[shown]).tolist(), down.tolist(), strict=True))


def draw_recording(
    sheet: Sheet, view: plot_data.PlotData, analysis: Analysis, y: float, height: float
) -> None:
    """The waveform over the scalogram on one time axis, and the averaged beat beside them."""
    span_s = plot_data.clearest_span_s(analysis, _SHOWN_S)
    x, width = MARGIN + _AXIS_WIDTH, WIDTH - _AXIS_WIDTH - _BEAT_WIDTH - _GAP
    height -= _AXIS_HEIGHT
    upper = _Axes(x, y, width, 0.55 * height - 0.5, *span_s)
    lower = _Axes(x, y + 0.55 * height, width, 0.45 * height, *span_s)
    _shade(sheet, upper, analysis.segments, analysis.murmur.stretches if analysis.murmur else ())
    for stretch in analysis.quality.noisy:
        _band(sheet, upper, stretch, plot_data.NOISE_COLOUR, 0.55)
    _trace(sheet, upper, view.waveform)
    _scalogram(sheet, lower, view.scalogram)
    _time_axis(sheet, lower, 1 if span_s[1] - span_s[0] < 8 else 2)
    if span_s[1] - span_s[0] < analysis.duration_s:
        shown = tr("{shown} of {total:.0f} s shown", shown=_SHOWN_S, total=analysis.duration_s)
        sheet.label(x + width, y - 1, shown, _SMALL_PT, MUTED, anchor=1)
    _beat(sheet, view.beat, MARGIN + WIDTH - _BEAT_WIDTH, y, height)


def draw_legend(sheet: Sheet, y: float) -> None:
    keys = [(tr(STATE_NAMES[state]), colour, _SHADE) for state, colour in plot_data.STATE_COLOURS.items()]
    x = float(MARGIN)
    for name, colour, opacity in [
        *keys,
        (tr("Noise, left out"), plot_data.NOISE_COLOUR, 0.55),
        (tr("Murmur"), plot_data.MURMUR_COLOUR, 1),
    ]:
        sheet.box(x, y - 2.4, 4, 2.8, colour, opacity)
        x += 9 + sheet.label(x + 5, y, name, 7.5, MUTED)
    scale = tr(
        "Scalogram: yellow is loudest, violet {range_db} dB below", range_db=plot_data.SCALOGRAM_RANGE_DB
    )
    sheet.label(MARGIN + WIDTH, y, scale, 7.5, MUTED, anchor=1, width=MARGIN + WIDTH - x)


def draw_intervals(sheet: Sheet, plot: IntervalPlot, y: float, height: float) -> None:
    taken = sheet.label(MARGIN + 1, y + 4, tr("Time between beats"), 8, bold=True)
    sheet.label(MARGIN + WIDTH, y + 4, tr(CAPTION), 7, MUTED, anchor=1, width=WIDTH - taken - 5)
    x, y, width, height = MARGIN + _AXIS_WIDTH, y + 6, WIDTH - _AXIS_WIDTH, height - 6 - _AXIS_HEIGHT
    for panel in plot.panels:
        sheet.box(x + panel.left * width, y, (panel.right - panel.left) * width, height, TINT)
        name = panel.name if len(plot.panels) <= 10 else panel.name[0]
        sheet.label(
            x + (panel.left + panel.right) / 2 * width, y + height + 3, name, _SMALL_PT, MUTED, anchor=0.5
        )
    for text, down in plot.ticks.items():
        sheet.box(x, y + down * height - 0.08, width, 0.16, RULE)
        sheet.label(x - 0.8, y + down * height + 0.8, text, _SMALL_PT, MUTED, anchor=1)
    with sheet.local_context(draw_color=ACCENT, fill_color=ACCENT, line_width=0.12):
        for run in (run for panel in plot.panels for run in panel.runs):
            points = [(x + across * width, y + down * height) for across, down in run]
            if points[1:]:
                sheet.polyline(points)
            for point in points:
                sheet.circle(*point, 0.4, style="F")


def _band(
    sheet: Sheet, axes: _Axes, stretch: Stretch, colour: str, opacity: float, height: float = 0
) -> None:
    left, right = axes.across([stretch.start_s, stretch.end_s]).tolist()
    if right > left:
        sheet.box(left, axes.y, right - left, height or axes.height, colour, opacity)


def _shade(sheet: Sheet, axes: _Axes, segments: tuple[Segment, ...], murmur: tuple[Stretch, ...]) -> None:
    with sheet.local_context(draw_color=RULE, line_width=0.15):
        sheet.rect(axes.x, axes.y, axes.width, axes.height)
    for segment in segments:
        _band(sheet, axes, segment, plot_data.STATE_COLOURS[segment.state], _SHADE)
    for stretch in murmur:
        _band(sheet, axes, stretch, plot_data.MURMUR_COLOUR, 1, height=1.2)


def _trace(sheet: Sheet, axes: _Axes, curve: plot_data.Curve) -> None:
    if len(points := axes.points(curve)) > 1:
        with sheet.local_context(draw_color=INK, line_width=0.1, stroke_join_style="round"):
            sheet.polyline(points)


def _scalogram(sheet: Sheet, axes: _Axes, scalogram: plot_data.Scalogram) -> None:
    image = scalogram_image(scalogram, axes.start_s, axes.end_s, 1200).convert("RGB")
    sheet.image(image, axes.x, axes.y, axes.width, axes.height)
    for hz in _TICKS_HZ:
        share = np.interp(math.log(hz), np.log(scalogram.frequencies_hz[[0, -1]]), [1, 0])
        sheet.label(
            axes.x - 0.8, axes.y + float(share) * axes.height + 0.8, f"{hz} Hz", _SMALL_PT, MUTED, anchor=1
        )


def _time_axis(sheet: Sheet, axes: _Axes, step_s: float) -> None:
    for tick in range(math.ceil(axes.start_s / step_s), math.floor(axes.end_s / step_s) + 1):
        x, y = float(axes.across(tick * step_s)), axes.y + axes.height
        sheet.box(x - 0.08, y, 0.16, 0.8, MUTED)
        sheet.label(x, y + 3, tr("{seconds:g} s", seconds=tick * step_s), _SMALL_PT, MUTED, anchor=0.5)


def _beat(sheet: Sheet, beat: plot_data.AverageBeat | None, x: float, y: float, height: float) -> None:
    if beat is None:
        sheet.label(
            x + _BEAT_WIDTH / 2,
            y + height / 2,
            tr("Too few clean beats to average"),
            7,
            MUTED,
            anchor=0.5,
            width=_BEAT_WIDTH,
        )
        return
    axes = _Axes(x, y, _BEAT_WIDTH, height, beat.wave.start_s, float(beat.wave.times_s[-1]))
    title = tr_plural("Average of {count:,} beat", "Average of {count:,} beats", beat.count)
    sheet.label(x, y - 1, title, _SMALL_PT, MUTED, width=_BEAT_WIDTH)
    _shade(sheet, axes, beat.segments, (beat.murmur,) if beat.murmur else ())
    with sheet.local_context(fill_color=INK, fill_opacity=0.22):
        sheet.polygon(axes.points(beat.envelope)[::4] + axes.points(beat.envelope, -1)[::-4], style="F")
    _trace(sheet, axes, beat.wave)
    for segment in beat.segments:
        if segment.state in (State.S1, State.S2):
            middle = float(axes.across((segment.start_s + segment.end_s) / 2))
            sheet.label(
                middle, y + height - 0.6, STATE_NAMES[segment.state], _SMALL_PT, bold=True, anchor=0.5
            )
    _time_axis(sheet, axes, max(1, round(axes.end_s / 0.8)) * 0.2)
