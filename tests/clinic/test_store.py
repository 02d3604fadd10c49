"""The key, migrations, faults, deletion and backups."""

import base64
import io
import os
import shutil
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from sqlalchemy import event, func, make_url, select

from pcgweb.clinic import OPERATOR, Clinic, RosterEntry, has_clinic, limits, open_clinic
from pcgweb.clinic.backup import restore_backup
from pcgweb.clinic.store import schema
from pcgweb.exam.file import write_exam
from pcgweb.settings import Settings
from tests.clinic.support import BROWSER, HEARD, PASSWORD, exam, names, refused, sent, sound

ROOT = Path(__file__).parents[2]
# Made with the first schema. Never make it again: later migrations are tested on it.
VERSION_1 = Path(__file__).with_name("version-1")


def sql(clinic, statement):
    with clinic.store.database.transaction() as connection:
        connection.exec_driver_sql(statement)


def on_disk(clinic, request):
    """The bytes of the database's files."""
    if file := clinic.store.database.file:
        # In another process, since closing a file drops this one's locks on it.
        return subprocess.check_output(["cat", *file.parent.glob("clinic.db*")])
    with clinic.store.database.transaction() as connection:
        connection.exec_driver_sql("CHECKPOINT")
        paths = connection.exec_driver_sql(
            "SELECT pg_relation_filepath(oid) FROM pg_class WHERE oid >= 16384"
        )
        data = request.getfixturevalue("postgres").folder / "data"
        return b"".join((data / path).read_bytes() for path in paths.scalars())


def contents(clinic):
    visits = [clinic.visits.open(OPERATOR, row.visit) for row in clinic.visits.worklist(OPERATOR).rows]
    exams = [each.exam for visit in visits for each in (visit.latest, *visit.earlier) if each]
    return (
        visits,
        [sound(clinic.visits.exam(OPERATOR, each)) for each in exams],
        clinic.rounds.listing(OPERATOR),
    )


def test_without_a_clinic_nothing_is_loaded_or_written(tmp_path):
    code = "import sys, pcgweb.clinic as c; print(c.has_clinic(), {'sqlalchemy', 'alembic'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True, cwd=ROOT) == "False set()\n"
    with refused("no_clinic"):
        open_clinic(Settings())
    assert not any(tmp_path.iterdir())
    Clinic(Settings(), create=True).close()
    assert has_clinic(Settings())
    open_clinic(Settings()).close()
    assert {path.stat().st_mode & 0o077 for path in tmp_path.rglob("*")} == {0}


def test_a_missing_or_wrong_key_is_never_replaced(clinic, settings):
    path = settings.clinic / "clinic.key"
    key = path.read_text()
    path.unlink()
    with refused("missing_key"):
        Clinic(settings, create=True)
    assert not path.exists()
    Clinic(Settings(**dict(settings) | {"clinic_key": key})).close()
    for wrong in (b"", b"not a key", base64.b64encode(os.urandom(32))):
        path.write_bytes(wrong)
        with refused("wrong_key"):
            Clinic(settings, create=True)
        assert path.read_bytes() == wrong


def test_the_migrations_give_the_schema_and_a_newer_one_is_refused(clinic, settings):
    with clinic.store.database.transaction() as connection:
        assert compare_metadata(MigrationContext.configure(connection), schema.metadata) == []
    sql(clinic, "UPDATE alembic_version SET version_num = 'later'")
    with refused("newer_database"):
        Clinic(settings)


