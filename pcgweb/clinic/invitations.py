"""Invitations, as a clinician makes and ends them."""

from sqlalchemy import select

from pcgweb.clinic import limits
from pcgweb.clinic.access import Call, Caller, signed_in
from pcgweb.clinic.names import tidy_name
from pcgweb.clinic.records import (
    add_person,
    add_visit,
    checked_id,
    find_visit,
    not_found,
    status_columns,
    update_visit,
)
from pcgweb.clinic.store.schema import people
from pcgweb.clinic.store.store import Store
from pcgweb.clinic.tokens import new_token, token_hash
from pcgweb.clinic.values import Invitation, RosterEntry, Status, utc
from pcgweb.errors import PcgError
from pcgweb.language import english

_LOCAL_URL = "http://localhost:8501"
_NO_LINK = dict.fromkeys(["invite_hash", "browser_hash", "expires", "live_link", "live_until"])


class Invitations:
    """Links begin with PCGWEB_PUBLIC_URL, else with `base_url`, else with http://localhost:8501."""

    def __init__(self, store: Store) -> None:
        self._store = store

    def invite(
        self,
        session: Caller,
        name: str = "",
        *,
        person: str | None = None,
        days: int = limits.INVITATION_DAYS,
        base_url: str | None = None,
    ) -> Invitation:
        """Makes a visit, and the link with which its exam is sent.

        Args:
            session: The clinician's token.
            name: A new person's name. Two people may have the same one.
            person: In place of a name, the id of a known person, whose earlier exams the visit then shows.
            days: How long the link works unless an exam is sent.
            base_url: The address of the page.

        Raises:
            PcgError: With the code bad_name, bad_call or not_found.
        """
        with signed_in(self._store, session) as call:
            if person is None:
                person = add_person(call, RosterEntry(tidy_name(name)))
            elif not call.connection.scalar(select(people.c.id).filter_by(id=checked_id(person, "person"))):
                raise not_found("person")
            return self._link(call, add_visit(call, person), days, base_url, "invite")

    def replace(
        self, session: Caller, visit: str, *, days: int = limits.INVITATION_DAYS, base_url: str | None = None
    ) -> Invitation:
        """Gives a visit a new link, for any one browser, and ends the old. Its exams and reply stay."""
        with signed_in(self._store, session) as call:
            if find_visit(call, visit).status == Status.EXPIRED:
                update_visit(call, visit, **status_columns(Status.INVITED, call.now))
            return self._link(call, visit, days, base_url, "replace_invitation")

    def withdraw(self, session: Caller, visit: str) -> None:
        """Ends a visit's link at once. A visit that waits for an exam becomes expired."""
        with signed_in(self._store, session) as call:
            if find_visit(call, visit).status == Status.INVITED:
                update_visit(call, visit, **status_columns(Status.EXPIRED, call.now))
            update_visit(call, visit, **_NO_LINK)
            call.log("withdraw_invitation", visit)

    def _link(self, call: Call, visit: str, days: int, base_url: str | None, action: str) -> Invitation:
        if not 1 <= days <= limits.MAX_INVITATION_DAYS:
            raise PcgError(
                "bad_call",
                english("An invitation lasts from 1 to {days} days.", days=limits.MAX_INVITATION_DAYS),
            )
        token, expires = new_token(), call.now + days * limits.DAY_S
        link = {"invite_hash": token_hash(token), "expires": expires, "changed": call.now}
        update_visit(call, visit, **_NO_LINK | link)
        call.log(action, visit)
        base = str(self._store.settings.public_url or base_url or _LOCAL_URL).partition("?")[0].rstrip("/")
        return Invitation(visit, f"{base}/?invite={token}", token, utc(expires))
