import csv
import json
import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from pcgweb.audio.encode import encode
from pcgweb.recording import Position
from pcgweb.simulator import simulate
from tests.audio.makers import heart, mat

BATCH = (sys.executable, "-m", "pcgweb", "batch", "lists/list.csv", "--json")


def manifest(*rows):
    Path("lists").mkdir()
    lines = [f"{subject};{position};..\\{file}" for subject, position, file in rows]
    Path("lists/list.csv").write_text("\n".join(["Subject;Position;File", *lines]), "utf-16")
    return "lists/list.csv"


def test_each_subject_gets_one_answer(cli):
    path = manifest(
        *(("Zoë", "AV", "normal.wav"), ("=1+1", "", "normal.wav"), ("Zoë", "MV", "murmur.wav")),
        *(("Zoë", "MV", "silent.wav"), ("lost", "", "gone.wav")),
    )
    call = cli("batch", path, "--out", "results.csv", "--json")
    assert call.code == 1
    assert [
        (line["subject"], line["verdict"], line["loudest_position"], len(line["recordings"]))
        for line in call.lines
    ] == [
        ("Zoë", "murmur", "mitral", 3),
        ("=1+1", "no_murmur", None, 1),
        ("lost", "inconclusive", None, 1),
    ]
    assert Path("results.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    first, second, third = csv.DictReader(Path("results.csv").read_text("utf-8-sig").splitlines())
    assert (first["subject"], first["aortic"], first["mitral"]) == (
        "Zoë",
        "no_murmur",
        "murmur | inconclusive",
    )
    assert float(first["murmur_probability"]) == call.lines[0]["murmur_probability"]
    assert (second["subject"], third["murmur_probability"]) == ("'=1+1", "")
    assert "does not exist" in third["problems"]


def test_the_table_and_a_plain_csv(cli):
    call = cli("batch", manifest(("a", "mitral", "murmur.wav")), "--out", "results.csv")
    assert (call.code, call.out.splitlines()[1].split()[:6]) == (
        0,
        ["a", "See", "a", "clinician", "Murmur", "heard"],
    )
    assert (
        Path("results.csv")
        .read_bytes()
        .startswith(b"subject,next_step,next_step_reasons,verdict,murmur_probability,")
    )


@pytest.mark.parametrize(
    ("position", "options", "cause"),
    [("lung", (), "line 2: position must be"), ("", ("--out", "lists/list.csv"), "would be overwritten")],
)
def test_a_wrong_call_is_refused_before_any_work(cli, position, options, cause):
    call = cli("batch", manifest(("a", position, "normal.wav")), *options)
    assert (call.code, call.out) == (2, "")
    assert cause in call.err


def test_two_workers_print_what_one_does(cli):
    files = ("normal.wav", "murmur.wav", "report.pdf", "silent.wav", "cut.wav")
    path = manifest(*((number // 3, "", files[number % 5]) for number in range(70)))
    done = subprocess.run([*BATCH, "--jobs", "2"], capture_output=True, text=True, timeout=300)
    assert (done.returncode, done.stdout, done.stderr.count("Error:")) == (
        1,
        cli("batch", path, "--jobs", 1, "--json").out,
        14,
    )


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_terminal_gets_a_bar_while_piped_results_stay_clean():
    manifest(*((number, "", "silent.wav") for number in range(3)))
    screen, terminal = os.openpty()
    done = subprocess.run(
        BATCH, stdout=subprocess.PIPE, stderr=terminal, env={**os.environ, "TERM": "xterm"}, timeout=300
    )
    os.close(terminal)
    shown = b""
    with suppress(OSError):
        while chunk := os.read(screen, 4096):
            shown += chunk
    os.close(screen)
    assert [json.loads(line)["subject"] for line in done.stdout.splitlines()] == ["0", "1", "2"]
    assert b"Analysing" in shown


def test_a_reader_that_stops_early_ends_the_batch_quietly():
    manifest(*((number, "", "normal.wav") for number in range(2000)))
    with subprocess.Popen(BATCH, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert json.loads(process.stdout.readline())["subject"] == "0"
        process.stdout.close()
        assert b"Error" not in process.stderr.read()


def test_the_results_are_written_though_nobody_reads_the_output():
    manifest(*((number, "", "silent.wav") for number in range(5)))
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*BATCH, "--out", "results.csv"], stdout=writer, stderr=writer, timeout=300)
    os.close(writer)
    assert (done.returncode, len(Path("results.csv").read_text().splitlines())) == (0, 6)


def test_a_batch_follows_the_rule_of_an_exam(cli):
    path = manifest(
        *(("same", position, "normal.wav") for position in ("AV", "PV", "TV", "MV")),
        *(("unread", "AV", "normal.wav"), ("unread", "PV", "gone.wav"), ("unread", "MV", "report.pdf")),
        *(
            ("mixed", "AV", "gone.wav"),
            ("mixed", "PV", "other.wav"),
            ("mixed", "TV", "cut.wav"),
            ("mixed", "MV", "normal.wav"),
        ),
    )
    call = cli("batch", path, "--out", "results.csv", "--json")
    assert [(line["verdict"], line["positions_used"], line["repeated"]) for line in call.lines] == [
        ("no_murmur", 1, ["pulmonic", "tricuspid", "mitral"]),
        ("inconclusive", 1, []),
        ("no_murmur", 2, ["mitral"]),
    ]
    assert "Warning: same: The same sound" in call.err
    assert "The same sound" in Path("results.csv").read_text().splitlines()[1]


@pytest.mark.parametrize(
    "call", [("analyze", "a.raw"), ("exam", "--mitral", "a.raw"), ("batch", "lists/list.csv")]
)
def test_each_command_takes_the_rate_of_a_file_that_states_none(cli, call):
    manifest(("a", "mitral", "a.raw"))
    Path("a.raw").write_bytes(Path("murmur.wav").read_bytes()[44:])
    without = cli(*call, "--json")
    assert (without.code, '"unknown_rate"' in without.out, "--rate HZ" in without.err) == (1, True, True)
    assert cli(*call, "--rate", 4000, "--json").lines[0]["verdict"] == "murmur"


def test_the_signal_can_be_named(cli):
    Path("a.mat").write_bytes(
        mat({"a": heart(4000, 10), "b": heart(4000, 10, murmur="holosystolic"), "fs": 4000})
    )
    assert "'a', 'b'" in cli("analyze", "a.mat").err
    assert [cli("analyze", "a.mat", "--signal", name, "--json").lines[0]["verdict"] for name in "ab"] == [
        "no_murmur",
        "murmur",
    ]


def test_each_subjects_rate_is_judged_by_their_age_and_symptoms_count(cli):
    Path("fast.wav").write_bytes(encode(simulate(seed=1, heart_rate_bpm=140).recording, "wav"))
    rows = [
        "baby;fast.wav;6 months;",
        "adult;fast.wav;62,5;no",
        "unknown;fast.wav;;",
        "typo;fast.wav;6e;",
        "ill;normal.wav;30;Dizzy",
    ]
    Path("list.csv").write_text("\n".join(["subject;file;age;symptoms", *rows]))
    call = cli("batch", "list.csv", "--out", "results.csv", "--json")
    steps = [
        ("none", []),
        ("see_clinician", ["fast_rate"]),
        ("none", []),
        ("none", []),
        ("see_clinician", ["symptoms"]),
    ]
    assert (call.code, [(line["next_step"], line["next_step_reasons"]) for line in call.lines]) == (0, steps)
    assert call.lines[0]["rhythm"]["heart_rate_bpm"] == pytest.approx(140, abs=3)
    assert "Warning: typo: The age on line 5 was left out. '6e' is not an age." in call.err
    written = list(csv.DictReader(Path("results.csv").read_text().splitlines()))
    assert [(row["next_step"], row["next_step_reasons"].split()) for row in written] == steps
    assert ["For an adult" in row["problems"] for row in written] == [False, False, True, True, False]


def test_lesions_come_with_all_methods_after_a_murmur_and_only_for_an_adult(cli):
    files = [f"{seed}.wav" for seed in range(4)]
    for seed, file in enumerate(files):
        Path(file).write_bytes(
            encode(simulate(seed=seed, duration_s=8, murmur="holosystolic").recording, "wav")
        )
    Path("list.csv").write_text(f"id,age,AV,PV,TV,MV\nadult,50,{','.join(files)}\nquiet,50,normal.wav")
    adult, quiet = cli("batch", "list.csv", "--methods", "all", "--json").lines
    assert ("AS" in adult["lesions"]["cannot_tell"], quiet["lesions"]) == (False, None)
    given = [f"--{position}={file}" for position, file in zip(Position, files, strict=True)]
    assert (
        cli("exam", *given, "--methods", "all", "--age", 50, "--json").lines[0]["lesions"] == adult["lesions"]
    )
    child = cli("exam", *given, "--methods", "all", "--age", 9).out
    assert ("only for an adult" in child, "The sound suggests" in child) == (True, False)
