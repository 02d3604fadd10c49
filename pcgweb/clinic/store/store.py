"""An open database together with its key."""

import json
import sqlite3
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from threading import Lock
from typing import Any

from sqlalchemy import Connection, select

from pcgweb.clinic.location import KEY_FILE, has_clinic
from pcgweb.clinic.store import migrations
from pcgweb.clinic.store.database import Database, database_lost, storage_errors
from pcgweb.clinic.store.keys import Key, create_key, read_key, wrong_key
from pcgweb.clinic.store.schema import options
from pcgweb.errors import PcgError
from pcgweb.language import english
from pcgweb.settings import Settings

# Alembic keeps the running migration in a global.
MIGRATING = Lock()


@dataclass
class Store:
    settings: Settings
    database: Database
    key: Key
    clock: Callable[[], float] = time.time

    def encrypt_json(self, value: object, context: str) -> bytes:
        return self.key.encrypt(json.dumps(value).encode(), context)

    def decrypt_json(self, stored: bytes, context: str) -> Any:
        return json.loads(self.key.decrypt(stored, context))


def open_store(settings: Settings, *, create: bool) -> Store:
    if not (create or has_clinic(settings)):
        raise _no_clinic()
    database = Database(settings)
    try:
        with MIGRATING:
            if create and database.file:
                with storage_errors():
                    # A key is made after its database, so one without a database tells of a loss.
                    if not database.file.with_name(KEY_FILE).exists():
                        create_file(database)
            with database.transaction() as connection:
                database.lock(connection, "schema")
                return Store(settings, database, _prepare(connection, settings, create))
    except BaseException:
        database.engine.dispose()
        raise


def create_file(database: Database) -> None:
    """An empty SQLite database that only its owner may read, unless there is one."""
    if database.file and not database.file.exists():
        database.file.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        database.file.touch(mode=0o600)
        with closing(sqlite3.connect(database.file, timeout=20)) as connection:
            connection.execute("PRAGMA journal_mode=WAL")


def option(connection: Connection, name: str) -> str | None:
    value: str | None = connection.scalar(select(options.c.value).where(options.c.name == name))
    return value


def _prepare(connection: Connection, settings: Settings, create: bool) -> Key:
    new = migrations.revision(connection) is None
    if new and not create:
        raise _no_clinic()
    migrations.migrate(connection)
    if new:
        create_key(settings)
    key = read_key(settings)
    if new:
        connection.execute(options.insert().values(name="key", value=key.fingerprint))
    elif (fingerprint := option(connection, "key")) != key.fingerprint:
        raise wrong_key(settings) if fingerprint else database_lost()
    return key


def _no_clinic() -> PcgError:
    return PcgError(
        "no_clinic",
        english(
            "There is no clinic here, or its database is empty. Start one with pcgweb clinic add-user NAME, "
            "or restore a backup."
        ),
    )
