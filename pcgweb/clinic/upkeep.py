"""What the server's operator does: retention, the audit log, training data and backups."""

from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from typing import BinaryIO

from sqlalchemy import select

from pcgweb.clinic import backup, retention, training_data
from pcgweb.clinic.access import Caller, Operator, read_user, require_operator, signed_in
from pcgweb.clinic.records import checked_id
from pcgweb.clinic.store.schema import audit_log, users
from pcgweb.clinic.store.store import Store, option
from pcgweb.clinic.values import AuditEntry, utc
from pcgweb.errors import PcgError

_MAX_RETENTION_DAYS = 36_500


class Upkeep:
    """All but `retention_days` take `OPERATOR`, and refuse a session with the code not_allowed."""

    def __init__(self, store: Store) -> None:
        self._store = store

    def retention_days(self, session: Caller) -> int | None:
        """How long a visit is kept after its last change; None for until it is deleted."""
        with signed_in(self._store, session) as call:
            days = option(call.connection, "retention_days")
        return int(days) if days else None

    def set_retention(self, operator: Operator, days: int | None) -> None:
        """Sets how long visits are kept. Older ones go at the next purge."""
        require_operator(operator)
        if days is not None and not 1 <= days <= _MAX_RETENTION_DAYS:
            message = f"Visits can be kept for 1 to {_MAX_RETENTION_DAYS} days, or forever."  # not translated
            raise PcgError("bad_call", message)
        with signed_in(self._store, operator) as call:
            retention.set_option(call, "retention_days", days)
            call.log("set_retention", str(days or "forever"))

    def purge(self, operator: Operator) -> int:
        """Deletes for good the visits that have been kept long enough, and gives their number."""
        require_operator(operator)
        count = retention.purge(self._store)
        self._store.database.erase_deleted()
        return count

    def audit(
        self, operator: Operator, *, visit: str | None = None, since: datetime | None = None
    ) -> Iterator[AuditEntry]:
        """The audit log, oldest first: all of it, or that of one visit, or from a time on."""
        require_operator(operator)
        query = select(audit_log).order_by(audit_log.c.id)
        if visit:
            query = query.filter_by(target=checked_id(visit, "visit"))
        if since:
            query = query.where(audit_log.c.time >= since.timestamp())
        with signed_in(self._store, operator) as call:
            call.log("view_audit_log")
        with self._store.database.transaction(snapshot=True) as connection:
            names = {
                row.id: f"user {read_user(self._store, row).name}"
                for row in connection.execute(select(users))
            }
            for row in connection.execute(query.execution_options(yield_per=1000)):
                actor, target = names.get(row.actor, row.actor), names.get(row.target, row.target)
                yield AuditEntry(utc(row.time), actor, row.action, target)

    def export_training_data(self, operator: Operator, folder: Path) -> int:
        """Writes reviewed recordings and their manifest.csv to an empty folder, and gives their number."""
        require_operator(operator)
        return training_data.export(self._store, folder)

    def back_up(self, operator: Operator, file: BinaryIO) -> int:
        """Writes the clinic as it is at one moment, without its key, and gives the number of visits."""
        require_operator(operator)
        with signed_in(self._store, operator) as call:
            call.log("back_up")
        return backup.write_backup(self._store, file)
