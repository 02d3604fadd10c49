"""The commands for invitations and visits."""

from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pcgweb.cli.clinic.opening import opened
from pcgweb.cli.console import complain, say, say_json
from pcgweb.cli.options import Json
from pcgweb.cli.output import check_outputs, writing
from pcgweb.clinic import limits
from pcgweb.errors import PcgError

if TYPE_CHECKING:
    from pcgweb.clinic import Clinic, Invitation

VisitId = Annotated[str, typer.Argument(metavar="VISIT", help="The visit's id, from the worklist.")]
Days = Annotated[
    int,
    typer.Option(
        "--days", metavar="N", min=1, max=limits.MAX_INVITATION_DAYS, help="How long the link works."
    ),
]


def invite(
    name: Annotated[str | None, typer.Option("--name", metavar="TEXT", help="A new person's name.")] = None,
    again: Annotated[
        str | None, typer.Option("--again", metavar="VISIT", help="Invite the person of an earlier visit.")
    ] = None,
    days: Days = limits.INVITATION_DAYS,
    as_json: Json = False,
) -> None:
    """Make a link with which a person sends their exam."""
    if (name is None) == (again is None):
        raise PcgError("bad_call", "Give either --name TEXT or --again VISIT.")
    with opened(create_if_named=True) as (clinic, operator):
        person = None if again is None else clinic.visits.open(operator, again).summary.person
        _show(clinic, clinic.invitations.invite(operator, name or "", person=person, days=days), as_json)


def withdraw(visit: VisitId) -> None:
    """End a visit's link."""
    with opened() as (clinic, operator):
        clinic.invitations.withdraw(operator, visit)
    complain("The link no longer works.")


def replace(visit: VisitId, days: Days = limits.INVITATION_DAYS, as_json: Json = False) -> None:
    """Give a visit a new link, and end the old one."""
    with opened() as (clinic, operator):
        _show(clinic, clinic.invitations.replace(operator, visit, days=days), as_json)


def worklist(
    search: Annotated[str, typer.Option("--search", metavar="TEXT", help="Beginnings of a name.")] = "",
    status: Annotated[
        list[str] | None,
        typer.Option("--status", metavar="invited|received|reviewed|expired", help="May be repeated."),
    ] = None,
    as_json: Json = False,
) -> None:
    """List the visits, the most urgent first."""
    from pcgweb.clinic import Status

    if wrong := [each for each in status or () if each not in list(Status)]:
        raise PcgError("bad_call", f"--status must be one of {', '.join(Status)}, not {wrong[0]!r}.")
    statuses = [Status(each) for each in status or ()]
    with opened(create_if_named=True) as (clinic, operator):
        for offset in count(0, limits.MAX_PAGE_ROWS):
            page = clinic.visits.worklist(
                operator, search=search, statuses=statuses, offset=offset, limit=limits.MAX_PAGE_ROWS
            )
            for row in page.rows:
                if as_json:
                    fields = ("visit", "name", "status", "verdict", "next_step", "outcome")
                    say_json({field: getattr(row, field) for field in fields})
                else:
                    answers = f"{row.verdict or '-':<12}  {row.next_step or '-':<13}"
                    say(f"{row.visit}  {row.status:<8}  {answers}  {row.name}")
            if offset + limits.MAX_PAGE_ROWS >= page.total:
                break
    if not page.total:
        complain("There are no such visits." if search or statuses else "There are no visits.")


def export(
    visit: VisitId,
    save: Annotated[Path | None, typer.Option("--save", metavar="EXAM", help="The exam file.")] = None,
    pdf: Annotated[Path | None, typer.Option("--pdf", metavar="FILE", help="The report.")] = None,
    fhir: Annotated[Path | None, typer.Option("--fhir", metavar="FILE", help="A FHIR bundle.")] = None,
) -> None:
    """Write a visit's latest exam, unencrypted. The report and the bundle include a signed reply."""
    from pcgweb.exam.file import write_exam
    from pcgweb.export.fhir import fhir_bundle

    if not (outputs := [path for path in (save, pdf, fhir) if path]):
        raise PcgError("bad_call", "Give --save EXAM, --pdf FILE or --fhir FILE.")
    with opened() as (clinic, operator):
        check_outputs(outputs, own_files(clinic))
        if (latest := clinic.visits.open(operator, visit).latest) is None:
            raise PcgError("no_exam", "This visit has no exam yet.")
        record = clinic.visits.exam(operator, latest.exam)
    if save:
        with writing(save) as file:
            file.write(write_exam(record))
    if fhir:
        with writing(fhir) as file:
            file.write(fhir_bundle(record, reply=latest.reply))
    if pdf:
        from pcgweb.export.pdf import pdf_report

        with writing(pdf) as file:
            file.write(pdf_report(record, reply=latest.reply))


def delete(
    visit: VisitId, yes: Annotated[bool, typer.Option("--yes", help="Do not ask first.")] = False
) -> None:
    """Delete a visit for good, with its exams and replies."""
    with opened() as (clinic, operator):
        if not yes:
            typer.confirm(f"Delete the visit {visit!r} for good?", abort=True, err=True)
        clinic.visits.delete(operator, visit)
    complain("The visit is deleted. Earlier backups still hold it.")


def own_files(clinic: "Clinic") -> list[Path]:
    """What no output may take the place of."""
    from pcgweb.clinic.location import DATABASE_FILE, KEY_FILE, clinic_folder

    names = (KEY_FILE, DATABASE_FILE, f"{DATABASE_FILE}-wal", f"{DATABASE_FILE}-shm")
    return [clinic_folder(clinic.store.settings) / name for name in names]


def _show(clinic: "Clinic", invitation: "Invitation", as_json: bool) -> None:
    if as_json:
        say_json(
            {"visit": invitation.visit, "link": invitation.link, "expires": invitation.expires.isoformat()}
        )
    else:
        say(invitation.link)
        complain(
            f"This is visit {invitation.visit}. Its link works until {invitation.expires:%Y-%m-%d %H:%M} UTC."
        )
    if not clinic.store.settings.public_url:
        complain("Warning: PCGWEB_PUBLIC_URL is not set, so the link works on this computer alone.")
