"""A model card's measured figures, in words."""

from dataclasses import dataclass
from typing import Self

from pcgweb.runtime import Card, Figure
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


def method_accuracy(card: Card) -> Html:
    kinds = (("AUROC ", "held_out/auroc", ".2f"), ("Accuracy ", "held_out/accuracy", ".0%"))
    lines = [
        tag("p", name, figure_words(card.figures[key], form))
        for name, key, form in kinds
        if key in card.figures
    ]
    on_whom = card.options.get("measured_on")
    return tag("div", *(lines or [figure_words(None)]), muted(str(on_whom)) if lines and on_whom else None)
