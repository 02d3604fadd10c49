"""Where one visitor is, and what they have recorded."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import StrEnum
from functools import wraps
from typing import ParamSpec

import streamlit as st

from pcgweb.errors import PcgError, memory_errors
from pcgweb.exam.exam import Take
from pcgweb.recording import Position
from pcgweb.settings import load_settings
from pcgweb.ui.components.markup import Tone
from pcgweb.ui.state.exam_state import ExamState
from pcgweb.ui.state.setup import Setup

_P = ParamSpec("_P")


class Screen(StrEnum):
    WELCOME = "welcome"
    EMERGENCY = "emergency"
    MATCHING = "matching"
    QUESTION = "question"
    SUMMARY = "summary"
    ACCURACY = "accuracy"


Step = Screen | Position


@dataclass
class PageState:
    """An `example` lies over the visitor's `own` exam and cannot be changed, so that the two never mix.

    Hold the `lock` to read or change it: after a reconnection, Streamlit starts a run while the last one may
    still be analysing an upload.
    """

    own: ExamState = field(default_factory=lambda: ExamState(load_settings().models))
    example: ExamState | None = None
    example_name: str | None = None
    earlier: ExamState | None = None
    # What the tab holds for its other addresses, such as another invitation. It is only passed back.
    other_items: dict[str, Take | str] = field(default_factory=dict)
    other_notes: str = ""
    step: Step = Screen.WELCOME
    came_from: Step = Screen.WELCOME
    retaking: bool = False
    files_arrived: bool = False
    # Whether the matching screen proposes the free positions for the recordings that have none.
    guessing: bool = False
    setup: Setup = field(default_factory=Setup)
    clinician: bool = False
    confirming_deletion: bool = False
    confirming_next: bool = False
    # The code and the message of the error that kept the exam from a clinic.
    send_failure: tuple[str, str] | None = None
    notices: list[tuple[str, Tone]] = field(default_factory=list)
    notices_shown: int = 0
    # Both count up. One moves the focus to the top of a new screen; the other empties the file pickers.
    moves: int = 0
    uploads: int = 0
    lock: threading.RLock = field(default_factory=threading.RLock, compare=False)

    @property
    def shown(self) -> ExamState:
        return self.example or self.own

    def go(self, step: Step, *, retake: bool = False) -> None:
        if step is not self.step:
            self.came_from = self.step
        if step is Screen.WELCOME:
            self.example = self.example_name = None
        self.step, self.retaking, self.confirming_deletion = step, retake, False
        self.guessing, self.confirming_next, self.send_failure = False, False, None
        self.clear_notices()
        self.moves += 1

    def forget(self) -> None:
        """In place, since Streamlit holds on to a replaced session value until the next run."""
        vars(self).update(vars(PageState(moves=self.moves + 1, uploads=self.uploads + 1, lock=self.lock)))

    def say(self, text: str, tone: Tone = "info") -> None:
        """Shown at the top of the page until the visitor moves on. Make it with `english`, not `tr`."""
        self.notices.append((text, tone))

    def refuse(self, error: PcgError) -> None:
        self.clear_notices()
        self.say(error.message, "error")
        self.moves += 1

    def clear_notices(self) -> None:
        """Only those that were shown: a tap made during an analysis must not wipe what came of it."""
        self.notices, self.notices_shown = self.notices[self.notices_shown :], 0


def current_page() -> PageState:
    if "visit" not in st.session_state:
        st.session_state["visit"] = PageState()
    page: PageState = st.session_state["visit"]
    return page


def go(step: Step, retake: bool = False) -> None:
    """For widgets to call."""
    page = current_page()
    with page.lock:
        page.go(step, retake=retake)


def action(callback: Callable[_P, None]) -> Callable[_P, None]:
    """Makes a widget callback wait its turn with the visit, and show its refusal on the page."""

    @wraps(callback)
    def guarded(*args: _P.args, **kwargs: _P.kwargs) -> None:
        page = current_page()
        with page.lock:
            try:
                with memory_errors():
                    callback(*args, **kwargs)
            except PcgError as error:
                page.refuse(error)

    return guarded
