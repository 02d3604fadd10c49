"""Who is calling, how often they may, and the log of what they did."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from enum import Enum
from typing import Any

from sqlalchemy import ColumnElement, Connection, Row, select

from pcgweb.clinic import limits
from pcgweb.clinic.store.schema import attempts, audit_log, sessions, users
from pcgweb.clinic.store.store import Store
from pcgweb.clinic.tokens import new_id, token_hash
from pcgweb.clinic.values import User
from pcgweb.errors import PcgError
from pcgweb.language import english


class Operator(Enum):
    """Whoever runs a command on the server, and so holds the key. No text from a browser can equal it."""

    OPERATOR = "operator"


OPERATOR = Operator.OPERATOR
Caller = str | Operator


@dataclass(frozen=True)
class Call:
    """One transaction by one actor: a user's id, "operator", "invited" or "anonymous"."""

    store: Store
    connection: Connection
    now: float
    actor: str
    user: User | None = None

    @property
    def user_id(self) -> str | None:
        return self.actor if self.user else None

    def log(self, action: str, target: str | None = None) -> None:
        entry = {"time": self.now, "actor": self.actor, "action": action, "target": target}
        self.connection.execute(audit_log.insert(), entry)

    def count_attempt(self, counter: str, rate: limits.Rate) -> str:
        """Refuses an attempt beyond the rate, on whichever replica. Gives the id of the attempt's row."""
        counter, attempt = self.store.key.digest("attempt", counter), new_id()
        self.store.database.lock(self.connection, counter)
        recent = select(attempts.c.expires).where(
            attempts.c.counter == counter, attempts.c.expires > self.now
        )
        if len(times := self.connection.scalars(recent).all()) >= rate.attempts:
            minutes = math.ceil((min(times) - self.now) / 60)
            raise PcgError(
                "too_many_attempts",
                english("There were too many attempts. Try again in {minutes} min.", minutes=minutes),
            )
        self.connection.execute(
            attempts.insert().values(id=attempt, counter=counter, expires=self.now + rate.window_s)
        )
        return attempt


@contextmanager
def unchecked(store: Store, actor: str) -> Iterator[Call]:
    with store.database.transaction() as connection:
        yield Call(store, connection, store.clock(), actor)


@contextmanager
def signed_in(store: Store, caller: Caller, *, active: bool = True) -> Iterator[Call]:
    """A transaction for a clinician or the operator. Unless `active`, the idle time goes on running."""
    with store.database.transaction() as connection:
        now = store.clock()
        if caller is OPERATOR:
            yield Call(store, connection, now, "operator")
            return
        this = is_session(caller)
        user = connection.execute(
            select(users).join(sessions).where(this, is_current(now), users.c.login.is_not(None))
        ).first()
        if user is None:
            raise signed_out()
        if active:
            connection.execute(sessions.update().where(this).values(active=now))
        yield Call(store, connection, now, user.id, read_user(store, user))


def is_session(token: str) -> ColumnElement[bool]:
    hashed = token_hash(token or "")
    return (sessions.c.token_hash == hashed) | (sessions.c.cookie_hash == hashed)


def is_current(now: float) -> ColumnElement[bool]:
    return (sessions.c.created > now - limits.SESSION_S) & (sessions.c.active > now - limits.IDLE_S)


def read_user(store: Store, row: Row[*tuple[Any, ...]]) -> User:
    return User(**store.decrypt_json(row.details, f"user {row.id}"))


def signed_out() -> PcgError:
    return PcgError("signed_out", english("You are not signed in, or your sign-in has ended. Sign in again."))


def require_operator(caller: Caller) -> None:
    if caller is not OPERATOR:
        message = "Only whoever runs the server can do this, with pcgweb clinic."  # not translated
        raise PcgError("not_allowed", message)
