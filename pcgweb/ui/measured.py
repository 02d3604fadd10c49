"""A model card's measured figures, in words."""

from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Self

from pcgweb.errors import PcgError
from pcgweb.export.wording import listed
from pcgweb.methods import METHOD_NAMES
from pcgweb.runtime import Card, Figure, load_card
from pcgweb.settings import load_settings
from pcgweb.ui.markup import Html, muted, tag


@dataclass(frozen=True)
class Outcomes:
    """What happens to a thousand people.

    "Could not tell" is a miss in both rates, so it lies inside `missed` and `not_cleared`, and the two shares
    of right answers are lower bounds.
    """

    heard: float
    missed: float
    cleared: float
    not_cleared: float

    @classmethod
    def of(cls, sensitivity: float, specificity: float, prevalence: float) -> Self:
        with_murmur, without = 1000 * prevalence, 1000 * (1 - prevalence)
        heard, cleared = with_murmur * sensitivity, without * specificity
        return cls(heard, with_murmur - heard, cleared, without - cleared)

    @property
    def murmur_is_right(self) -> float:
        return self.heard / (self.heard + self.not_cleared or 1)

    @property
    def no_murmur_is_right(self) -> float:
        return self.cleared / (self.cleared + self.missed or 1)


def figure_words(figure: Figure | None, form: str = ".0%") -> Html:
    if figure is None:
        return tag("span", "Not measured", style_class="muted")
    doubt = []
    if figure.low is not None and figure.high is not None:
        doubt.append(f"{figure.low:{form}} to {figure.high:{form}}")
    if figure.subjects is not None:
        doubt.append(f"n = {figure.subjects:,}")
    after = tag("span", f" ({', '.join(doubt)})", style_class="muted") if doubt else None
    return tag("span", tag("strong", f"{figure.value:{form}}"), after)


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
        tag("p", f"{name} ", figure_words(Figure(value=figures[key].value) if brief else figures[key], form))
        for name, key, form in (("AUROC", "held_out/auroc", ".2f"), ("Accuracy", "held_out/accuracy", ".0%"))
        if key in figures
    ]
    return tag("div", *(lines or [figure_words(None)]))


def measured_on(cards: Mapping[str, Card]) -> Html:
    """On whom the methods were measured, said once for those that share it."""
    groups = defaultdict(list)
    for name, card in cards.items():
        if whom := card.options.get("measured_on"):
            groups[str(whom)].append(name)
    return muted(
        " ".join(
            f"{'Measured' if len(names) == len(cards) else f'{listed(names)}: measured'} on {whom}."
            for whom, names in groups.items()
        )
    )
