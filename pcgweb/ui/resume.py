"""Carries a visit over a reload, through the copy that the browser's tab holds."""

from pydantic import ValidationError

from pcgweb.capture import hold
from pcgweb.exam.exam import Take
from pcgweb.exam.record import Person
from pcgweb.recording import Position, Value
from pcgweb.ui import examples
from pcgweb.ui.draft import Origin
from pcgweb.ui.visit import Screen, Step, Visit, action, current


class _Notes(Value):
    step: Step = Screen.WELCOME
    person: Person = Person()
    origin: Origin | None = None
    recordings: int = 0
    example: str | None = None


def keep(visit: Visit) -> None:
    own = visit.own
    notes = _Notes(
        step=visit.step,
        person=own.person,
        origin=own.origin,
        recordings=len(own.counted),
        example=visit.example_name,
    )
    blank = notes == _Notes() and not own.takes
    hold(own.takes, "" if blank else notes.model_dump_json(), on_restore=_restore)


@action
def _restore(takes: dict[Position, Take], text: str) -> None:
    if not takes and not text:
        return
    try:
        notes = _Notes.model_validate_json(text)
    except ValidationError:
        notes = _Notes(step=Screen.SUMMARY if takes else Screen.WELCOME)
    visit = current()
    own = visit.own
    if own.empty:
        own.person = notes.person
        own.origin = notes.origin if len(takes) == notes.recordings else None
    own.takes = takes | own.takes
    if notes.example in examples.names():
        examples.start(str(notes.example))
    if visit.moves == 0 or visit.example:
        visit.go(Screen.SUMMARY if notes.step is Screen.MATCHING else notes.step)
    if len(takes) < notes.recordings:
        visit.say(
            f"This tab kept {len(takes)} of your {notes.recordings} recordings. "
            "Record the others again, or open their files.",
            "warning",
        )