@pytest.mark.slow
def test_replicas_that_start_together_make_one_clinic_and_no_confirmed_exam_is_lost_to_a_kill(settings):
    url = settings.database_url.get_secret_value() if settings.database_url else ""
    result = subprocess.run(
        [sys.executable, "-m", "tests.clinic.replicas"],
        env=os.environ | {"PCGWEB_DATABASE_URL": url},
        cwd=ROOT,
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stderr
    confirmed, unconfirmed = map(int, result.stdout.split())
    assert (confirmed + unconfirmed, min(confirmed, unconfirmed) > 20) == (210, True)


def test_nothing_personal_is_on_the_disk_in_the_clear(clinic, session, request):
    invitation = sent(clinic, session)
    clinic.invited.share_live(invitation.token, BROWSER, "https://clinic.example/?listen=Livesecret")
    clinic.reviews.save_draft(session, invitation.visit, HEARD, version=1)
    clinic.reviews.sign(session, invitation.visit, HEARD, version=2)
    clinic.rounds.create(session, "Schoolname", [RosterEntry("Pupilname")])
    clinic.upkeep.back_up(OPERATOR, backup := io.BytesIO())
    stored = on_disk(clinic, request)
    assert invitation.visit.encode() in stored
    stored = (stored + backup.getvalue()).lower()
    secrets = [
        "Listedname",
        "Typedname",
        "Typednotes",
        "Writtenadvice",
        "Fullname",
        "Livesecret",
        "Schoolname",
    ]
    for secret in (
        *secrets,
        "Pupilname",
        "exam.json",
        PASSWORD,
        session,
        invitation.token,
        BROWSER,
        "192.0.2.1",
    ):
        assert secret.lower().encode() not in stored
    assert write_exam(exam())[-2000:-1960].lower() not in stored


def test_a_deleted_visit_leaves_nothing(clinic, session, request):
    gone, kept = sent(clinic, session, "Gone"), sent(clinic, session, "Kept")
    with clinic.store.database.transaction() as connection:
        query = select(schema.exam_files.c.content).join(schema.exams).filter_by(visit_id=gone.visit)
        content = connection.scalar(query)
    pieces = [content[start : start + 32] for start in range(0, len(content) - 32, 500)]
    before = on_disk(clinic, request)
    assert any(piece in before for piece in pieces)
    clinic.visits.delete(session, gone.visit)
    assert names(clinic, session) == ["Kept"]
    with refused("bad_invitation"):
        clinic.invited.look(gone.token, BROWSER)
    # PostgreSQL frees the space without overwriting it.
    if clinic.store.database.file:
        after = on_disk(clinic, request)
        assert not any(piece in after for piece in pieces)
    clinic.visits.delete(session, kept.visit)
    with clinic.store.database.transaction() as connection:
        for table in (schema.people, schema.name_terms, schema.exams, schema.exam_files):
            assert connection.scalar(select(func.count()).select_from(table)) == 0


def test_visits_are_kept_as_long_as_was_set(clinic, wait):
    sent(clinic, OPERATOR, "Old")
    clinic.rounds.create(OPERATOR, "Round", [RosterEntry("Pupil")])
    wait(20 * limits.DAY_S)
    sent(clinic, OPERATOR, "New")
    wait(11 * limits.DAY_S)
    assert clinic.upkeep.purge(OPERATOR) == 0
    clinic.upkeep.set_retention(OPERATOR, 30)
    assert (names(clinic, OPERATOR), clinic.rounds.listing(OPERATOR)) == (["New"], [])


def test_a_full_disk_says_so_and_the_exam_can_be_sent_again(clinic):
    invitation, database = clinic.invitations.invite(OPERATOR, "A"), clinic.store.database

    def no_more_pages(connection, *_):
        connection.execute("PRAGMA max_page_count = 1")

    if database.file:
        event.listen(database.engine, "checkout", no_more_pages)
    else:
        sql(clinic, "CREATE FUNCTION fail() RETURNS trigger AS 'BEGIN RAISE disk_full; END' LANGUAGE plpgsql")
        sql(clinic, "CREATE TRIGGER fail BEFORE INSERT ON exam_files EXECUTE FUNCTION fail()")
    with refused("disk_full"):
        clinic.invited.send(invitation.token, BROWSER, exam())
    assert clinic.visits.open(OPERATOR, invitation.visit).latest is None
    if database.file:
        event.remove(database.engine, "checkout", no_more_pages)
        database.engine.dispose()
    else:
        sql(clinic, "DROP TRIGGER fail ON exam_files")
    assert clinic.invited.send(invitation.token, BROWSER, exam()).status == "received"


def test_a_lost_database_says_so_and_is_not_made_anew(clinic, settings, request):
    invitation = clinic.invitations.invite(OPERATOR, "A")
    if clinic.store.database.file:
        clinic.store.database.file.unlink()
    else:
        name = make_url(settings.database_url.get_secret_value()).database
        request.getfixturevalue("postgres").run(f"DROP DATABASE {name} WITH (FORCE)")
    with refused("database_lost"):
        clinic.invited.send(invitation.token, BROWSER, exam())
    with refused("database_lost"):
        Clinic(settings, create=True)


@pytest.mark.parametrize("target", ["sqlite", "postgresql"])
def test_a_restored_backup_opens_every_visit(clinic, session, settings, target, request, tmp_path):
    reviewed, drafted = sent(clinic, session, record=exam("holosystolic")), sent(clinic, session)
    clinic.reviews.sign(session, reviewed.visit, HEARD, version=1)
    clinic.reviews.save_draft(session, drafted.visit, HEARD, version=1)
    clinic.rounds.create(session, "Round", [RosterEntry("Pupil")])
    file = io.BytesIO()
    assert clinic.upkeep.back_up(OPERATOR, file) == 3
    backup = file.getvalue()
    url = request.getfixturevalue("postgres").new_database() if target == "postgresql" else None
    place = {"clinic": tmp_path / "restored", "database_url": url}
    with refused("wrong_key"):
        restore_backup(Settings(**place, clinic_key=base64.b64encode(bytes(32)).decode()), io.BytesIO(backup))
    there = Settings(**place, clinic_key=(settings.clinic / "clinic.key").read_text())
    assert restore_backup(there, io.BytesIO(backup)) == 3
    with refused("clinic_exists"):
        restore_backup(there, io.BytesIO(backup))
    lines = backup.splitlines(keepends=True)
    for damaged in (lines[:-1], lines[:3] + lines[4:], [b"text"]):
        with refused("bad_backup"):
            restore_backup(there, io.BytesIO(b"".join(damaged)), overwrite=True)
    with closing(Clinic(there)) as restored:
        assert contents(restored) == contents(clinic)
        assert restored.invited.status(reviewed.token, BROWSER).reply.advice == HEARD.advice
        with refused("signed_out"):
            restored.accounts.user(session)
        restored.invitations.invite(restored.accounts.sign_in("doctor", PASSWORD, address=None), "Later")
    restore_backup(there, io.BytesIO(backup), overwrite=True)
    with closing(Clinic(there)) as restored:
        assert names(restored, OPERATOR) == names(clinic, OPERATOR)


def test_the_first_version_still_opens(settings):
    shutil.copytree(VERSION_1, settings.clinic)
    if settings.database_url:
        with (VERSION_1 / "clinic.backup").open("rb") as file:
            restore_backup(settings, file)
    with closing(Clinic(settings)) as clinic:
        session = clinic.accounts.sign_in("doctor", PASSWORD, address=None)
        (row,) = clinic.visits.worklist(session, search="listed").rows
        latest = clinic.visits.open(session, row.visit).latest
        assert (row.status, row.verdict, latest.reply.findings) == ("reviewed", "murmur", HEARD.findings)
        record = clinic.visits.exam(session, latest.exam)
        assert (record.person.notes, record.exam.takes[0].recording.duration_s) == ("Typednotes", 6)
        assert clinic.rounds.listing(session)[0].name == "Round"
