"""The four positions side by side: each one's risk, and its scalogram."""

import io
from collections.abc import Mapping, Sequence

import streamlit as st

from pcgweb.exam.exam import Take
from pcgweb.language import tr
from pcgweb.presentation import risk, wording
from pcgweb.presentation.plot_data import THUMBNAIL_S
from pcgweb.presentation.risk import Risk
from pcgweb.presentation.scalogram_image import scalogram_image
from pcgweb.recording import Position
from pcgweb.screening.findings import Verdict
from pcgweb.ui.components import result
from pcgweb.ui.components.markup import Html, card, data_url, muted, show, tag, text_card
from pcgweb.ui.state.cache import cached_per_take
from pcgweb.ui.state.page_state import go

_WIDTH_PX = 400


def position_cards(
    takes: Mapping[Position, Take],
    verdicts: Mapping[Position, Verdict],
    risks: Mapping[Position, Risk],
    repeated: Sequence[Position],
) -> None:
    with st.container(key="positions"):
        for position in Position:
            take, verdict = takes.get(position), verdicts.get(position)
            with card(f"position_{position.value}"):
                show(
                    tag("h2", wording.position_name(position)),
                    tag("span", tr("Not counted"), style_class="chip")
                    if position in repeated and verdict is not Verdict.MURMUR
                    else result.chip(verdict),
                    muted(tr("The same sound as another position.")) if position in repeated else None,
                    _risk(risks[position], verdicts[position]) if position in risks else None,
                    _glance(take) if take else None,
                    muted(tr("Its file could not be read.")) if verdict and not take else None,
                    style_class="glance",
                )
                st.button(
                    tr("Open {position}", position=position.words),
                    key=f"open_{position.value}",
                    type="tertiary",
                    on_click=go,
                    args=(position,),
                )
    if risks:
        show(muted(tr(risk.MEANING)))


def _risk(found: Risk, verdict: Verdict) -> Html:
    """The words say all that the bar shows, so a screen reader is spared it."""
    mark = None if found.threshold is None else tag("i", style=f"left: {found.threshold:.1%}")
    return tag(
        "div",
        tag("p", tag("strong", risk.describe_chance(found.probability))),
        tag(
            "div",
            tag("b", style=f"width: {found.probability:.1%}"),
            mark,
            style_class="bar",
            aria_hidden="true",
        ),
        (level := risk.describe_level(found)) and tag("p", level),
        style_class=f"risk {verdict.value}",
    )


def _glance(take: Take) -> Html:
    analysis = take.analysis
    rhythm = tr("Rhythm: {kind}", kind=wording.name_rhythm(analysis, inline=True))
    return tag(
        "div",
        tag("p", tr("Signal: {quality}", quality=wording.describe_quality(analysis))),
        result.average_beat(take, small=True),
        tag("p", tag("strong", wording.describe_rate(analysis))) if analysis.heart_rate_bpm else None,
        tag("p", rhythm) if analysis.rhythm else None,
        result.source(take) if take.file else None,
    )


def draw_ahead(take: Take) -> None:
    """Works out the take's small figures, so that the summary need not."""
    result.average_beat(take, small=True)
    _image_url(take)


def scalograms(takes: Mapping[Position, Take]) -> Html | None:
    if not takes:
        return None
    caption = tr(
        "{seconds} seconds of each, with low pitch at the bottom. Yellow is loudest. "
        "A murmur fills the gap between two heart sounds.",
        seconds=THUMBNAIL_S,
    )
    figures = (_scalogram(position, takes.get(position)) for position in Position)
    return text_card(
        "scalograms",
        tag("h2", tr("Scalograms")),
        tag("div", *figures, style_class="scalograms"),
        muted(caption),
    )


def _scalogram(position: Position, take: Take | None) -> Html:
    alt = tr("The scalogram of the {position} position.", position=position.words)
    drawn = tag("img", src=_image_url(take), alt=alt) if take else muted(tr("Not recorded"))
    return tag("figure", tag("figcaption", wording.position_name(position)), drawn)


@cached_per_take
def _image_url(take: Take) -> str:
    png = io.BytesIO()
    image = scalogram_image(result.thumbnails_of(take).scalogram, 0, THUMBNAIL_S, _WIDTH_PX)
    image.save(png, "PNG", compress_level=1)
    return data_url(png.getvalue(), "image/png")
