"""Clinicians, their passwords and their sign-ins."""

import unicodedata
from dataclasses import asdict, replace
from functools import cache
from ipaddress import IPv6Address
from threading import BoundedSemaphore
from typing import Any

from argon2 import PasswordHasher
from argon2.exceptions import InvalidHashError, VerificationError
from sqlalchemy import Row, select

from pcgweb.clinic import limits
from pcgweb.clinic.access import (
    Call,
    Caller,
    Operator,
    is_current,
    is_session,
    read_user,
    require_operator,
    signed_in,
    signed_out,
    unchecked,
)
from pcgweb.clinic.names import tidy_name
from pcgweb.clinic.store.schema import attempts, sessions, users
from pcgweb.clinic.store.store import Store
from pcgweb.clinic.tokens import new_id, new_token, token_hash
from pcgweb.clinic.values import User
from pcgweb.errors import PcgError
from pcgweb.language import english

_HASHER = PasswordHasher(time_cost=1, memory_cost=46 * 1024, parallelism=1)
# Each hash takes 46 MiB, so a crowd of sign-ins must queue.
_HASHING = BoundedSemaphore(2)

_UserRow = Row[*tuple[Any, ...]]


class Accounts:
    """A user name is matched without regard to letter case."""

    def __init__(self, store: Store) -> None:
        self._store = store

    def sign_in(self, name: str, password: str, *, address: str | None, doubted: bool = False) -> str:
        """Checks a password, and gives the token of a new session.

        Args:
            name: The user name.
            password: As it was typed.
            address: The visitor's IP address. All visitors without one share a limit.
            doubted: Whether the visitor may have chosen that address, and so is under the shared limit too.

        Raises:
            PcgError: With the code wrong_password, alike for a wrong name, or too_many_attempts.
        """
        user = self._verify(name, password, address, doubted)
        with unchecked(self._store, user.id) as call:
            # The user may have been removed, or given a new password, during the slow check.
            current = self._find(call, name)
            if current is None or current.password_hash != user.password_hash:
                raise _wrong_password()
            return _start_session(call, "sign_in")

    def sign_in_verified(self, email: str, *, issuer: str, subject: str, issued_s: float) -> str:
        """Gives a session's token for an identity that an OpenID provider has verified.

        The first sign-in ties the user to that identity. The provider's cookie outlives a session, so a
        sign-in that is older than the idle limit starts no new one.

        Args:
            email: The claim `email`, only if `email_verified` is true. It must be a user's name.
            issuer: The claim `iss`.
            subject: The claim `sub`.
            issued_s: The claim `iat`.

        Raises:
            PcgError: With the code unknown_user, or signed_out if the provider must be asked again.
        """
        identity = self._store.key.digest("oidc", f"{issuer} {subject}")
        with unchecked(self._store, "anonymous") as call:
            user = self._find(call, email)
            if user is not None and issuer and subject and user.oidc_subject in (None, identity):
                if call.now - issued_s > limits.IDLE_S or issued_s <= (user.signed_out or 0):
                    raise signed_out()
                call.connection.execute(users.update().filter_by(id=user.id).values(oidc_subject=identity))
                return _start_session(replace(call, actor=user.id), "sign_in_oidc")
        raise PcgError(
            "unknown_user",
            english("This account is not a user of the clinic. Ask whoever runs the server to add it."),
        )

    def user(self, session: str, *, active: bool = True) -> User:
        """Whose session this is. Polling passes `active=False`, so as not to keep the session alive.

        Raises:
            PcgError: With the code signed_out.
        """
        with signed_in(self._store, session, active=active) as call:
            assert call.user
            return call.user

    def sign_out(self, session: str) -> None:
        """Ends the session, for the page's token and the cookie's alike. An unknown token is no error."""
        with unchecked(self._store, "anonymous") as call:
            ending = sessions.delete().where(is_session(session)).returning(sessions.c.user_id)
            if user_id := call.connection.scalar(ending):
                call.connection.execute(users.update().filter_by(id=user_id).values(signed_out=call.now))
                replace(call, actor=user_id).log("sign_out")

    def ticket(self, session: str) -> str:
        """A token that `redeem` takes once, within a minute. With it a route can set the cookie."""
        ticket = new_token()
        with signed_in(self._store, session) as call:
            values = {"ticket_hash": token_hash(ticket), "ticket_expires": call.now + limits.TICKET_S}
            call.connection.execute(sessions.update().where(is_session(session)).values(values))
        return ticket

    def redeem(self, ticket: str) -> str:
        """A second token of the ticket's session, for the cookie. Both work, and both end together.

        Raises:
            PcgError: With the code signed_out, for a ticket that is unknown, used or late.
        """
        token = new_token()
        with unchecked(self._store, "anonymous") as call:
            redeemed = call.connection.execute(
                sessions.update()
                .filter_by(ticket_hash=token_hash(ticket))
                .where(sessions.c.ticket_expires > call.now, is_current(call.now))
                .values(ticket_hash=None, ticket_expires=None, cookie_hash=token_hash(token))
            )
            if not redeemed.rowcount:
                raise signed_out()
        return token

    def change_password(
        self, session: str, old: str, new: str, *, address: str | None, doubted: bool = False
    ) -> None:
        """Changes one's own password, and ends all of one's sessions, this one too.

        Raises:
            PcgError: With the code wrong_password, bad_password or too_many_attempts.
        """
        name = self.user(session).name
        self._verify(name, old, address, doubted)
        self._set_password(session, name, new)

    def reset_password(self, operator: Operator, name: str, password: str) -> None:
        """Gives a user a new password, and ends their sessions."""
        require_operator(operator)
        self._set_password(operator, name, password)

    def add_user(self, operator: Operator, name: str, password: str | None, *, full_name: str = "") -> User:
        """Adds a clinician. Without a password, they can sign in by OpenID Connect alone.

        Raises:
            PcgError: With the code bad_name, bad_password or user_exists.
        """
        require_operator(operator)
        user, user_id = User(tidy_name(name), tidy_name(full_name or name)), new_id()
        hashed = None if password is None else _hash(password)
        with signed_in(self._store, operator) as call:
            self._store.database.lock(call.connection, "users")
            if self._find(call, user.name):
                raise PcgError("user_exists", f"There is a user named {user.name} already.")  # not translated
            details = self._store.encrypt_json(asdict(user), f"user {user_id}")
            row = {
                "id": user_id,
                "login": self._login(user.name),
                "details": details,
                "password_hash": hashed,
            }
            call.connection.execute(users.insert(), row)
            call.log("add_user", user_id)
        return user

    def remove_user(self, operator: Operator, name: str) -> None:
        """Ends a user's access at once. Their replies and their lines in the audit log stay."""
        require_operator(operator)
        with signed_in(self._store, operator) as call:
            self._change(call, name, "remove_user", login=None, password_hash=None, oidc_subject=None)

    def users(self, session: Caller) -> list[User]:
        """Everyone who can sign in, by name."""
        with signed_in(self._store, session) as call:
            rows = call.connection.execute(select(users).where(users.c.login.is_not(None)))
            return sorted((read_user(self._store, row) for row in rows), key=lambda user: user.name)

    def _verify(self, name: str, password: str, address: str | None, doubted: bool) -> _UserRow:
        addresses = [address, None] if address and doubted else [address]
        # The attempt is counted before the check, so that guesses made side by side cannot pass the limit.
        with unchecked(self._store, "anonymous") as call:
            counted = [
                call.count_attempt(f"account {self._login(name)}", limits.SIGN_INS_PER_ACCOUNT),
                *(
                    call.count_attempt(f"address {_network(each)}", limits.SIGN_INS_PER_ADDRESS)
                    for each in addresses
                ),
            ]
            user = self._find(call, name)
        right = _matches(user.password_hash if user else None, password)
        with unchecked(self._store, "anonymous") as call:
            if user and right:
                call.connection.execute(attempts.delete().where(attempts.c.id.in_(counted)))
                return user
            call.log("sign_in_failed", user.id if user else None)
        raise _wrong_password()

    def _set_password(self, caller: Caller, name: str, password: str) -> None:
        hashed = _hash(password)
        with signed_in(self._store, caller) as call:
            self._change(call, name, "change_password", password_hash=hashed)

    def _change(self, call: Call, name: str, action: str, **values: str | None) -> None:
        if (user := self._find(call, name)) is None:
            message = f"There is no user named {name}. pcgweb clinic users lists them."  # not translated
            raise PcgError("not_found", message)
        call.connection.execute(users.update().filter_by(id=user.id).values(signed_out=call.now, **values))
        call.connection.execute(sessions.delete().filter_by(user_id=user.id))
        call.log(action, user.id)

    def _find(self, call: Call, name: str) -> _UserRow | None:
        query = select(users).filter_by(login=self._login(name)).with_for_update(key_share=True)
        return call.connection.execute(query).first()

    def _login(self, name: str) -> str:
        return self._store.key.digest(
            "login", unicodedata.normalize("NFKC", " ".join(name.split())).casefold()
        )


