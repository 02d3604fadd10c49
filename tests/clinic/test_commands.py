import io
from contextlib import closing
from dataclasses import replace

import pytest

import pcgweb
from pcgweb.clinic import Clinic, Draft
from pcgweb.export.reply import Finding
from pcgweb.manifest import read_manifest
from pcgweb.recording import Position
from pcgweb.settings import Settings
from tests.clinic.support import BROWSER, HEARD, PASSWORD, exam, sent, sound


@pytest.fixture
def started(cli, monkeypatch):
    """A clinic that add-user made, and a session in it."""
    monkeypatch.setattr("sys.stdin", io.StringIO(f"{PASSWORD}\r\n"))
    assert cli("clinic", "add-user", "doctor").code == 0
    with closing(Clinic(Settings())) as clinic:
        yield clinic, clinic.accounts.sign_in("doctor", PASSWORD, address=None)


def test_from_an_invitation_to_an_exam_file_and_a_backup(started, cli, tmp_path, monkeypatch):
    clinic, _ = started
    monkeypatch.setenv("PCGWEB_PUBLIC_URL", "https://clinic.example")
    (invited,) = cli("clinic", "invite", "--name", "A\x1b[2J\u202e", "--json").lines
    address, token = invited["link"].split("/?invite=")
    assert address == "https://clinic.example"
    visit, file = invited["visit"], tmp_path / "exam.pcg"
    assert "no exam yet" in cli("clinic", "export", visit, "--save", file).err
    clinic.invited.send(token, BROWSER, exam("holosystolic"))
    (row,) = cli("clinic", "worklist", "--json").lines
    expected = {"visit": visit, "status": "received", "verdict": "murmur", "next_step": "see_clinician"}
    assert row.items() >= expected.items()
    assert not {"\x1b", "\u202e"} & set(cli("clinic", "worklist").out)
    assert cli("clinic", "export", visit, "--save", file).code == 0
    assert sound(pcgweb.read_exam(file)) == sound(exam("holosystolic"))
    assert cli("clinic", "audit", "--visit", visit, "--json").lines[-1]["action"] == "view_exam"

    backup = tmp_path / "backup"
    assert cli("clinic", "backup", tmp_path / "clinic" / "clinic.key").code == 2
    assert cli("clinic", "backup", backup).code == 0
    assert cli("clinic", "delete", visit).code == 1
    assert cli("clinic", "delete", visit, "--yes").code == 0
    assert "--overwrite" in cli("clinic", "restore", backup).err
    assert cli("clinic", "worklist", "--json").lines == []
    assert cli("clinic", "restore", backup, "--overwrite").code == 0
    assert cli("clinic", "worklist", "--json").lines == [row]


def test_users_and_retention_are_kept_up(started, cli, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.StringIO("another long password\n"))
    assert cli("clinic", "set-password", "doctor").code == 0
    assert started[0].accounts.sign_in("doctor", "another long password", address=None)
    assert cli("clinic", "add-user", "a@clinic.example", "--oidc").code == 0
    assert cli("clinic", "remove-user", "doctor").code == 0
    assert cli("clinic", "users").out == "a@clinic.example\n"
    assert "90 days" in cli("clinic", "retention", "90").out
    assert [cli("clinic", "retention", days).code for days in ("0", "soon")] == [2, 2]
    assert "until deleted" in cli("clinic", "retention", "forever").out


def test_a_wrong_call_makes_no_clinic(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.StringIO("short\n"))
    assert "15" in cli("clinic", "add-user", "doctor").err
    assert "add-user" in cli("clinic", "users").err
    monkeypatch.setenv("PCGWEB_DATABASE_URL", "mysql://user:hidden@/clinic")
    call = cli("clinic", "worklist")
    assert (call.code, "hidden" in call.err) == (2, False)
    assert not any(tmp_path.iterdir())


def test_the_short_scheme_reaches_postgresql(cli, postgres_url, monkeypatch, tmp_path):
    monkeypatch.setenv("PCGWEB_DATABASE_URL", postgres_url.replace("postgresql:", "postgres:"))
    assert cli("clinic", "add-user", "a@clinic.example", "--oidc").code == 0
    assert [path.name for path in (tmp_path / "clinic").iterdir()] == ["clinic.key"]


def test_only_signed_findings_on_real_sound_become_labels(started, cli, tmp_path):
    clinic, session = started
    assert cli("clinic", "export-training", tmp_path / "data").code == 1
    for record, draft in (
        (exam(), HEARD),
        (replace(exam(), simulated=True), HEARD),
        (exam(), Draft({Position.MITRAL: Finding.CANNOT_TELL})),
    ):
        clinic.reviews.sign(session, sent(clinic, session, record=record).visit, draft, version=1)
    clinic.reviews.save_draft(session, sent(clinic, session).visit, HEARD, version=1)
    assert cli("clinic", "export-training", tmp_path / "data").code == 0
    (row,) = read_manifest(tmp_path / "data" / "manifest.csv", labelled=True)
    assert (row.label, row.position, row.age) == ("murmur", "mitral", 30)
    assert [pcgweb.load(row.path).samples.tobytes()] == sound(exam())
    assert cli("clinic", "export-training", tmp_path / "data").code == 2
