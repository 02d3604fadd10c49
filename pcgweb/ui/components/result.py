"""What was found in one recording."""

from collections.abc import Callable, Collection, Mapping
from functools import partial

import streamlit as st

from pcgweb.analysis import Analysis
from pcgweb.exam.exam import Take
from pcgweb.exam.next_step import Advice, NextStep, advise
from pcgweb.export.segments import audacity_labels, circor_tsv
from pcgweb.language import (
    from_english,
    tr,
)
from pcgweb.presentation import wording
from pcgweb.presentation.advice import STEP_WORDS, describe_action, describe_reasons, is_clear
from pcgweb.presentation.chest import chest_svg
from pcgweb.presentation.plot_data import PlotData, Thumbnails, plot_data, thumbnails
from pcgweb.presentation.risk import Risk, describe_chance, percent
from pcgweb.recording import Position
from pcgweb.screening.findings import Verdict
from pcgweb.ui.components.average_beat import beat_figure
from pcgweb.ui.components.download import download_button
from pcgweb.ui.components.markup import Html, card, facts, muted, notice, picture, show, tag
from pcgweb.ui.components.player import player
from pcgweb.ui.components.timeline import legend, show_timeline, timeline
from pcgweb.ui.state.cache import cached_per_language, cached_per_take, key_of


def step_banner(advice: Advice, *notes: str) -> Html:
    """With any step but none, or any note, the style sheet takes the tick from each "No murmur heard"."""
    words = tag(
        "div",
        tag("p", tr("Next step"), style_class="step-label"),
        tag("p", tr(STEP_WORDS[advice.next_step]), style_class="step-title"),
        *(tag("p", tag("strong", reason)) for reason in describe_reasons(advice)),
        tag("p", describe_action(advice)),
        *(tag("p", note, style_class="step-note") for note in notes),
    )
    tone = "qualified" if notes and advice.next_step is NextStep.NONE else advice.next_step.value
    return tag("div", words, style_class=f"next-step {tone}", role="status")


def banner(verdict: Verdict, *details: str | None, ticks: bool = True) -> Html:
    words = tag("div", tag("p", verdict.words, style_class="answer"), *(tag("p", d) for d in details if d))
    return tag(
        "div", words, style_class=f"verdict {verdict.value} {'' if ticks else 'unticked'}", role="status"
    )


def step_chip(advice: Advice) -> Html:
    return tag("span", tr(STEP_WORDS[advice.next_step]), style_class=f"chip {advice.next_step.value}")


def chip(verdict: Verdict | None) -> Html:
    if verdict is None:
        return tag("span", tr("Not recorded"), style_class="chip")
    return tag("span", verdict.words, style_class=f"chip {verdict.value}")


def chest(
    verdicts: Mapping[Position, Verdict],
    *,
    ticks: bool = True,
    risks: Mapping[Position, Risk] | None = None,
    mirrored: bool = False,
) -> Html:
    sentences = [tr("The chest from the front.")]
    for position in Position:
        answer = verdicts[position].words if position in verdicts else tr("Not recorded")
        sentences.append(tr("{name}: {answer}.", name=wording.position_name(position), answer=answer))
        if risk := (risks or {}).get(position):
            sentences.append(describe_chance(risk.probability))
    return picture(
        chest_svg(verdicts, ticks=ticks, risks=risks, mirrored=mirrored), " ".join(sentences), "chest"
    )


def source(take: Take) -> Html:
    return muted(
        tag("bdi", take.file) if take.file else tr("Recording"),
        " · ",
        tr("{seconds:.1f} s", seconds=take.analysis.duration_s),
    )


def findings(
    take: Take,
    *,
    quiet: bool = False,
    age_years: float | None = None,
    said: Collection[str] = (),
    ticks: bool = True,
) -> None:
    """`quiet` is for a page that has the exam's answer too, which one recording's must not rival.

    `said` are the sentences that stand just above, and need no repeating. Without `ticks`, or if its own
    pulse gives cause, the recording is not shown as clear.
    """
    analysis = take.analysis
    verdict, reason = analysis.verdict, wording.describe_take(analysis)
    ticks = ticks and is_clear(advise([analysis], age=age_years), [analysis], age_years)
    note = wording.describe_rhythm(analysis)
    show(
        tag("p", tag("span", verdict.words, style_class=f"chip answer {verdict.value}"), " ", reason)
        if quiet
        else banner(verdict, reason, ticks=ticks),
        facts(_facts(analysis)),
        notice(note, "warning") if note and note not in said else None,
        *(notice(from_english(text), "warning") for text in analysis.warnings),
    )


def sound(take: Take, heading: str | None = None, *, slot: str | None = None) -> None:
    """Takes that are shown in turn can share a `slot`, and with it the playback options and their widgets."""
    key = slot or key_of(take)
    with card(f"sound_{key}"):
        show(tag("h2", heading or tr("Listen and look")), legend(take.analysis), style_class="split")
        show_timeline(_timeline(take), key)
        player(take, key)


@cached_per_language
def average_beat(take: Take, *, small: bool = False) -> Html:
    beat = (thumbnails_of(take) if small else plot_data_of(take)).beat
    if beat is None:
        return Html() if small else muted(tr("Too few clean beats to average."))
    if small:
        return beat_figure(beat, small=True)
    length_s = beat.segments[-1].end_s
    return tag(
        "div",
        beat_figure(beat),
        muted(
            tr(
                "S1 and S2 are the lub and the dub. The shaded band is the average loudness of {beats:,} "
                "beats of about {seconds:.2f} s. The line is the most typical of them.",
                beats=beat.count,
                seconds=length_s,
            )
        ),
    )


def segment_downloads(take: Take) -> None:
    analysis = take.analysis
    if not analysis.segments:
        return
    stem = analysis.position.value if analysis.position else "recording"
    with st.container(horizontal=True, key="segments"):
        for label, write, suffix in (
            (tr("Segments as CirCor .tsv"), circor_tsv, "tsv"),
            (tr("Audacity labels"), audacity_labels, "txt"),
        ):
            download_button(
                label,
                partial(_written, write, analysis),
                name=f"{stem}.{suffix}",
                mime="text/tab-separated-values" if suffix == "tsv" else "text/plain",
                key=f"segments_{suffix}",
                kind="tertiary",
            )


def _written(write: Callable[[Analysis], str], analysis: Analysis) -> bytes:
    return write(analysis).encode()


def _facts(analysis: Analysis) -> list[tuple[str, str]]:
    pairs = [
        (tr("Heart rate"), wording.describe_rate(analysis)),
        (tr("Rhythm"), wording.name_rhythm(analysis)),
        (tr("Signal"), wording.describe_quality(analysis)),
    ]
    if rhythm := analysis.rhythm:
        pairs.append(
            (tr("Systole, diastole"), f"{rhythm.systole_s * 1000:.0f}, {rhythm.diastole_s * 1000:.0f} ms")
        )
    if analysis.murmur_probability is not None:
        pairs.append((tr("Chance of a murmur"), percent(analysis.murmur_probability)))
    return pairs


@cached_per_take
def plot_data_of(take: Take) -> PlotData:
    return plot_data(take.recording, take.analysis)


@cached_per_take
def thumbnails_of(take: Take) -> Thumbnails:
    return thumbnails(take.recording, take.analysis)


@cached_per_language
def _timeline(take: Take) -> bytes:
    return timeline(plot_data_of(take), take.analysis, key_of(take))