def check_password(password: str) -> None:
    """Raises a PcgError with the code bad_password, for one that is too short or too long."""
    if not limits.MIN_PASSWORD_CHARS <= len(password) <= limits.MAX_PASSWORD_CHARS:
        raise PcgError(
            "bad_password",
            english(
                "A password must have from {fewest} to {most} characters. A few unrelated words make a "
                "good one.",
                fewest=limits.MIN_PASSWORD_CHARS,
                most=limits.MAX_PASSWORD_CHARS,
            ),
        )


def _network(address: str | None) -> str:
    """One subscriber has a whole /64 of IPv6 addresses."""
    try:
        parsed = IPv6Address(address)
    except ValueError:
        return str(address)
    return str(parsed.ipv4_mapped or parsed.packed[:8].hex())


def _start_session(call: Call, action: str) -> str:
    token = new_token()
    row = {"token_hash": token_hash(token), "user_id": call.actor, "created": call.now, "active": call.now}
    call.connection.execute(sessions.insert(), row)
    call.log(action)
    return token


def _hash(password: str) -> str:
    check_password(password)
    with _HASHING:
        return _HASHER.hash(_encoded(password))


def _matches(hashed: str | None, password: str) -> bool:
    """Takes as long for a user who does not exist as for one who does."""
    compared = hashed or _decoy()
    try:
        with _HASHING:
            return _HASHER.verify(compared, _encoded(password[: limits.MAX_PASSWORD_CHARS + 1]))
    except (VerificationError, InvalidHashError):
        return False


@cache
def _decoy() -> str:
    return _hash(new_token())


def _encoded(password: str) -> bytes:
    # Keyboards differ in how they compose an accent.
    return unicodedata.normalize("NFC", password).encode(errors="surrogatepass")


def _wrong_password() -> PcgError:
    return PcgError("wrong_password", english("The user name or the password is wrong."))
