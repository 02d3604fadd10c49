"""Carries a visit over a reload, through the copy that the browser's tab holds."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Self

from pydantic import Field, ValidationError

from pcgweb.exam.exam import Take, Unread
from pcgweb.exam.record import Person
from pcgweb.hosting.tab_storage import store_in_tab
from pcgweb.language import (
    english,
)
from pcgweb.recording import Position, Value
from pcgweb.screening.findings import Verdict
from pcgweb.settings import load_settings
from pcgweb.ui.state import examples
from pcgweb.ui.state.destination import ROUND_SCOPE, current_destination
from pcgweb.ui.state.exam_state import ExamState, Origin, by_position
from pcgweb.ui.state.page_state import PageState, Screen, Step, action, current_page
from pcgweb.ui.state.setup import Setup
from pcgweb.ui.state.uploads import Batch, Question

# No larger file would fit in the tab.
_MAX_QUESTION_BYTES = 3_000_000

_NOTES = "notes"

_Items = Mapping[str, Take | str]


class _Entry(Value):
    """What there is to say of a recording, should the tab not keep it."""

    file: str | None
    position: Position | None
    murmur: bool

    def unread(self) -> Unread:
        sentences = [
            english("The browser did not keep it over a reload."),
            *[english("A murmur had been heard in it.")] * self.murmur,
            english("Record or upload it again."),
        ]
        return Unread(self.file, self.position, "not_kept", " ".join(sentences))


class _SavedExam(Value):
    """All of a draft but its sound. `counted` is by the name under which the tab holds each recording."""

    person: Person = Person()
    origin: Origin | None = None
    simulated: bool = False
    counted: dict[str, _Entry] = Field(default_factory=dict)
    spare: int = 0
    unread: tuple[Unread, ...] = ()

    @classmethod
    def of(cls, exam_state: ExamState, prefix: str = "") -> Self:
        counted = {
            name: _Entry(file=take.file, position=take.analysis.position, murmur=_has_murmur(take))
            for name, take in _counted(exam_state, prefix).items()
        }
        return cls(
            person=exam_state.person,
            origin=exam_state.origin,
            simulated=exam_state.simulated,
            counted=counted,
            spare=len(exam_state.spare),
            unread=exam_state.unread,
        )

    def exam_state(self, items: _Items, prefix: str = "") -> ExamState:
        """A recording that is gone counts as tried, so that its loss cannot make the answer any better."""
        found = [take for position in Position if isinstance(take := items.get(prefix + position), Take)]
        takes, further = by_position([*found, *_numbered(items, f"{prefix}further")])
        lost = [
            entry.unread() for name, entry in self.counted.items() if not isinstance(items.get(name), Take)
        ]
        return ExamState(
            load_settings().models,
            takes,
            further,
            _numbered(items, f"{prefix}spare"),
            self.person,
            self.simulated,
            self.origin,
            (*self.unread, *lost),
        )


class _SavedPage(_SavedExam):
    """The visitor's own exam, and what else is open: an `example` by name, or a simulated exam `opened`."""

    step: Step = Screen.WELCOME
    guessing: bool = False
    setup: Setup = Setup()
    example: str | None = None
    opened: _SavedExam | None = None
    earlier: _SavedExam | None = None


def persist(page: PageState) -> None:
    own, earlier = page.own, page.earlier
    opened = None if page.example_name else page.example
    notes = _SavedPage(
        **dict(_SavedExam.of(own)),
        step=page.step,
        guessing=page.guessing,
        setup=page.setup,
        example=page.example_name,
        opened=opened and _SavedExam.of(opened, "opened."),
        earlier=earlier and _SavedExam.of(earlier, "earlier."),
    )
    # The most needed first: a murmur, what else counts, and last what the visitor has a file of.
    items: dict[str, Take | str] = dict(
        sorted(_counted(own).items(), key=lambda each: not _has_murmur(each[1]))
    )
    items |= {f"spare.{number}": take for number, take in reversed(list(enumerate(own.spare)))}
    for number, question in enumerate(own.questions):
        if sum(map(len, (question.upload.data, *question.upload.beside.values()))) <= _MAX_QUESTION_BYTES:
            items[f"question.{number}"] = question.model_dump_json()
    for prefix, exam_state in (("earlier.", earlier), ("opened.", opened)):
        items |= _counted(exam_state, prefix) if exam_state else {}
    text = "" if notes == _SavedPage() else notes.model_dump_json()
    if prefix := _prefix():
        items = {prefix + name: item for name, item in ({_NOTES: text} | items).items() if item}
        text = page.other_notes
    store_in_tab(items | page.other_items, text, on_restore=_sort_out)


