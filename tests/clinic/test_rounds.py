import csv
import io
from dataclasses import replace
from datetime import date

import openpyxl
import pytest
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P

from pcgweb.clinic import Draft, RosterEntry, read_roster
from pcgweb.exam.record import Person
from pcgweb.language.extraction import PACKAGE, source_messages
from tests.clinic.support import exam, names, refused

PEOPLE = (RosterEntry("Zoë A", 7.5, "007"), RosterEntry("Émile B", 8, "008"))
TEXT = "Name,Age,ID\nZoë A,7.5,007\nÉmile B,8,008\n"


def test_a_round_runs_from_its_list_to_its_results(clinic, session):
    people = [RosterEntry("=1+1", 30, "4b"), RosterEntry("Second"), RosterEntry("Third"), RosterEntry("Last")]
    made = clinic.rounds.create(session, "School", people)
    first, second, third, _ = (each.visit for each in clinic.rounds.open(session, made).people)
    for _ in range(2):
        clinic.rounds.submit(session, first, replace(exam("holosystolic"), person=Person()))
    clinic.rounds.set_absent(session, second)
    assert clinic.rounds.open(session, made).next.name == "Third"
    clinic.rounds.submit(session, third, exam("holosystolic"))
    assert clinic.rounds.listing(session)[0].referred == 2
    clinic.reviews.sign(session, third, Draft(advice="@SUM(1)"), version=1)
    with refused("already_sent"):
        clinic.rounds.submit(session, third, exam())
    summary = clinic.rounds.open(session, made).summary
    assert (summary.name, summary.total, summary.done, summary.absent, summary.referred) == (
        "School",
        4,
        2,
        1,
        1,
    )
    stored = clinic.visits.exam(session, clinic.visits.open(session, first).latest.exam)
    assert stored.person == Person(name="=1+1", age_years=30)
    assert names(clinic, session, search="4B") == ["=1+1"]
    rows = csv.DictReader(io.StringIO(clinic.rounds.results(session, made).decode("utf-8-sig")))
    assert [(row["name"], row["status"], row["referred"], row["advice"]) for row in rows] == [
        ("'=1+1", "received", "yes", ""),
        ("Second", "absent", "", ""),
        ("Third", "reviewed", "no", "'@SUM(1)"),
        ("Last", "waiting", "", ""),
    ]


@pytest.mark.parametrize(
    "data",
    [
        TEXT.encode(),
        TEXT.replace(",", "\t").encode("utf-16"),
        TEXT.replace(",", ";").replace(".", ",").replace("\n", "\r\n").encode("cp1252"),
        f"Pupils\n\n{TEXT}Name,Age,ID\n,,\nTotal,2\n".encode("utf-8-sig"),
        "Student ID,Surname,First name,Age (months)\n007,A,Zoë,90\n008,B,Émile,96".encode(),
    ],
    ids=["plain", "utf-16", "semicolons", "title and total", "two names"],
)
def test_a_list_is_read_however_it_was_saved(data):
    assert read_roster(data).people == PEOPLE


def test_workbooks_are_read_with_every_sheet():
    workbook, file = openpyxl.Workbook(), io.BytesIO()
    born = date(date.today().year - 9, 1, 1)
    for name in ("One", "Two"):
        sheet = workbook.create_sheet(name)
        sheet.append(["Full name", "Date of birth"])
        sheet.append([name, born])
    workbook.save(file)
    assert [(each.name, 8.9 < each.age_years < 10.1) for each in read_roster(file.getvalue()).people] == [
        ("One", True),
        ("Two", True),
    ]
    document, table, file = OpenDocumentSpreadsheet(), Table(name="List"), io.BytesIO()
    for line in TEXT.splitlines():
        table.addElement(row := TableRow())
        for text in line.split(","):
            row.addElement(cell := TableCell(valuetype="string"))
            cell.addElement(P(text=text))
    document.spreadsheet.addElement(table)
    document.write(file)
    assert read_roster(file.getvalue()).people == PEOPLE


def test_what_is_unclear_is_not_guessed():
    roster = read_roster(b"Name,DOB\nA,01/02/2015\n")
    assert roster.people == (RosterEntry("A"),)
    assert "line 2" in roster.warnings[0]
    assert read_roster(b"Name\nB, A\n").people == (RosterEntry("B, A"),)


@pytest.mark.parametrize(
    "data",
    [
        b"",
        b"A\nB\n",
        b"Name\n",
        b"PK\x03\x04",
        b'Name,Age\n"A,1\nB,2\n',
        b"Name,Age\nB,A,7",
        b"Name" + b"\nA" * 2001,
    ],
    ids=["empty", "no header", "nobody", "damaged", "open quote", "bare comma", "too many"],
)
def test_a_bad_list_is_refused(data):
    with refused("bad_roster"):
        read_roster(data)


def test_a_stray_cell_in_a_far_corner_is_refused_before_room_is_made_for_it():
    workbook, file = openpyxl.Workbook(), io.BytesIO()
    workbook.active["A1"], workbook.active["A2"], workbook.active["XFD1000"] = "Name", "A", "x"
    workbook.save(file)
    with refused("bad_roster") as caught:
        read_roster(file.getvalue())
    assert "row 1000 and column 16384" in caught.value.message


def test_whatever_is_said_of_a_manifest_as_a_file_is_in_the_catalogues_for_a_list_too():
    messages = source_messages(PACKAGE / "manifest")
    said = {each.id for each in messages if ("tables.py", 0) in each.locations and "manifest" in each.id}
    known = {each.id for each in source_messages(PACKAGE / "clinic")}
    assert said
    assert {each.replace("The manifest", "The list") for each in said} <= known
