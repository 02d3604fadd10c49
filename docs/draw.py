"""Draws the manual's plots into docs/images: python docs/draw.py. It needs the `train` extra's Matplotlib."""

from pathlib import Path

import matplotlib as mpl
import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from PIL import Image

import pcgweb
from pcgweb.presentation.plot_data import MURMUR_COLOUR, STATE_COLOURS
from pcgweb.recording import State
from pcgweb.runtime import load_card, load_model
from pcgweb.screening.beatmap import WIDE_MAP_RANGE, map_beats
from pcgweb.screening.verdict import measure

IMAGES = Path(__file__).with_name("images")
RATE_HZ = 2000
SHOWN_S = (2, 6)
INK, FAINT, BLUE = "#1b2a32", "#b5bec4", STATE_COLOURS[State.S1]
STATE_NAMES = {State.S1: "S1", State.SYSTOLE: "Systole", State.S2: "S2", State.DIASTOLE: "Diastole"}
SOURCES = {
    "circor/all": "CirCor, mostly children",
    "left_out/bmdhs": "BMD-HS, adults",
    "left_out/cinc-a": "CinC a",
    "left_out/cinc-b": "CinC b",
    "left_out/cinc-d": "CinC d",
    "left_out/cinc-e": "CinC e",
    "left_out/pascal-a": "PASCAL a, iPhones",
    "left_out/pascal-b": "PASCAL b",
    "left_out/yaseen": "Yaseen, teaching clips",
}


def new_figure(rows=1, columns=1, height=2.0, **options):
    figure = Figure(figsize=(9, height), layout="constrained")
    return figure, figure.subplots(rows, columns, **options)


def save(figure, name):
    path = IMAGES / f"{name}.png"
    figure.savefig(path, dpi=110)
    # A palette makes each file a third of the size.
    Image.open(path).convert("RGB").quantize(255).save(path, optimize=True)


def legend(axes, **options):
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=5, frameon=False, borderaxespad=0.1, **options)


def waveform(axes, samples, colour=INK, label=None):
    axes.plot(np.arange(len(samples)) / RATE_HZ, samples, color=colour, linewidth=0.7, label=label)
    axes.set(xlim=SHOWN_S, xlabel="Time (s)", yticks=[])


def overlay(axes, samples, analysis):
    for segment in analysis.segments:
        axes.axvspan(segment.start_s, segment.end_s, color=STATE_COLOURS[segment.state], alpha=0.3, lw=0)
    for stretch in analysis.murmur.stretches:
        axes.axvspan(stretch.start_s, stretch.end_s, 0, 0.05, color=MURMUR_COLOUR, lw=0)
    waveform(axes, samples)
    states = [Patch(color=STATE_COLOURS[state], alpha=0.4, label=name) for state, name in STATE_NAMES.items()]
    legend(axes, handles=[*states, Patch(color=MURMUR_COLOUR, label="Murmur")])


def scalogram(axes, samples):
    frequencies_hz = np.geomspace(20, 800, 80)
    magnitudes = pcgweb.scalogram(samples, RATE_HZ, frequencies_hz)[:, ::4]
    decibels = 20 * np.log10(magnitudes / magnitudes.max() + 1e-9)
    axes.pcolormesh(np.arange(decibels.shape[1]) * 4 / RATE_HZ, frequencies_hz, decibels, vmin=-40, vmax=0)
    axes.set(xlim=SHOWN_S, xlabel="Time (s)", ylabel="Hz", yscale="log")
    axes.set_yticks([25, 50, 100, 200, 400], ["25", "50", "100", "200", "400"])
    axes.minorticks_off()


def draw_signal(raw, filtered):
    figure, axes = new_figure()
    waveform(axes, raw, FAINT, "As recorded")
    waveform(axes, filtered, label="20 to 800 Hz")
    legend(axes)
    save(figure, "filter")

    figure, axes = new_figure()
    waveform(axes, filtered / np.abs(filtered).max(), FAINT, "Filtered")
    waveform(axes, pcgweb.shannon_envelope(filtered, RATE_HZ), BLUE, "Shannon envelope")
    legend(axes)
    save(figure, "envelope")

    figure, axes = new_figure()
    scalogram(axes, filtered)
    save(figure, "scalogram")


def draw_segmentation(filtered, analysis, measurement):
    figure, (above, below) = new_figure(2, height=3.4, sharex=True)
    overlay(above, filtered, analysis)
    above.set(xlabel="")
    states = measurement.frame_outputs.states
    times_s = np.linspace(0, analysis.duration_s, states.shape[1], endpoint=False)
    below.stackplot(times_s, states, colors=STATE_COLOURS.values(), alpha=0.6)
    below.set(xlabel="Time (s)", ylabel="Probability", ylim=(0, 1))
    save(figure, "segmentation")

    figure, (above, below) = new_figure(2, height=3.4, sharex=True)
    overlay(above, filtered, analysis)
    above.set(xlabel="")
    scalogram(below, filtered)
    save(figure, "overview")


