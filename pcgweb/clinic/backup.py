"""Backups that either database can restore.

A backup is a line that names its format and its key's fingerprint, then a line of base64 for each encrypted
block of rows. Each block is tied to its backup and its place, and the last says that it is the last, so a
backup that was cut short, reordered or changed is refused.
"""

import base64
import json
import time
from collections.abc import Iterator
from itertools import count
from typing import Any, BinaryIO

from sqlalchemy import Connection, LargeBinary, MetaData, func, select, text

from pcgweb.clinic.store import migrations, schema
from pcgweb.clinic.store.database import Database, storage_errors
from pcgweb.clinic.store.keys import Key, read_key, wrong_key
from pcgweb.clinic.store.store import MIGRATING, Store, create_file
from pcgweb.clinic.tokens import new_id
from pcgweb.errors import PcgError
from pcgweb.settings import Settings

_FORMAT = "pcgweb-clinic-backup-1"
_ROWS_A_BLOCK = 500
# A restored clinic signs everyone out.
_LEFT_OUT = (schema.sessions, schema.attempts)


def write_backup(store: Store, file: BinaryIO) -> int:
    backup_id = new_id()
    file.write(f"{_FORMAT} {store.key.fingerprint} {backup_id}\n".encode())
    with store.database.transaction(snapshot=True) as connection:
        visits = connection.scalar(select(func.count()).select_from(schema.visits)) or 0
        for number, block in enumerate(_blocks(connection)):
            content = json.dumps(block, default=lambda value: base64.b64encode(value).decode()).encode()
            try:
                file.write(
                    base64.b64encode(store.key.encrypt(content, f"backup {backup_id} {number}")) + b"\n"
                )
            except OSError as error:
                message = f"The backup cannot be written: {error.strerror}."  # not translated
                raise PcgError("not_written", message) from None
    return visits


def restore_backup(settings: Settings, file: BinaryIO, *, overwrite: bool = False) -> int:
    """Restores a backup, wholly or not at all, and gives the number of its visits. It needs the backup's key.

    Raises:
        PcgError: With the code bad_backup, missing_key, wrong_key, newer_database, or clinic_exists unless
            `overwrite` allows that.
    """
    header = file.readline(200).decode(errors="replace").split()
    if len(header) != 3 or header[0] != _FORMAT:
        message = "This file is not a backup that this release of pcgweb can read."  # not translated
        raise PcgError("bad_backup", message)
    key = read_key(settings)
    if header[1] != key.fingerprint:
        raise wrong_key(settings)
    blocks, database = _read_blocks(file, key, header[2]), Database(settings)
    revision = next(blocks)["revision"]
    try:
        with storage_errors():
            create_file(database)
        with MIGRATING, database.transaction() as connection:
            database.lock(connection, "schema")
            _clear(connection, overwrite)
            migrations.migrate(connection, revision)
            _fill(connection, blocks)
            migrations.migrate(connection)
            entry = {"time": time.time(), "actor": "operator", "action": "restore"}
            connection.execute(schema.audit_log.insert(), entry)
            visits = connection.scalar(select(func.count()).select_from(schema.visits)) or 0
        database.erase_deleted()
    finally:
        database.engine.dispose()
    return visits


def _blocks(connection: Connection) -> Iterator[dict[str, Any]]:
    yield {"revision": migrations.revision(connection)}
    for table in schema.metadata.sorted_tables:
        if table not in _LEFT_OUT:
            size = 1 if table is schema.exam_files else _ROWS_A_BLOCK
            for rows in connection.execute(select(table).execution_options(yield_per=size)).partitions():
                yield {"table": table.name, "rows": [row._asdict() for row in rows]}
    yield {"end": True}


def _read_blocks(file: BinaryIO, key: Key, backup_id: str) -> Iterator[dict[str, Any]]:
    for number in count():
        try:
            block = json.loads(key.decrypt(base64.b64decode(file.readline()), f"backup {backup_id} {number}"))
        except (ValueError, OSError):
            raise PcgError(
                "bad_backup",
                "This backup is damaged or incomplete, so nothing was restored. "
                "Use another.",  # not translated
            ) from None
        if "end" in block:
            return
        yield block


def _clear(connection: Connection, overwrite: bool) -> None:
    if migrations.revision(connection) is None:
        return
    if not overwrite:
        raise PcgError(
            "clinic_exists",
            "There is a clinic here already, so nothing was restored. Restore into an empty folder or "
            "database, or add --overwrite to discard all that this one holds.",  # not translated
        )
    migrations.migrate(connection)
    schema.metadata.drop_all(connection)
    connection.execute(text("DROP TABLE alembic_version"))


def _fill(connection: Connection, blocks: Iterator[dict[str, Any]]) -> None:
    # The tables as they were at the backup's revision, which may not be this release's.
    tables = MetaData()
    tables.reflect(connection)
    for block in blocks:
        table = tables.tables[block["table"]]
        binary = [column.name for column in table.columns if isinstance(column.type, LargeBinary)]
        rows = [
            row | {name: base64.b64decode(row[name]) for name in binary if row[name] is not None}
            for row in block["rows"]
        ]
        connection.execute(table.insert(), rows)
    if connection.dialect.name == "postgresql":
        connection.execute(
            text("SELECT setval(pg_get_serial_sequence('audit_log', 'id'), max(id)) FROM audit_log")
        )
