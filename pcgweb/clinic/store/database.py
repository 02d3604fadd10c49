"""Transactions on SQLite or PostgreSQL, with the database's failures put into words."""

import errno
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sqlalchemy import Connection, Engine, QueuePool, create_engine, exc, func, make_url, select

from pcgweb.clinic.location import DATABASE_FILE, clinic_folder
from pcgweb.errors import PcgError
from pcgweb.language import english
from pcgweb.settings import Settings

_WAIT_S = 20
_CONNECT_S = 5


class Database:
    """`file` is None on PostgreSQL."""

    def __init__(self, settings: Settings) -> None:
        self.file: Path | None = None
        self._inode: int | None = None
        if settings.database_url:
            self.engine = _postgresql(settings.database_url.get_secret_value())
        else:
            self.file = clinic_folder(settings) / DATABASE_FILE
            self.engine = create_engine(
                "sqlite://", creator=self._connect_sqlite, poolclass=QueuePool, hide_parameters=True
            )

    @contextmanager
    def transaction(self, *, snapshot: bool = False) -> Iterator[Connection]:
        """What it changes is on the disk when it ends. A `snapshot` only reads, and holds no writer up."""
        with storage_errors():
            self._check_file()
            with self.engine.connect() as connection:
                if self.file:
                    # A reader that later writes fails at once if another wrote meanwhile; this one waits.
                    connection.exec_driver_sql("BEGIN" if snapshot else "BEGIN IMMEDIATE")
                elif snapshot:
                    connection.execution_options(isolation_level="REPEATABLE READ")
                yield connection
                connection.commit()
            self._check_file()

    def lock(self, connection: Connection, name: str) -> None:
        """Keeps out whoever asks for this name, to the transaction's end. SQLite has one writer anyway."""
        if not self.file:
            connection.execute(select(func.pg_advisory_xact_lock(zlib.crc32(name.encode()))))

    def erase_deleted(self) -> None:
        """Empties SQLite's log, which has old copies of rows; on PostgreSQL, frees their space for reuse."""
        with storage_errors(), self.engine.connect() as connection:
            if not self.file:
                connection.execution_options(isolation_level="AUTOCOMMIT")
                connection.exec_driver_sql("VACUUM exam_files, exams, visits, name_terms, people, rounds")
            elif connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)").scalar():
                raise PcgError(
                    "database_busy",
                    english(
                        "The records are deleted, but the database is busy and its log still has a copy. "
                        "Run pcgweb clinic purge to erase that."
                    ),
                )

    def _connect_sqlite(self) -> sqlite3.Connection:
        assert self.file
        # Without mode=rw, SQLite would put an empty database in the place of a lost one.
        connection = sqlite3.connect(
            f"{self.file.as_uri()}?mode=rw",
            timeout=_WAIT_S,
            isolation_level=None,
            check_same_thread=False,
            uri=True,
        )
        for pragma in ("synchronous=FULL", "foreign_keys=ON", "secure_delete=ON", "temp_store=MEMORY"):
            connection.execute(f"PRAGMA {pragma}")
        return connection

    def _check_file(self) -> None:
        """An open connection goes on writing to a file that was deleted, and would confirm what is lost."""
        if not self.file:
            return
        try:
            inode = self.file.stat().st_ino
        except FileNotFoundError:
            raise database_lost() from None
        known, self._inode = self._inode, inode
        if known not in (None, inode):
            self.engine.dispose()
            raise database_lost()


def _postgresql(text: str) -> Engine:
    try:
        url = make_url(text).set(drivername="postgresql+psycopg")
    except (exc.ArgumentError, ValueError):
        raise PcgError(
            "bad_setting",
            english("PCGWEB_DATABASE_URL must look like postgresql://USER:PASSWORD@HOST:PORT/DATABASE."),
        ) from None
    defaults = {"connect_timeout": str(_CONNECT_S), "tcp_user_timeout": str(_WAIT_S * 1000)}
    return create_engine(url.set(query={**defaults, **url.query}), pool_pre_ping=True, hide_parameters=True)


def database_lost() -> PcgError:
    return PcgError(
        "database_lost",
        english(
            "The clinic's database is missing, damaged or out of reach. Try again later, and tell whoever "
            "runs the server, who may have to start the database or restore a backup."
        ),
    )


@contextmanager
def storage_errors() -> Iterator[None]:
    """Nothing is chained, since a driver's message can quote a row or the database's address."""
    try:
        yield
    except (exc.DBAPIError, exc.TimeoutError, sqlite3.Error, OSError) as error:
        cause = getattr(error, "orig", error)
        code = str(getattr(cause, "sqlite_errorname", None) or getattr(cause, "sqlstate", None))
        number = getattr(cause, "errno", None)
        if code in ("SQLITE_FULL", "SQLITE_IOERR_SHMSIZE", "53100") or number in (errno.ENOSPC, errno.EDQUOT):
            raise PcgError(
                "disk_full",
                english(
                    "The clinic's disk is full, so nothing was saved. Tell whoever runs the server, and try "
                    "again later."
                ),
            ) from None
        if code == "SQLITE_IOERR_WRITE":
            raise PcgError(
                "disk_full",
                english(
                    "The clinic's disk is full or failing, so nothing was saved. Tell whoever runs the "
                    "server, and try again later."
                ),
            ) from None
        # In PostgreSQL's class 40 are deadlocks; 23503 is a row that another replica has just deleted.
        if isinstance(error, exc.TimeoutError) or code.startswith(("SQLITE_BUSY", "40", "23503")):
            raise PcgError(
                "database_busy", english("The clinic's database is busy. Try again in a minute.")
            ) from None
        if isinstance(error, OSError) or code.startswith(("SQLITE_READONLY", "42501", "25006")):
            raise PcgError(
                "database_lost",
                english(
                    "The clinic's folder or database cannot be written. Whoever runs the server must check "
                    "where it is and who may write there."
                ),
            ) from None
        if isinstance(error, exc.IntegrityError):
            raise
        raise database_lost() from None
