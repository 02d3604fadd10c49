"""Takes in what the visitor brings: recordings from the microphone, audio files and exam files.

Nothing here but the widgets and their callbacks calls Streamlit, which can end a run at any such call.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta
from enum import StrEnum

import streamlit as st

from pcgweb.errors import PcgError
from pcgweb.exam.exam import Take, Unread
from pcgweb.exam.file import is_exam_file, read_exam
from pcgweb.hosting.streamlit_internals import release_uploads, uploaded_files
from pcgweb.language import (
    ENGLISH,
    english,
    format_list,
    from_english,
    tr,
    use_language,
)
from pcgweb.presentation.wording import describe_unread
from pcgweb.recording import Position, Recording
from pcgweb.screening.findings import Verdict
from pcgweb.ui.state.exam_state import MAX_SPARE, ExamState
from pcgweb.ui.state.file_names import names_another_site, position_in
from pcgweb.ui.state.page_state import PageState, Screen, Step, action, current_page
from pcgweb.ui.state.uploads import Batch, Upload, read, take_of, uploads_of

# A WFDB record is a header and a signal file, and PhysioNet's have an annotation file as well.
MAX_FILES = 3 * MAX_SPARE


class Picker(StrEnum):
    RECORDINGS = "upload"
    EARLIER = "earlier"


@dataclass(frozen=True)
class Pick:
    """The names and contents of the files chosen together on `step`, and why any others did not arrive."""

    picker: Picker
    step: Step
    files: Sequence[tuple[str, bytes]]
    missing: Mapping[str, PcgError] = field(default_factory=dict)


@action
def on_recorded(position: Position, recording: Recording, hands_free: bool) -> None:
    page = current_page()
    began = datetime.now(UTC) - timedelta(seconds=recording.duration_s)
    take = replace(take_of(recording, position), recorded=recording.recorded or began.replace(microsecond=0))
    page.own.put(position, take)
    judged = take.analysis.quality.usable and take.analysis.verdict is not Verdict.INCONCLUSIVE
    if hands_free and judged:
        page.go(page.own.next_missing(position) or Screen.SUMMARY)
    else:
        page.go(position)


def recordings_picker(label: str) -> None:
    """Takes one recording for the position on screen, several to match by name, or an exam file."""
    _picker(Picker.RECORDINGS, label)


def earlier_picker(label: str) -> None:
    _picker(Picker.EARLIER, label)


def _picker(picker: Picker, label: str) -> None:
    """transfer.py takes over whatever is picked here. The callback serves until its script has loaded."""
    key = f"{picker}_{current_page().uploads}"
    several = picker is Picker.RECORDINGS
    st.file_uploader(label, accept_multiple_files=several, key=key, on_change=_picked, args=(key, picker))


@action
def _picked(key: str, picker: Picker) -> None:
    page = current_page()
    if files := uploaded(key):
        page.uploads += 1
        release_uploads()
        ingest(page, Pick(picker, page.step, files))


def uploaded(key: str) -> list[tuple[str, bytes]]:
    """The names and contents of the files in this uploader."""
    return uploaded_files(st.session_state.get(key))


def check_count(files: int, limit: int = MAX_FILES) -> None:
    if files > limit:
        raise PcgError(
            "too_large",
            english(
                "That is {files} files. Choose one person's recordings, at most {most}.",
                files=files,
                most=MAX_SPARE,
            ),
        )


def ingest(page: PageState, pick: Pick) -> None:
    """Add the files to the exam. A visitor who has since left the pick's step is told, and stays put."""
    if pick.picker is Picker.EARLIER:
        _take_earlier(page, pick)
        return
    exams = [file for file in pick.files if is_exam_file(file[1])]
    uploads = uploads_of([file for file in pick.files if file not in exams])
    check_count(len(uploads) + len(exams), MAX_SPARE)
    alone = len(uploads) + len(pick.missing) == 1 and not exams
    here = pick.step if alone and isinstance(pick.step, Position) else None
    batch = read([upload.model_copy(update={"position": here or upload.position}) for upload in uploads])
    for name, error in pick.missing.items():
        if name.casefold().endswith(".pcg"):
            page.say(_about(name, error), "error")
        else:
            batch.unread.append(Unread(name, here or position_in(name), error.code, error.message))
    stayed = page.step is pick.step
    _add(page, batch, here, stayed=stayed)
    if here and batch.takes and (named := uploads[0].position) and named is not here:
        page.say(
            english(
                "This file's name says {positions}, and it was taken as {position}. "
                "To move it, choose Correct the positions in the summary.",
                positions=named.value,
                position=here.value,
            ),
            "warning",
        )
    _open_all(page, exams, stayed=stayed)