def _prefix() -> str:
    """Begins the names of an exam that is meant for a clinic. One phone may open a whole family's links."""
    destination = current_destination()
    return f"{destination.scope}/" if destination else ""


@action
def _sort_out(items: _Items, text: str) -> None:
    """Restores the exam that belongs at this address. Other people's stay in the tab, out of sight."""
    page, prefix = current_page(), _prefix()
    own = {
        name.removeprefix(prefix): item
        for name, item in items.items()
        if (name.startswith(prefix) if prefix else "/" not in name)
    }
    page.other_items = {
        name: item
        for name, item in items.items()
        if not (
            name.startswith(ROUND_SCOPE) or (name.startswith(prefix) and name.removeprefix(prefix) in own)
        )
    }
    if prefix:
        notes = own.pop(_NOTES, "")
        page.other_notes, text = text, notes if isinstance(notes, str) else ""
    _restore(own, text)


def _has_murmur(take: Take) -> bool:
    return take.analysis.verdict is Verdict.MURMUR


def _counted(exam_state: ExamState, prefix: str = "") -> dict[str, Take]:
    further = {f"{prefix}further.{number}": take for number, take in enumerate(exam_state.further)}
    return {prefix + position: take for position, take in exam_state.takes.items()} | further


def _numbered(items: _Items, kind: str) -> tuple[Take, ...]:
    names = sorted(
        (name for name in items if name.startswith(f"{kind}.")), key=lambda name: (len(name), name)
    )
    return tuple(take for name in names if isinstance(take := items[name], Take))


def _questions(items: _Items, exam_state: ExamState) -> tuple[Question, ...]:
    questions = []
    for name, text in sorted(items.items(), key=lambda item: (len(item[0]), item[0])):
        if name.startswith("question.") and isinstance(text, str):
            with suppress(ValidationError):
                questions.append(Question.model_validate_json(text))
    return tuple(question for question in questions if question.unread in exam_state.unread)


def _restore(items: _Items, text: str) -> None:
    if not items and not text:
        return
    try:
        notes = _SavedPage.model_validate_json(text)
    except ValidationError:
        notes = _SavedPage(step=Screen.SUMMARY if items else Screen.WELCOME)
    page = current_page()
    own = notes.exam_state(items)
    own.questions = _questions(items, own)
    kept, kept_spare = len(own.counted), len(own.spare)
    if kept < len(notes.counted):
        own.origin = None
    if (newer := page.own).begun:
        own.add(Batch(list(newer.counted), list(newer.unread), list(newer.questions)))
    page.own = own
    if page.setup == Setup():
        page.setup = notes.setup
    if notes.earlier and not page.earlier:
        page.earlier = notes.earlier.exam_state(items, "earlier.")
    if notes.opened:
        page.example = notes.opened.exam_state(items, "opened.")
    if notes.example in examples.names():
        examples.show_example(page, str(notes.example))
    if page.moves == 0 or page.example:
        page.go(Screen.SUMMARY if notes.step is Screen.QUESTION and not own.questions else notes.step)
        page.guessing = notes.guessing
    if kept < len(notes.counted):
        page.say(
            english(
                "This tab kept {kept} of your {total} recordings. Record the others again, or open their "
                "files.",
                kept=kept,
                total=len(notes.counted),
            ),
            "warning",
        )
    if kept_spare < notes.spare:
        lost = notes.spare - kept_spare
        several = english("This tab lost {lost:,} replaced recordings.", lost=lost)
        page.say(several if lost > 1 else english("This tab lost 1 replaced recording."), "warning")
    if notes.earlier and page.earlier and len(page.earlier.counted) < len(notes.earlier.counted):
        page.earlier = None
        page.say(english("This tab did not keep the earlier exam. Open its file again."), "warning")
