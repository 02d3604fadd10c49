"""The commands for retention, the audit log, training data and backups."""

import os
from dataclasses import asdict
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated

import typer

from pcgweb.cli.clinic.opening import opened
from pcgweb.cli.clinic.visits import own_files
from pcgweb.cli.console import complain, say, say_json
from pcgweb.cli.options import Json
from pcgweb.cli.output import check_outputs, writing
from pcgweb.errors import PcgError


def export_training(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
) -> None:
    """Write reviewed recordings, unencrypted, with a manifest for pcgweb train."""
    with opened() as (clinic, operator):
        count = clinic.upkeep.export_training_data(operator, folder)
    complain(f"Recordings written: {count}. Train on them with --manifest {folder / 'manifest.csv'}.")


def retention(
    days: Annotated[
        str | None, typer.Argument(metavar="[DAYS|forever]", help="Counted from a visit's last change.")
    ] = None,
) -> None:
    """Show or set how long visits are kept."""
    if days is not None and days != "forever" and not (days.isdecimal() and len(days) < 10):
        raise PcgError("bad_call", f"Give a number of days or the word forever, not {days!r}.")
    with opened() as (clinic, operator):
        if days is not None:
            clinic.upkeep.set_retention(operator, None if days == "forever" else int(days))
        kept = clinic.upkeep.retention_days(operator)
    say(
        f"Visits are kept for {kept} days after their last change."
        if kept
        else "Visits are kept until deleted."
    )


def purge() -> None:
    """Delete now the visits that have been kept long enough."""
    with opened() as (clinic, operator):
        say(f"Visits deleted: {clinic.upkeep.purge(operator)}.")


def audit(
    visit: Annotated[str | None, typer.Option("--visit", metavar="VISIT", help="Only this visit.")] = None,
    since: Annotated[
        datetime | None,
        typer.Option("--since", formats=["%Y-%m-%d"], metavar="YYYY-MM-DD", help="From this day on, in UTC."),
    ] = None,
    as_json: Json = False,
) -> None:
    """Print who saw or changed what."""
    with opened() as (clinic, operator):
        for entry in clinic.upkeep.audit(operator, visit=visit, since=since and since.replace(tzinfo=UTC)):
            if as_json:
                say_json(asdict(entry) | {"time": entry.time.isoformat()})
            else:
                say(f"{entry.time.isoformat()}  {entry.actor:<20}  {entry.action:<20}  {entry.target or '-'}")


def backup(path: Annotated[Path, typer.Argument(metavar="FILE", help="Where the backup goes.")]) -> None:
    """Write an encrypted backup, while the server runs. It does not hold the key."""
    with opened() as (clinic, operator):
        check_outputs([path], own_files(clinic))
        with writing(path) as file:
            count = clinic.upkeep.back_up(operator, file)
            file.flush()
            if path.is_file() or not path.exists():
                os.fsync(file.fileno())
    complain(f"Visits backed up: {count}. The backup opens only with the clinic's key: keep that elsewhere.")


def restore(
    path: Annotated[Path, typer.Argument(metavar="FILE", help="A file from pcgweb clinic backup.")],
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Discard the clinic that is there.")] = False,
) -> None:
    """Restore a backup, to SQLite or PostgreSQL. Put its key in place first."""
    from pcgweb.clinic.backup import restore_backup
    from pcgweb.settings import read_settings

    try:
        with path.open("rb") as file:
            count = restore_backup(read_settings(), file, overwrite=overwrite)
    except OSError as error:
        raise PcgError("not_found", f"{path} cannot be read: {error.strerror}.") from None
    complain(f"Visits restored: {count}.")
