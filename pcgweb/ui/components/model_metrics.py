"""A model card's measured figures, in words."""

from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Self

from pcgweb.errors import PcgError
from pcgweb.language import (
    format_list,
    format_number,
    from_english,
    tr,
)
from pcgweb.methods import METHOD_NAMES
from pcgweb.methods.prediction import SecondStageScore
from pcgweb.runtime import Card, Metric, load_card
from pcgweb.settings import load_settings
from pcgweb.ui.components.markup import Html, muted, tag


@dataclass(frozen=True)
class Outcomes:
    """What a thousand people are told."""

    heard: float
    missed: float
    cleared: float
    false_alarms: float

    @classmethod
    def of(cls, figures: Mapping[str, Metric], prevalence: float) -> Self | None:
        """None unless all four rates were measured. "Could not tell" keeps each pair from summing to 1."""
        keys = [f"circor/all/{rate}" for rate in ("sensitivity", "missed", "specificity", "false_murmurs")]
        if not all(key in figures for key in keys):
            return None
        shares = (prevalence, prevalence, 1 - prevalence, 1 - prevalence)
        return cls(*(1000 * share * figures[key].value for share, key in zip(shares, keys, strict=True)))

    @property
    def unanswered(self) -> float:
        return max(0, 1000 - self.heard - self.missed - self.cleared - self.false_alarms)

    @property
    def murmur_is_right(self) -> float:
        return self.heard / (self.heard + self.false_alarms or 1)

    @property
    def no_murmur_is_right(self) -> float:
        return self.cleared / (self.cleared + self.missed or 1)


def metric_words(figure: Metric | None, form: str = ".0%") -> Html:
    if figure is None:
        return tag("span", tr("Not measured"), style_class="muted")
    doubt = []
    if figure.low is not None and figure.high is not None:
        doubt.append(
            tr("{low} to {high}", low=format_number(figure.low, form), high=format_number(figure.high, form))
        )
    if figure.subjects is not None:
        doubt.append(f"n = {format_number(figure.subjects, ',')}")
    after = tag("span", f" ({', '.join(doubt)})", style_class="muted") if doubt else None
    return tag("span", tag("strong", format_number(figure.value, form)), after)


def method_cards() -> dict[str, Card]:
    """The cards that can be read. A method whose card cannot gives the cause in place of its answer."""
    cards = {}
    for name in METHOD_NAMES:
        with suppress(PcgError):
            cards[name] = load_card(name, load_settings().models)
    return cards


def method_accuracy(card: Card | None, *, brief: bool = False) -> Html:
    figures = card.figures if card else {}
    lines = [
        tag("p", f"{name} ", metric_words(Metric(value=figures[key].value) if brief else figures[key], form))
        for name, key, form in (
            ("AUROC", "held_out/auroc", ".2f"),
            (tr("Accuracy", context="share of right answers"), "held_out/accuracy", ".0%"),
        )
        if key in figures
    ]
    if not brief and card and (score := SecondStageScore.of(card)):
        lines += [
            tag("p", tr("Five classes"), " ", metric_words(score.accuracy)),
            muted(tr("Guessing among them {share:.0%}", share=score.guessing)),
        ]
    return tag("div", *(lines or [metric_words(None)]))


def measured_on(cards: Mapping[str, Card]) -> Html:
    """On whom the methods were measured, said once for those that share it."""
    groups = defaultdict(list)
    for name, card in cards.items():
        if whom := card.options.get("measured_on"):
            groups[str(whom)].append(name)
    sentences = [
        tr("Measured on {source}.", source=from_english(whom))
        if len(names) == len(cards)
        else tr("{methods}: measured on {source}.", methods=format_list(names), source=from_english(whom))
        for whom, names in groups.items()
    ]
    scores = filter(None, map(SecondStageScore.of, cards.values()))
    sentences += dict.fromkeys(
        tr("A five-class second stage is measured on {source}.", source=from_english(score.measured_on))
        for score in scores
    )
    return muted(" ".join(sentences))
