"""An invited person's link, as their page last found it."""

import hashlib
from contextlib import suppress
from dataclasses import dataclass, field

import streamlit as st

from pcgweb import clinic
from pcgweb.errors import PcgError
from pcgweb.exam.record import ExamRecord
from pcgweb.language import english

BAD_INVITATION = "bad_invitation"

_KEY = "invited_state"
_NO_CLINIC = english(
    "This link does not work, because this site has no clinic. Ask the clinic for a new one."
)
_NO_STORAGE = english(
    "This browser keeps no cookies or site data, so the clinic could not show you its reply. Allow them for "
    "this site, or open the link in another browser."
)


@dataclass
class InvitedState:
    """`status` is None if the link does not work or could not be checked, and `problem` then says why.

    Attributes:
        offered: The listener's link that the clinic was last given.
    """

    invite: str = field(repr=False)
    browser: str = field(repr=False)
    status: clinic.InvitedStatus | None = None
    problem: tuple[str, str] | None = None
    offered: str | None = None

    @property
    def scope(self) -> str:
        return f"invited-{hashlib.sha256(self.invite.encode(errors='replace')).hexdigest()[:16]}"

    def check(self, *, claim: bool = False) -> None:
        """A fault of the clinic's leaves the status as it was, so that an exam in progress carries on."""
        try:
            self.status, self.problem = self._ask(claim), None
        except PcgError as error:
            self.problem = (error.code, error.message)
            if error.code == BAD_INVITATION:
                self.status = None

    def send(self, record: ExamRecord) -> None:
        self.status = clinic.open_clinic().invited.send(self.invite, self.browser, record)

    def offer_live(self, link: str | None) -> None:
        """The clinic forgets an offer that is not repeated. Sharing itself does not depend on this."""
        if (link or self.offered) and self.status and self.status.claimed:
            with suppress(PcgError):
                clinic.open_clinic().invited.share_live(self.invite, self.browser, link)
                self.offered = link

    def _ask(self, claim: bool) -> clinic.InvitedStatus:
        if not clinic.has_clinic():
            raise PcgError("no_clinic", _NO_CLINIC)
        if not self.browser:
            raise PcgError("no_storage", _NO_STORAGE)
        invited = clinic.open_clinic().invited
        if self.status and self.status.claimed:
            return invited.status(self.invite, self.browser, seen=self.status)
        return invited.claim(self.invite, self.browser) if claim else invited.look(self.invite, self.browser)


def invited_state(invite: str, browser: str) -> InvitedState:
    state: InvitedState | None = st.session_state.get(_KEY)
    if state is None or state.invite != invite:
        state = st.session_state[_KEY] = InvitedState(invite, browser)
    return state


def current_invited() -> InvitedState:
    state: InvitedState = st.session_state[_KEY]
    return state
