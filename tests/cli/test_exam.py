import json
import os
import shutil
import subprocess
import sys
from datetime import UTC, datetime
from pathlib import Path

import pytest

from pcgweb.cli.output import writing
from pcgweb.exam.file import read_exam
from tests.exam.samples import VERSION_1

FOUR = (
    "--aortic",
    "normal.wav",
    "--pulmonic",
    "normal.wav",
    "--tricuspid",
    "cut.wav",
    "--mitral",
    "murmur.wav",
)


def test_an_exam_is_handed_off_in_every_form_and_opens_again(cli):
    outputs = ("--save", "a.pcg", "--pdf", "a.pdf", "--fhir", "a.json", "--tsv", "out", "--audacity", "out")
    call = cli("exam", *FOUR, *outputs, "--name", "Zoë", "--age", 7, "--symptom", "Fever", "--json")
    (line,) = call.lines
    assert (call.code, line["verdict"], line["loudest_position"]) == (0, "murmur", "mitral")
    assert line["recordings"][3] == cli("analyze", "murmur.wav", "--position", "mitral", "--json").lines[0]
    assert line["person"] == {"name": "Zoë", "age_years": 7, "symptoms": ["Fever"], "notes": ""}
    assert Path("a.pdf").read_bytes().startswith(b"%PDF")
    assert json.loads(Path("a.json").read_bytes())["resourceType"] == "Bundle"
    assert len(list(Path("out").iterdir())) == 8
    assert "\tMurmur\n" in Path("out/mitral.txt").read_text()
    assert "\t1\n" in Path("out/aortic.tsv").read_text()
    assert cli("exam", "--open", "a.pcg", "--json").lines == [line]


def test_the_table_follows_the_answer_and_what_it_rests_on(cli):
    out = cli("exam", "--aortic", "normal.wav", "--mitral", "other.wav").out
    assert "No murmur heard. This rests on 2 of 4 positions." in out
    assert "emergency services" in out


def test_a_bad_file_leaves_the_other_positions_answered(cli):
    call = cli("exam", "--aortic", "report.pdf", "--mitral", "murmur.wav", "--save", "a.pcg", "--json")
    (line,) = call.lines
    assert (call.code, line["verdict"], line["recordings"][0]["error"]["code"]) == (1, "murmur", "not_audio")
    assert len(read_exam("a.pcg").exam.takes) == 1


def test_nothing_is_written_over_an_exam_when_nothing_was_read(cli):
    shutil.copy(VERSION_1, "a.pcg")
    call = cli("exam", "--mitral", "gone.wav", "--save", "a.pcg", "--json")
    assert (call.code, call.lines[0]["verdict"]) == (1, "inconclusive")
    assert Path("a.pcg").read_bytes() == VERSION_1.read_bytes()


def test_opening_runs_no_model_unless_asked(cli, monkeypatch):
    from pcgweb.cli import exam

    analysed, analyze = [], exam.analyze
    monkeypatch.setattr(
        exam, "analyze", lambda *given, **options: analysed.append(given[1]) or analyze(*given, **options)
    )
    assert "Simulated example" in cli("exam", "--open", VERSION_1).out
    assert analysed == []
    assert cli("exam", "--open", VERSION_1, "--reanalyze", "--save", "a.pcg").code == 0
    assert analysed == ["aortic", "pulmonic", "mitral"]
    assert read_exam("a.pcg").created == read_exam(VERSION_1).created


def test_a_retake_replaces_its_position_in_an_opened_exam(cli):
    shutil.copy(VERSION_1, "a.pcg")
    assert (
        cli("exam", "--open", "a.pcg", "--mitral", "normal.wav", "--notes", "Retaken", "--save", "a.pcg").code
        == 0
    )
    record = read_exam("a.pcg")
    assert [take.file for take in record.exam.takes] == ["heart.wav", "heart.wav", "normal.wav"]
    assert (record.exam.summary.verdict, record.simulated) == ("no_murmur", True)
    assert (record.person.name, record.person.notes) == ("Zoë Example", "Retaken")


def test_a_retake_that_takes_a_murmur_away_says_so_and_the_file_remembers(cli):
    warning = "A murmur was heard in a recording that was replaced"
    assert warning in cli("exam", "--open", VERSION_1, "--mitral", "normal.wav", "--save", "a.pcg").err
    (again,) = cli("exam", "--open", "a.pcg", "--reanalyze", "--json").lines
    assert again["verdict"] == "no_murmur"
    assert sum(warning in each for each in again["warnings"]) == 1
    assert warning not in cli("exam", "--open", "a.pcg", "--mitral", "murmur.wav").err
    cli("exam", "--mitral", "normal.wav", "--save", "b.pcg")
    assert warning not in cli("exam", "--open", "b.pcg", "--mitral", "other.wav").err


