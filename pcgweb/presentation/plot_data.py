"""What the page and the PDF draw of one recording, as small arrays."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from pcgweb.analysis import Analysis
from pcgweb.dsp.envelopes import shannon_envelope
from pcgweb.dsp.filters import bandpass
from pcgweb.dsp.wavelets import scalogram_peaks
from pcgweb.recording import ANALYSIS_RATE_HZ, Recording, Samples, Segment, State, Stretch

# From Okabe and Ito's palette, and viridis: both hold up in colour blindness.
STATE_COLOURS = {
    State.S1: "#0072b2",
    State.SYSTOLE: "#f0e442",
    State.S2: "#009e73",
    State.DIASTOLE: "#c9d3d8",
}
MURMUR_COLOUR = "#d55e00"
NOISE_COLOUR = "#5d6670"
SCALOGRAM_COLOURS = ("#440154", "#46327e", "#365c8d", "#277f8e", "#1fa187", "#4ac16d", "#a0da39", "#fde725")
SCALOGRAM_RANGE_DB = 40
THUMBNAIL_S = 4

_RATE_HZ = ANALYSIS_RATE_HZ
_BAND_HZ = (20, 800)
_FREQUENCIES_HZ = np.geomspace(*_BAND_HZ, 40)
# These bound what a browser is sent. Ten minutes still get a waveform pair every 40 ms, so every beat shows.
_MAX_WAVEFORM_PAIRS = 15_000
_MAX_ENVELOPE_POINTS = 6_000
_MAX_SCALOGRAM_COLUMNS = 2_000
_SCALOGRAM_BLOCK_S = 20
_BEFORE_S1_S = 0.06


@dataclass(frozen=True)
class Curve:
    """Evenly spaced values, the largest about 1."""

    start_s: float
    step_s: float
    values: Samples

    @property
    def times_s(self) -> NDArray[np.float64]:
        return self.start_s + self.step_s * np.arange(len(self.values), dtype=np.float64)


@dataclass(frozen=True)
class Scalogram:
    """`levels` is [frequency, time]: 255 is the loudest, 0 is SCALOGRAM_RANGE_DB below it."""

    step_s: float
    frequencies_hz: NDArray[np.float64]
    levels: NDArray[np.uint8]


@dataclass(frozen=True)
class AverageBeat:
    """`count` clean beats laid over one another, with time counted from the start of S1.

    A murmur is noise and would cancel in a mean of waveforms, so `envelope` averages their amplitudes, and
    `wave` is the one beat that is most like that average.
    """

    wave: Curve
    envelope: Curve
    segments: tuple[Segment, ...]
    murmur: Stretch | None
    count: int


@dataclass(frozen=True)
class PlotData:
    waveform: Curve
    envelope: Curve
    scalogram: Scalogram
    beat: AverageBeat | None


@dataclass(frozen=True)
class Thumbnails:
    """What the summary draws. The scalogram is of the clearest THUMBNAIL_S alone."""

    scalogram: Scalogram
    beat: AverageBeat | None


def plot_data(recording: Recording, analysis: Analysis) -> PlotData:
    samples = _heart_band(recording, analysis)
    envelope = np.asarray(shannon_envelope(samples, _RATE_HZ), dtype=np.float32)
    step = max(20, math.ceil(len(samples) / _MAX_ENVELOPE_POINTS))
    return PlotData(
        waveform=extremes(samples, _RATE_HZ),
        envelope=Curve(step / 2 / _RATE_HZ, step / _RATE_HZ, _buckets(envelope, step).max(axis=1)),
        scalogram=_scalogram(samples),
        beat=_average_beat(samples, analysis),
    )


def thumbnails(recording: Recording, analysis: Analysis) -> Thumbnails:
    samples = _heart_band(recording, analysis)
    start_s, end_s = clearest_span_s(analysis, THUMBNAIL_S)
    return Thumbnails(_scalogram(samples[_index(start_s) : _index(end_s)]), _average_beat(samples, analysis))


def clearest_span_s(analysis: Analysis, length_s: int) -> tuple[float, float]:
    """The whole recording if it is short, else the stretch that holds most murmur, or most clean beats."""
    if analysis.duration_s <= length_s + 1:
        return 0, max(analysis.duration_s, 1)
    marks = (analysis.murmur and analysis.murmur.stretches) or analysis.segments
    marks_s = np.sort([mark.start_s for mark in marks])
    starts_s = np.arange(int(analysis.duration_s - length_s) + 1)
    start_s = int(np.argmax(marks_s.searchsorted(starts_s + length_s) - marks_s.searchsorted(starts_s)))
    return start_s, start_s + length_s


def _heart_band(recording: Recording, analysis: Analysis) -> Samples:
    """The band of heart sounds, scaled by the clean beats so that one bump does not flatten them."""
    samples = recording.resampled(_RATE_HZ).samples
    if len(samples) < _RATE_HZ // 10 or not np.ptp(recording.samples):
        return np.zeros(max(len(samples), _RATE_HZ // 10), dtype=np.float32)
    band = np.asarray(bandpass(samples - samples.mean(), _RATE_HZ, *_BAND_HZ), dtype=np.float32)
    level = np.abs(band)
    clean = [level[_index(s.start_s) : _index(s.end_s)] for s in analysis.segments] or [level]
    peaks = [float(part.max(initial=1e-9)) for part in clean]
    return np.asarray(np.clip(band / np.float32(min(max(peaks), 1.3 * np.quantile(peaks, 0.9))), -1, 1))


def _index(time_s: float) -> int:
    return round(time_s * _RATE_HZ)


def _buckets(values: Samples, size: int) -> Samples:
    return np.pad(values, (0, -len(values) % size), mode="edge").reshape(-1, size)


def extremes(samples: Samples, rate_hz: int) -> Curve:
    """Each bucket's lowest and highest sample in the order they came, which no peak can slip between."""
    size = max(6, math.ceil(len(samples) / _MAX_WAVEFORM_PAIRS))
    buckets = _buckets(samples, size)
    places = np.sort(np.stack([buckets.argmin(axis=1), buckets.argmax(axis=1)], axis=1), axis=1)
    step_s = size / 2 / rate_hz
    return Curve(step_s / 2, step_s, np.take_along_axis(buckets, places, axis=1).ravel())


