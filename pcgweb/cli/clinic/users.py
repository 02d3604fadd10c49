"""The commands for a clinic's users."""

import getpass
import sys
from typing import Annotated

import typer

from pcgweb.cli.clinic.opening import opened
from pcgweb.cli.console import complain, say
from pcgweb.errors import PcgError

Name = Annotated[str, typer.Argument(metavar="NAME", help="The name to sign in with.")]


def add_user(
    name: Name,
    full_name: Annotated[
        str, typer.Option("--full-name", metavar="TEXT", help="What invited people and reports show.")
    ] = "",
    oidc: Annotated[
        bool, typer.Option("--oidc", help="No password: NAME is their address at the OpenID provider.")
    ] = False,
) -> None:
    """Add a clinician. The first one starts the clinic.

    Asks for the password, or reads a line from standard input.
    """
    from pcgweb.clinic.location import KEY_FILE, clinic_folder
    from pcgweb.clinic.names import tidy_name

    name, password = tidy_name(name), None if oidc else _read_password()
    with opened(create=True) as (clinic, operator):
        clinic.accounts.add_user(operator, name, password, full_name=full_name)
        complain(f"Added {name}. Clinicians sign in at /?clinic.")
        settings = clinic.store.settings
        if len(clinic.accounts.users(operator)) == 1 and not settings.clinic_key:
            key = clinic_folder(settings) / KEY_FILE
            complain(f"Keep a copy of {key} in a safe place. No record or backup opens without it.")


def remove_user(name: Name) -> None:
    """End a clinician's access at once. Their replies stay."""
    with opened() as (clinic, operator):
        clinic.accounts.remove_user(operator, name)
    complain(f"Removed {name}.")


def set_password(name: Name) -> None:
    """Give a clinician a new password, and sign them out."""
    with opened() as (clinic, operator):
        clinic.accounts.reset_password(operator, name, _read_password())
    complain(f"Changed the password of {name}.")


def users() -> None:
    """List the clinicians."""
    with opened() as (clinic, operator):
        for user in clinic.accounts.users(operator):
            say(user.name if user.full_name == user.name else f"{user.name} ({user.full_name})")


def _read_password() -> str:
    from pcgweb.clinic.accounts import check_password

    try:
        if not sys.stdin.isatty():
            # PowerShell begins what it pipes with a byte order mark.
            password = sys.stdin.readline().removeprefix("\ufeff").rstrip("\r\n")
        elif (password := getpass.getpass("Password: ")) != getpass.getpass("The same again: "):
            raise PcgError("bad_password", "The two passwords differ. Try again.")
    except UnicodeError:
        raise PcgError("bad_password", "The password is not text in this terminal's encoding.") from None
    check_password(password)
    return password
