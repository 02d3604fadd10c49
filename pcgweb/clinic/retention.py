"""Deletes visits: on request, or when they have been kept long enough."""

from collections.abc import Sequence

from sqlalchemy import exists, select

from pcgweb.clinic import limits
from pcgweb.clinic.access import Call, is_current, unchecked
from pcgweb.clinic.store.schema import attempts, options, people, rounds, sessions, visits
from pcgweb.clinic.store.store import Store, option

_BATCH = 200
_PURGE_EVERY_S = 3600


def delete_visits(call: Call, ids: Sequence[str], action: str) -> None:
    run = call.connection.execute
    gone = run(
        visits.delete().where(visits.c.id.in_(ids)).returning(visits.c.person_id, visits.c.round_id)
    ).all()
    for table, column in ((people, visits.c.person_id), (rounds, visits.c.round_id)):
        owners = {getattr(row, column.name) for row in gone} - {None}
        run(table.delete().where(table.c.id.in_(owners), ~exists().where(column == table.c.id)))
    for visit in ids:
        call.log(action, visit)


def set_option(call: Call, name: str, value: object) -> None:
    call.store.database.lock(call.connection, "options")
    call.connection.execute(options.delete().filter_by(name=name))
    if value is not None:
        call.connection.execute(options.insert().values(name=name, value=str(value)))


def purge(store: Store) -> int:
    """Deletes the visits that have not changed for the time that they are kept, and gives their number."""
    count = 0
    # In batches, so that no send waits for long.
    while True:
        with unchecked(store, "operator") as call:
            if not (days := option(call.connection, "retention_days")):
                return count
            old = select(visits.c.id).where(visits.c.changed < call.now - int(days) * limits.DAY_S)
            if not (ids := call.connection.scalars(old.limit(_BATCH).with_for_update()).all()):
                return count
            delete_visits(call, ids, "purge_visit")
            count += len(ids)


def purge_when_due(store: Store) -> None:
    """Purges, and drops ended sessions and old attempts, at most once an hour over all replicas."""
    with unchecked(store, "operator") as call:
        if call.now - float(option(call.connection, "purged") or 0) < _PURGE_EVERY_S:
            return
        set_option(call, "purged", call.now)
        call.connection.execute(sessions.delete().where(~is_current(call.now)))
        call.connection.execute(attempts.delete().where(attempts.c.expires <= call.now))
    if purge(store):
        store.database.erase_deleted()
