"""What a clinician's page holds between runs, and where it is. All of it stays on the server."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

import streamlit as st

from pcgweb.clinic import Invitation, Roster, Status, User, Worklist
from pcgweb.language.catalogue import offered
from pcgweb.ui.clinic.reply_state import UnsignedReply
from pcgweb.ui.components.markup import Tone
from pcgweb.ui.state.exam_state import ExamState
from pcgweb.ui.state.language import PARAMETER
from pcgweb.ui.state.page_state import Screen, current_page

_KEY = "clinic_state"


class View(StrEnum):
    """The value of `?clinic`. Each is drawn by the module of its name."""

    WORKLIST = ""
    INVITE = "invite"
    VISIT = "visit"
    ROUNDS = "rounds"
    ROUND = "round"
    ROUND_EXAM = "exam"
    ACCOUNT = "account"


class Address(NamedTuple):
    """Ids alone, which open nothing without a sign-in."""

    view: View = View.WORKLIST
    visit: str = ""
    round: str = ""


@dataclass
class ViewState:
    """Lasts until the address changes."""

    address: Address = field(default_factory=Address)
    invitation: Invitation | None = None
    exams: dict[str, ExamState] = field(default_factory=dict)
    # The number of the recording on show, by the key of its exam.
    recordings: dict[str, int] = field(default_factory=dict)
    compared: str | None = None
    roster: Roster | None = None
    # The key of the button that waits for a second tap.
    confirming: str | None = None
    live_links: dict[str, str] = field(default_factory=dict)
    sharing: Worklist | None = None
    # In English.
    reply_message: tuple[str, Tone] | None = None
    offset: int = 0


@dataclass
class WorklistFilter:
    search: str = ""
    status: Status | None = None
    offset: int = 0


@dataclass
class ClinicianState:
    """Unsigned `replies` and a round's exam outlast a sign-in that ran out, for the same `user` alone.

    Attributes:
        token: The sign-in's. It is empty once that has ended, and None until the cookie has been read.
        cookie_change: An id for the change that the browser is to make, and the ticket for it, if any.
        examining: The visit whose exam is in progress on this page.
        polled: Whether this run is not the clinician's doing, and so must not keep the sign-in alive.
    """

    token: str | None = None
    user: User | None = None
    cookie_change: tuple[str, str] | None = None
    examining: str | None = None
    polled: bool = False
    replies: dict[str, UnsignedReply] = field(default_factory=dict)
    worklist: WorklistFilter = field(default_factory=WorklistFilter)
    view: ViewState = field(default_factory=ViewState)

    @property
    def session(self) -> str:
        return self.token or ""


def clinician_state() -> ClinicianState:
    state: ClinicianState = st.session_state.setdefault(_KEY, ClinicianState())
    return state


def current_address() -> Address:
    given = st.query_params
    view = next((view for view in View if view.value == given.get("clinic")), View.WORKLIST)
    return Address(view, given.get("visit", ""), given.get("round", ""))


def chosen_language() -> dict[str, str]:
    """The part of the address that this visitor's next address must keep."""
    code = offered(st.query_params.get(PARAMETER, ""))
    return {PARAMETER: code} if code else {}


def navigate(view: View, visit: str = "", round_id: str = "") -> None:
    """Through the address, so that a reload and the browser's Back button keep their meaning."""
    ids = {name: value for name, value in {"round": round_id, "visit": visit}.items() if value}
    st.query_params.from_dict({"clinic": view.value, **ids, **chosen_language()})
    clinician_state().view = ViewState(Address(view, visit, round_id))
    current_page().go(Screen.WELCOME)