def test_an_exam_file_that_cannot_be_read(cli):
    call = cli("exam", "--open", "normal.wav", "--json")
    assert (call.code, call.lines[0]["error"]["code"]) == (1, "bad_exam")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((), "Give --aortic"),
        ((*FOUR, "--age", "-1"), "--age is wrong"),
        ((*FOUR, "--rate", "100"), "--rate must be from 500"),
        ((*FOUR, "--age", "nan"), "--age is wrong"),
        ((*FOUR, "--age", "40-49"), "is a range of ages"),
        ((*FOUR, "--name", "x" * 201), "--name is wrong"),
        ((*FOUR, "--pdf", "nowhere/a.pdf"), "folder that exists"),
        ((*FOUR, "--pdf", "x" * 300), "cannot be written"),
        ((*FOUR, "--save", "./murmur.wav"), "would be overwritten"),
        (("--open", "report.pdf", "--pdf", "report.pdf"), "would be overwritten"),
        ((*FOUR, "--pdf", "a", "--fhir", "a"), "two outputs"),
        ((*FOUR, "--tsv", "normal.wav"), "cannot be made"),
    ],
)
def test_a_wrong_call_is_refused_before_any_work(cli, arguments, cause):
    call = cli("exam", *arguments)
    assert (call.code, call.out) == (2, "")
    assert cause in call.err


def test_an_interrupted_write_leaves_the_old_file():
    def interrupted():
        with writing(Path("report.pdf")) as file:
            file.write(b"half")
            raise KeyboardInterrupt

    before = {path: path.read_bytes() for path in Path().iterdir()}
    with pytest.raises(KeyboardInterrupt):
        interrupted()
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.parametrize("files", [("murmur.wav", "other.wav"), ("other.wav", "murmur.wav")])
def test_a_position_that_is_given_twice_uses_both_files(cli, files):
    (line,) = cli("exam", "--pulmonic", files[0], "--pulmonic", files[1], "--json").lines
    assert (line["verdict"], [each["file"] for each in line["recordings"]]) == ("murmur", list(files))


def test_one_file_for_every_position_counts_once(cli):
    call = cli("exam", *(word for flag in FOUR[::2] for word in (flag, "normal.wav")))
    assert "This rests on 1 of 4 positions." in call.out
    assert "Warning: The same sound was given" in call.err


def test_unread_files_count_as_tried_and_stay_on_record_until_they_are_retaken(cli):
    unread = ("--pulmonic", "report.pdf", "--tricuspid", "gone.wav", "--mitral", "report.pdf")
    first = cli("exam", "--aortic", "normal.wav", *unread, "--save", "a.pcg", "--json")
    assert (first.code, first.lines[0]["verdict"]) == (1, "inconclusive")
    assert cli("exam", "--open", "a.pcg", "--json").lines == first.lines
    assert cli("exam", "--open", "a.pcg", "--reanalyze", "--json").lines == first.lines
    assert cli("exam", "--open", "a.pcg", "--mitral", "other.wav", "--save", "a.pcg").code == 0
    exam = read_exam("a.pcg").exam
    assert (exam.summary.verdict, [each.position for each in exam.unread]) == (
        "no_murmur",
        ["pulmonic", "tricuspid"],
    )


def test_a_retake_that_is_not_read_leaves_the_stored_recording(cli):
    call = cli("exam", "--open", VERSION_1, "--mitral", "report.pdf", "--save", "a.pcg")
    exam = read_exam("a.pcg").exam
    assert (call.code, exam.summary.verdict, len(exam.takes), len(exam.unread)) == (1, "murmur", 3, 1)


def test_issued_follows_a_new_analysis(cli):
    def issued(*options):
        cli("exam", *options, "--fhir", "a.json", "--no-fhir-sound")
        assert b"Media" not in Path("a.json").read_bytes()
        return datetime.fromisoformat(
            json.loads(Path("a.json").read_bytes())["entry"][0]["resource"]["issued"]
        )

    start = datetime.now(UTC).replace(microsecond=0)
    assert issued("--open", VERSION_1) == read_exam(VERSION_1).created
    again = issued("--open", VERSION_1, "--reanalyze", "--save", "a.pcg")
    assert start <= again == issued("--open", "a.pcg")


def test_the_files_are_written_though_nobody_reads_the_output():
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "pcgweb", "exam", *FOUR, "--fhir", "a.json", "--save", "a.pcg"]
    subprocess.run(command, stdout=writer, stderr=writer, timeout=300)
    os.close(writer)
    assert json.loads(Path("a.json").read_bytes())["resourceType"] == "Bundle"
    assert len(read_exam("a.pcg").exam.takes) == 4


def test_an_output_that_fails_stops_neither_the_others_nor_the_answer(cli):
    call = cli("exam", *["--mitral", "silent.wav"] * 17, "--save", "a.pcg", "--fhir", "a.json", "--json")
    assert (call.code, len(call.lines[0]["recordings"]), Path("a.json").exists()) == (1, 17, True)
    assert "a.pcg was not written. An exam file holds up to 16 recordings" in call.err


def test_the_next_step_comes_first_and_follows_details_added_to_a_saved_exam(cli):
    first = cli("exam", "--mitral", "normal.wav", "--age", 40, "--save", "a.pcg")
    assert first.out.startswith("Next step: No follow-up advised\n  This does not rule out heart disease.")
    later = cli("exam", "--open", "a.pcg", "--age", "6 months", "--symptom", "Fever", "--save", "a.pcg")
    assert (later.code, later.out.splitlines()[0]) == (0, "Next step: See a clinician")
    (line,) = cli("exam", "--open", "a.pcg", "--json").lines
    assert (line["verdict"], line["next_step_reasons"]) == ("no_murmur", ["slow_rate", "symptoms"])
    assert (line["person"]["age_years"], "lesions" in line) == (0.5, False)