def read_again(page: PageState, uploads: Sequence[Upload]) -> None:
    """Read files once more, with what the visitor has said about them."""
    back = page.came_from
    here = back if isinstance(back, Position) and [u.position for u in uploads] == [back] else None
    _add(page, read(uploads), here, stayed=True)


def _add(page: PageState, batch: Batch, here: Position | None, *, stayed: bool) -> None:
    own = page.own
    given = {take.analysis.position for take in batch.takes}
    replaced = [position.value for position in Position if position in given and position in own.takes]
    own.add(batch)
    page.files_arrived = bool(batch.takes)
    unplaced = any(not (t.analysis.position or names_another_site(t.file or "")) for t in batch.takes)
    if not stayed:
        for take in batch.takes:
            page.say(_arrival(take))
    elif batch.questions or (page.step is Screen.QUESTION and own.questions):
        page.go(Screen.QUESTION)
    elif batch.takes or page.step is Screen.QUESTION:
        page.go(here or (Screen.MATCHING if unplaced else Screen.SUMMARY))
        page.guessing = unplaced
    else:
        page.go(page.step, retake=page.retaking)
    if replaced and not (here and stayed):
        with use_language(ENGLISH):
            names = format_list(replaced)
        page.say(
            english(
                "Replaced: {positions}. Correct the positions can bring the old ones back.", positions=names
            )
        )
    for unread in batch.unread:
        if not _listed_on_screen(page, unread):
            page.say(describe_unread(unread), "error")


def _arrival(take: Take) -> str:
    position, answer = take.analysis.position, take.analysis.verdict.words
    if position is None:
        return tr(
            "{file} has arrived and counts without a position. {answer}.", file=take.file, answer=answer
        )
    return tr(
        "{file} has arrived for the {position} position. {answer}.",
        file=take.file,
        position=position.words,
        answer=answer,
    )


def _about(name: str, error: PcgError) -> str:
    return tr("{name}: {text}", name=name, text=from_english(error.message))


def _listed_on_screen(page: PageState, unread: Unread) -> bool:
    if page.step is Screen.QUESTION:
        return any(question.unread == unread for question in page.own.questions)
    return not page.example and page.step in (Screen.SUMMARY, unread.position)


def _open_all(page: PageState, files: Sequence[tuple[str, bytes]], *, stayed: bool) -> None:
    exams = []
    for name, data in files:
        try:
            exams.append((name, ExamState.opened(read_exam(data), page.own.models)))
        except PcgError as error:
            page.say(_about(name, error), "error")
    compared = False
    for name, exam in sorted(exams, key=lambda each: each[1].record().created, reverse=True):
        if stayed:
            page.go(Screen.SUMMARY)
        if compared:
            page.say(
                english("{name} was not opened: only one earlier exam can be compared.", name=name), "warning"
            )
        elif not page.own.empty or (exam.simulated and not stayed):
            page.earlier, compared = exam, True
            page.say(english("Your recordings are kept. The exam file is shown beside them, in the summary."))
        elif exam.simulated:
            page.example = exam
        else:
            page.own = exam
            if not stayed:
                page.say(english("{name} has arrived, and is open.", name=name))


def _take_earlier(page: PageState, pick: Pick) -> None:
    for name, error in pick.missing.items():
        raise PcgError(error.code, _about(name, error))
    if len(pick.files) > 1:
        raise PcgError(
            "too_large",
            english("That is {files} files. Choose one exam file to compare with.", files=len(pick.files)),
        )
    page.earlier = ExamState.opened(read_exam(pick.files[0][1]), page.own.models)
    page.clear_notices()