def draw_beat_maps(measurements):
    figure, columns = new_figure(1, 2, height=2.6, sharey=True)
    for axes, (title, measurement) in zip(columns, measurements.items(), strict=True):
        samples = measurement.recording.resampled(RATE_HZ).samples
        levels = map_beats(samples, measurement.beats, dynamic_range=WIDE_MAP_RANGE).levels[0]
        image = axes.imshow(10 * levels, origin="lower", aspect="auto", vmin=0, vmax=50)
        axes.set_title(title, loc="left")
        axes.set_xticks([0, 10, 19.5, 30], ["S1", "Systole", "S2", "Diastole"])
        axes.set_yticks([0, len(levels) - 1], ["32 Hz", "760 Hz"])
    figure.colorbar(image, label="dB above the band's floor")
    save(figure, "beat-map")


def draw_rhythms(analyses):
    figure, columns = new_figure(1, len(analyses), height=2.2, sharey=True)
    for axes, analysis in zip(columns, analyses, strict=True):
        intervals = analysis.rhythm.intervals
        lengths_s = [each.end_s - each.start_s for each in intervals]
        axes.plot([each.end_s for each in intervals], lengths_s, "o-", color=BLUE, markersize=3, lw=0.8)
        axes.set_title(f"{analysis.rhythm.kind}, {analysis.heart_rate_bpm:.0f} bpm", loc="left")
        axes.set(xlabel="Time (s)", ylim=(0, 1.6))
    columns[0].set(ylabel="To the next beat (s)")
    save(figure, "rhythm")


def draw_answers(analyses, card):
    figure, axes = new_figure(height=1.7)
    borderline = card.options["borderline_from"]
    axes.axvspan(borderline, card.threshold, color=FAINT, alpha=0.5, lw=0, label="Borderline")
    axes.axvspan(card.threshold, 1, color=MURMUR_COLOUR, alpha=0.15, lw=0, label="Murmur heard")
    bars = axes.barh(list(analyses), [each.murmur_probability for each in analyses.values()], 0.5, color=INK)
    axes.bar_label(bars, [each.verdict.words for each in analyses.values()], padding=5)
    axes.set(xlim=(0, 1.15), xticks=np.linspace(0, 1, 5), xlabel="Probability of a murmur")
    axes.invert_yaxis()
    legend(axes)
    save(figure, "answer")


def draw_accuracy(card):
    titles = {
        "sensitivity": "Murmur or valve disease: heard",
        "specificity": "Normal heart: cleared",
        "false_murmurs": "Normal heart: called a murmur",
    }
    figure, columns = new_figure(1, len(titles), height=3.2, sharey=True)
    for axes, (name, title) in zip(columns, titles.items(), strict=True):
        for row, source in enumerate(SOURCES):
            if metric := card.figures.get(f"{source}/{name}"):
                axes.plot([metric.low, metric.high], [row, row], color=FAINT, lw=3)
                axes.plot(metric.value, row, "o", color=INK if row else BLUE)
        axes.set_title(title, loc="left")
        axes.set(xlim=(-0.04, 1.04), yticks=range(len(SOURCES)), yticklabels=SOURCES.values())
        axes.xaxis.set_major_formatter("{x:.0%}")
        axes.grid(axis="x", color="#e6eaec")
    columns[0].invert_yaxis()
    save(figure, "accuracy")


def main():
    mpl.rcParams.update({"axes.spines.top": False, "axes.spines.right": False, "axes.titlesize": 10})
    card, model = load_card("screening"), load_model("screening")
    recordings = {
        "With a murmur": pcgweb.simulate(seed=1, murmur="mid_systolic", noise_level=0.03).recording,
        "The same heart without": pcgweb.simulate(seed=1, noise_level=0.03).recording,
    }
    analyses = {name: pcgweb.analyze(recording) for name, recording in recordings.items()}
    measurements = {name: measure(recording, model) for name, recording in recordings.items()}
    raw = recordings["With a murmur"].resampled(RATE_HZ).samples
    filtered = pcgweb.bandpass(raw, RATE_HZ, 20, 800)
    # As a hand that holds the microphone adds it.
    drift = 0.15 * np.sin(2 * np.pi * 0.6 * np.arange(len(raw)) / RATE_HZ)
    others = [pcgweb.simulate(seed=1, rhythm=kind).recording for kind in ("extra_beats", "irregular")]

    draw_signal(raw + drift, pcgweb.bandpass(raw + drift, RATE_HZ, 20, 800))
    draw_segmentation(filtered, analyses["With a murmur"], measurements["With a murmur"])
    draw_beat_maps(measurements)
    draw_rhythms([analyses["With a murmur"], *map(pcgweb.analyze, others)])
    draw_answers(analyses, card)
    draw_accuracy(card)


if __name__ == "__main__":
    main()