def _scalogram(samples: Samples) -> Scalogram:
    size = max(20, math.ceil(len(samples) / _MAX_SCALOGRAM_COLUMNS))
    # In overlapping blocks, since ten minutes at once would take hundreds of megabytes.
    block, margin = _SCALOGRAM_BLOCK_S * _RATE_HZ // size * size, math.ceil(_RATE_HZ / 4 / size)
    padded = np.pad(samples, margin * size)
    parts = (padded[start : start + block + 2 * margin * size] for start in range(0, len(samples), block))
    peaks = np.hstack(
        [scalogram_peaks(part, _RATE_HZ, _FREQUENCIES_HZ, size)[:, margin:-margin] for part in parts]
    )
    decibels = 20 * np.log10(peaks / max(float(peaks.max()), 1e-9) + 1e-9)
    levels = np.clip(1 + decibels / SCALOGRAM_RANGE_DB, 0, 1) * 255
    return Scalogram(size / _RATE_HZ, _FREQUENCIES_HZ, levels.round().astype(np.uint8))


def _average_beat(samples: Samples, analysis: Analysis) -> AverageBeat | None:
    cycles = _whole_cycles(analysis.segments, len(samples) / _RATE_HZ)
    if len(cycles) < 2:
        return None
    edges_s = np.concatenate([[-_BEFORE_S1_S, 0], np.cumsum(np.median(np.diff(cycles), axis=0))])
    times_s = np.arange(edges_s[0], edges_s[-1], 1 / _RATE_HZ)
    # Each part of each beat is stretched to its median length, or an uneven rhythm would smear S2.
    sources_s = np.array([np.interp(times_s, edges_s, [c[0] - _BEFORE_S1_S, *c]) for c in cycles])
    indices = np.clip(np.round(sources_s * _RATE_HZ).astype(int), 0, len(samples) - 1)
    window = np.hanning(_RATE_HZ // 40 + 1).astype(np.float32)
    amplitudes = np.sqrt(np.convolve(np.square(samples), window / window.sum(), mode="same") * 2)[indices]
    average = amplitudes.mean(axis=0)
    wave = samples[indices[np.abs(amplitudes - average).sum(axis=1).argmin()]]
    peak = max(float(average.max()), float(np.abs(wave).max()), 1e-9)
    return AverageBeat(
        wave=Curve(-_BEFORE_S1_S, 1 / _RATE_HZ, (wave / peak).astype(np.float32)),
        envelope=Curve(-_BEFORE_S1_S, 1 / _RATE_HZ, (average / peak).astype(np.float32)),
        segments=tuple(
            Segment(start_s=edges_s[i + 1], end_s=edges_s[i + 2], state=state)
            for i, state in enumerate(State)
        ),
        murmur=_usual_place(analysis.murmur.stretches, sources_s, times_s) if analysis.murmur else None,
        count=len(cycles),
    )


def _whole_cycles(segments: Sequence[Segment], duration_s: float) -> list[list[float]]:
    """The five edges of every unbroken S1, systole, S2 and diastole."""
    cycles = []
    states = list(State)
    for run in zip(*(segments[i:] for i in range(len(states))), strict=False):
        if [segment.state for segment in run] != states:
            continue
        edges = [*(segment.start_s for segment in run), run[-1].end_s]
        joined = all(abs(segment.end_s - edge) < 0.03 for segment, edge in zip(run, edges[1:], strict=True))
        in_order = all(before < after for before, after in pairwise(edges))
        if joined and in_order and edges[0] >= 0 and edges[-1] <= duration_s + 0.03:
            cycles.append(edges)
    return cycles


def _usual_place(
    stretches: Sequence[Stretch], sources_s: NDArray[np.float64], times_s: NDArray[np.float64]
) -> Stretch | None:
    """The span of the cycle, around the moment at which most beats hold the murmur."""
    if not stretches:
        return None
    starts_s, ends_s = np.sort([s.start_s for s in stretches]), np.sort([s.end_s for s in stretches])
    heard = np.searchsorted(starts_s, sources_s, "right") > np.searchsorted(ends_s, sources_s, "right")
    share = np.where(times_s >= 0, heard.mean(axis=0), 0)
    if not share.any():
        return None
    top = int(share.argmax())
    outside = np.flatnonzero(share < share[top] / 2)
    first = outside[outside < top].max(initial=-1) + 1
    last = outside[outside > top].min(initial=len(share)) - 1
    return Stretch(start_s=times_s[first], end_s=times_s[last])
