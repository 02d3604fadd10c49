"""Where this host keeps its clinic, and whether it has one."""

import os
from pathlib import Path

from platformdirs import user_data_path

from pcgweb.settings import Settings, load_settings

DATABASE_FILE = "clinic.db"
KEY_FILE = "clinic.key"


def clinic_folder(settings: Settings) -> Path:
    return (settings.clinic or user_data_path("pcgweb", appauthor=False) / "clinic").expanduser().absolute()


def has_clinic(settings: Settings | None = None) -> bool:
    """Whether this host has a clinic. It looks anew each time, so a running server notices a new one.

    A key without its database counts, so that `open_clinic` can say that the database is lost.
    """
    settings = settings or load_settings()
    folder = clinic_folder(settings)
    # Unlike Path.exists, this takes a folder that may not be read for one that is not there.
    return bool(settings.database_url) or any(
        map(os.path.exists, (folder / DATABASE_FILE, folder / KEY_FILE))
    )
