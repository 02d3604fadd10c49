"""pcgweb clinic"""

import typer

from pcgweb.cli.clinic import upkeep, users, visits

clinic = typer.Typer(
    help="Run a clinic: users, invitations, the worklist and backups.",
    no_args_is_help=True,
    rich_markup_mode=None,
)

for _command in (
    *(users.add_user, users.remove_user, users.set_password, users.users),
    *(visits.invite, visits.withdraw, visits.replace, visits.worklist, visits.export, visits.delete),
    *(upkeep.export_training, upkeep.retention, upkeep.purge, upkeep.audit, upkeep.backup, upkeep.restore),
):
    clinic.command(_command.__name__.replace("_", "-"))(_command)
