"""Brings a database to the schema of this release."""

from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection

from pcgweb.errors import PcgError
from pcgweb.language import english


def revision(connection: Connection) -> str | None:
    """None for a database that holds no clinic."""
    return MigrationContext.configure(connection).get_current_revision()


def migrate(connection: Connection, target: str = "head") -> None:
    """Runs in the caller's transaction, which must hold the lock that keeps other replicas out."""
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(Path(__file__).parent).replace("%", "%%"))
    scripts = ScriptDirectory.from_config(config)
    current = revision(connection)
    if not {current, target} <= {None, "head", *(each.revision for each in scripts.walk_revisions())}:
        raise PcgError(
            "newer_database",
            english("A newer release of pcgweb wrote this clinic's data. Upgrade pcgweb to open it."),
        )
    if current != scripts.get_current_head():
        command.upgrade(config, target)
