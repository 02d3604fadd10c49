"""Takes in what the visitor brings: recordings from the microphone, audio files and exam files."""

from collections.abc import Callable, Sequence

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.runtime.uploaded_file_manager import UploadedFile

from pcgweb.analysis import analyze
from pcgweb.audio.decode import load
from pcgweb.errors import PcgError
from pcgweb.exam.exam import Take
from pcgweb.exam.file import is_exam_file, read_exam
from pcgweb.export.wording import listed
from pcgweb.recording import Position, Recording
from pcgweb.settings import load_settings
from pcgweb.ui.draft import MAX_SPARE, Draft
from pcgweb.ui.naming import position_in
from pcgweb.ui.visit import Screen, Visit, action, current

# Ten minutes at 48 kHz are 115 MB, held for as long as the tab is open. This is a minute of it.
_MAX_HELD_SAMPLES = 3_000_000
_LONG_RECORDING_RATE_HZ = 4000


def take_of(recording: Recording, position: Position | None, file: str | None = None) -> Take:
    if len(recording.samples) > _MAX_HELD_SAMPLES and recording.rate_hz > _LONG_RECORDING_RATE_HZ:
        note = "This long recording is kept at 4 kHz, which holds every heart sound."
        smaller = recording.resampled(_LONG_RECORDING_RATE_HZ)
        recording = Recording(smaller.samples, smaller.rate_hz, (*recording.warnings, note))
    return Take(recording, analyze(recording, position, models=load_settings().models), file)


@action
def on_recorded(position: Position, recording: Recording, hands_free: bool) -> None:
    visit = current()
    take = take_of(recording, position)
    visit.own.put(position, take)
    if hands_free and take.analysis.quality.usable:
        visit.go(visit.own.next_missing(position) or Screen.SUMMARY)
    else:
        visit.go(position)


def recordings_picker(label: str) -> None:
    """Takes one recording for the position on screen, several to match by name, or an exam file."""
    _picker("upload", label, _take_in)


def earlier_picker(label: str) -> None:
    _picker("earlier", label, _take_earlier)


def _picker(name: str, label: str, receive: Callable[[Visit, Sequence[UploadedFile]], None]) -> None:
    key = f"{name}_{current().uploads}"
    several = receive is _take_in
    st.file_uploader(label, accept_multiple_files=several, key=key, on_change=_picked, args=(key, receive))


@action
def _picked(key: str, receive: Callable[[Visit, Sequence[UploadedFile]], None]) -> None:
    picked = st.session_state[key]
    # A run that was asked for during the analysis names the same files again, as deleted ones.
    files = [
        each for each in (picked if isinstance(picked, list) else [picked]) if isinstance(each, UploadedFile)
    ]
    if not files:
        return
    visit = current()
    visit.uploads += 1
    try:
        receive(visit, files)
    finally:
        # Streamlit would keep each file until the session ends, whatever the visitor deletes.
        if context := get_script_run_ctx():
            for file in files:
                context.uploaded_file_mgr.remove_file(context.session_id, file.file_id)  # type: ignore[attr-defined]


def _take_in(visit: Visit, files: Sequence[UploadedFile]) -> None:
    if len(files) > MAX_SPARE:
        raise PcgError(
            "too_large", f"That is {len(files)} files. Choose one person's recordings, at most {MAX_SPARE}."
        )
    takes, exams, refusals = [], [], []
    for file in files:
        try:
            if is_exam_file(file.getvalue()):
                exams.append(Draft.opened(read_exam(file.getvalue()), visit.own.models))
            else:
                takes.append(take_of(load(file.getvalue()), position_in(file.name), file.name))
        except PcgError as error:
            refusals.append(f"{file.name}: {error.message}")
    visit.go(visit.step, retake=visit.retaking)
    if takes:
        _place(visit, takes, alone=len(files) == 1)
    for exam in sorted(exams, key=lambda exam: exam.record().created, reverse=True):
        _open(visit, exam)
    for refusal in refusals:
        visit.say(refusal, "error")


def _place(visit: Visit, takes: list[Take], *, alone: bool) -> None:
    named = {take.analysis.position: take for take in takes if take.analysis.position}
    here = visit.step
    if alone and isinstance(here, Position):
        visit.own.put(here, takes[0])
        visit.go(here)
        for other in named.keys() - {here}:
            visit.say(
                f"This file's name says {other.value}, and it was taken as {here.value}. "
                "To move it, choose Correct the positions in the summary.",
                "warning",
            )
    elif len(named) == len(takes):
        replaced = [position.value for position in named if position in visit.own.takes]
        visit.own.arrange(visit.own.takes | named)
        visit.go(Screen.SUMMARY)
        if replaced:
            visit.say(f"Replaced: {listed(replaced)}. Correct the positions can bring the old ones back.")
    else:
        visit.own.set_aside(*takes)
        visit.go(Screen.MATCHING)


def _open(visit: Visit, exam: Draft) -> None:
    visit.go(Screen.SUMMARY)
    if not visit.own.empty:
        visit.earlier = exam
        visit.say("Your recordings are kept. The exam file is shown beside them, further down.")
    elif exam.simulated:
        visit.example = exam
    else:
        visit.own = exam


def _take_earlier(visit: Visit, files: Sequence[UploadedFile]) -> None:
    visit.earlier = Draft.opened(read_exam(files[0].getvalue()), visit.own.models)
    visit.notices = []
