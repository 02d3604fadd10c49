"""Sees each picked file to the server, whatever the visitor taps and however long the connection is down.

Streamlit's uploader loses its file when it leaves the page or the websocket is closed. So web/transfer.js
keeps what was picked, and offers it until it is taken. Each offer is answered with a hidden uploader that
stays from screen to screen, and the script hands the files to that.
"""

import json
from dataclasses import dataclass
from typing import Literal

import streamlit as st
from pydantic import Field, ValidationError

from pcgweb.audio.limits import MAX_FILE_BYTES
from pcgweb.errors import PcgError, memory_errors
from pcgweb.hosting.assets import script
from pcgweb.hosting.streamlit_internals import release_uploads
from pcgweb.language import (
    english,
    script_messages,
    tr,
    translatable,
    translatable_plural,
)
from pcgweb.recording import Value
from pcgweb.ui.state.ingest import Pick, Picker, check_count, ingest, uploaded
from pcgweb.ui.state.page_state import PageState, Step, current_page

KEY = "transfer"
_STATE = "transfer_state"

_sender = st.components.v2.component("pcgweb_transfer", js=script("transfer.js"))

_MESSAGES: dict[str, str | tuple[str, str]] = {
    "uploadingOne": translatable("Uploading {name}…"),
    "uploading": translatable_plural("Uploading {count} file…", "Uploading {count} files…"),
    "waitingOne": translatable("Waiting for the connection, to upload {name}. Keep this page open."),
    "waiting": translatable_plural(
        "Waiting for the connection, to upload {count} file. Keep this page open.",
        "Waiting for the connection, to upload {count} files. Keep this page open.",
    ),
    "cancel": translatable("Cancel upload"),
    "reloaded": translatable(
        "The browser reloaded this page while you were choosing a file, so none arrived. Choose it again."
    ),
    "dismiss": translatable("Dismiss"),
}

_Cause = Literal["too_large", "failed", "reloaded"]


class _Offer(Value):
    """The browser has `sending` files to hand over, and gives the cause for each that is `missing`."""

    id: str = Field(pattern="^[0-9a-z]{1,32}$")
    attempt: int = Field(ge=0)
    picker: Picker
    step: Step
    sending: int = Field(ge=0)
    missing: tuple[tuple[str, _Cause], ...]

    @property
    def key(self) -> str:
        return f"receiver_{self.id}_{self.attempt}"


@dataclass
class _State:
    """`taken` is the id of the last offer that was dealt with. `deletions` counts up."""

    offer: _Offer | None = None
    taken: str | None = None
    deletions: int = 0


def collect(page: PageState) -> bool:
    """Take in the files on offer, if they have all arrived. Call it before anything of the exam is drawn."""
    state = _state()
    if not (offer := state.offer):
        return False
    files = uploaded(offer.key)
    with page.lock:
        if state.offer is not offer:
            return False
        try:
            check_count(offer.sending + len(offer.missing))
            if len(files) < offer.sending:
                return False
            _close(state)
            if files or offer.missing:
                missing = {name: _refusal(cause) for name, cause in offer.missing}
                with memory_errors():
                    ingest(page, Pick(offer.picker, offer.step, files, missing))
        except PcgError as error:
            _close(state)
            page.refuse(error)
    return True


@st.fragment
def receive() -> None:
    """Call it in every run, after the tab has been given its copy: the browser then lets go of the files."""
    if collect(current_page()):
        st.rerun()
    state = _state()
    data = {
        "taken": state.taken,
        "deletions": state.deletions,
        "maxBytes": _max_bytes(),
        "words": json.dumps(script_messages(_MESSAGES)),
    }
    _sender(key=KEY, data=data, on_offer_change=_offered)
    if state.offer:
        st.file_uploader(tr("Files on their way"), accept_multiple_files=True, key=state.offer.key)
    else:
        st.empty()


def forget() -> None:
    """Call off whatever is on its way."""
    state = _state()
    _close(state)
    state.deletions += 1


def _state() -> _State:
    state: _State = st.session_state.setdefault(_STATE, _State())
    return state


def _offered() -> None:
    state = _state()
    try:
        offer = _Offer.model_validate(st.session_state.get(KEY, {}).get("offer"))
    except ValidationError:
        return
    if offer.id != state.taken:
        state.offer = offer


def _close(state: _State) -> None:
    if state.offer:
        state.taken, state.offer = state.offer.id, None
    release_uploads()


def _max_bytes() -> int:
    return min(int(st.get_option("server.maxUploadSize")) * 1_000_000, MAX_FILE_BYTES)


def _refusal(cause: _Cause) -> PcgError:
    if cause == "too_large":
        limit = _max_bytes() // 1_000_000
        return PcgError(
            "too_large", english("This file is larger than {limit} MB. Choose a smaller one.", limit=limit)
        )
    if cause == "reloaded":
        return PcgError(
            "not_received", english("It did not arrive: the page was reloaded first. Choose it again.")
        )
    return PcgError("not_received", english("It did not arrive: the upload kept failing. Choose it again."))
