"""Where one visitor is, and what they have recorded."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import StrEnum
from functools import wraps
from typing import ParamSpec

import streamlit as st

from pcgweb.errors import PcgError
from pcgweb.recording import Position
from pcgweb.settings import load_settings
from pcgweb.ui.draft import Draft
from pcgweb.ui.markup import Tone

_P = ParamSpec("_P")


class Screen(StrEnum):
    WELCOME = "welcome"
    EMERGENCY = "emergency"
    MATCHING = "matching"
    SUMMARY = "summary"
    ACCURACY = "accuracy"


Step = Screen | Position


@dataclass
class Visit:
    """An `example` lies over the visitor's `own` exam and cannot be changed, so that the two never mix."""

    own: Draft = field(default_factory=lambda: Draft(load_settings().models))
    example: Draft | None = None
    example_name: str | None = None
    earlier: Draft | None = None
    step: Step = Screen.WELCOME
    came_from: Step = Screen.WELCOME
    retaking: bool = False
    clinician: bool = False
    confirming_deletion: bool = False
    notices: list[tuple[str, Tone]] = field(default_factory=list)
    # Both count up. One moves the focus to the top of a new screen; the other empties the file pickers.
    moves: int = 0
    uploads: int = 0

    @property
    def shown(self) -> Draft:
        return self.example or self.own

    def go(self, step: Step, *, retake: bool = False) -> None:
        if step is not self.step:
            self.came_from = self.step
        if step is Screen.WELCOME:
            self.example = self.example_name = None
        self.step, self.retaking, self.confirming_deletion = step, retake, False
        self.notices = []
        self.moves += 1

    def forget(self) -> None:
        """In place, since Streamlit holds on to a replaced session value until the next run."""
        vars(self).update(vars(Visit(moves=self.moves + 1, uploads=self.uploads + 1)))

    def say(self, text: str, tone: Tone = "info") -> None:
        """Shown at the top of the page until the visitor moves on."""
        self.notices.append((text, tone))


def current() -> Visit:
    if "visit" not in st.session_state:
        st.session_state["visit"] = Visit()
    visit: Visit = st.session_state["visit"]
    return visit


def go(step: Step, retake: bool = False) -> None:
    """For widgets to call."""
    current().go(step, retake=retake)


def action(callback: Callable[_P, None]) -> Callable[_P, None]:
    """Makes a widget callback show its refusal on the page."""

    @wraps(callback)
    def guarded(*args: _P.args, **kwargs: _P.kwargs) -> None:
        try:
            callback(*args, **kwargs)
        except PcgError as error:
            current().notices = [(error.message, "error")]
            current().moves += 1

    return guarded
