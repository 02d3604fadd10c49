import json
import zipfile
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pcgweb
from pcgweb.audio.limits import MAX_SAMPLES
from pcgweb.exam import file as exam_file
from pcgweb.exam.file import is_exam_file, read_exam, write_exam
from pcgweb.exam.record import Person
from pcgweb.export.fhir import fhir_bundle
from pcgweb.export.pdf import pdf_report
from pcgweb.export.segments import audacity_labels, circor_tsv
from pcgweb.runtime import load_card
from pcgweb.simulator import simulate
from tests.capped import capped
from tests.damage import damaged
from tests.exam.samples import (
    RECORDED,
    VERSION_1,
    members,
    mixed_exam,
    record_of,
    take_of,
    troubled_exam,
    zipped,
)

VALID = VERSION_1.read_bytes()
MEMBERS = members(VALID)
AORTIC = "audio/1-aortic.flac"


def edited(*path_and_value, **more_members):
    """The version 1 file with one value in exam.json replaced."""
    *path, last, value = path_and_value
    place = index = json.loads(MEMBERS["exam.json"])
    for key in path:
        place = place[key]
    place[last] = value
    return zipped({**MEMBERS, "exam.json": json.dumps(index), **more_members})


def test_an_exam_opens_whole():
    record = mixed_exam()
    data = write_exam(record)
    opened = read_exam(data)
    assert is_exam_file(data)
    assert opened.exam.to_dict() == record.exam.to_dict()
    assert replace(opened, exam=record.exam) == record
    assert opened.model_hashes == {name: load_card(name).sha256 for name in ("screening", "rhythm")}


@pytest.mark.parametrize(
    ("samples", "extension"),
    [
        (np.array([-32768, 32767, 1] * 500, np.int16), "flac"),
        (np.array([-(2**23), 2**23 - 1, 1] * 500) / 2**23, "flac"),
        (np.array([1.0, 0.0] * 500), "wav"),
        (np.array([1.7, 1e-20] * 500), "wav"),
        (np.zeros(0), "wav"),
    ],
)
def test_every_sample_comes_back_exactly(samples, extension):
    recording = pcgweb.Recording(samples, 1001)
    data = write_exam(record_of(take_of(recording)))
    assert list(members(data)) == ["exam.json", f"audio/1-unplaced.{extension}"]
    opened = read_exam(data).exam.takes[0].recording
    np.testing.assert_array_equal(opened.samples, recording.samples)
    assert opened.rate_hz == 1001


def test_unread_files_warnings_and_times_are_kept():
    record = troubled_exam()
    opened = read_exam(write_exam(record))
    assert opened.exam.unread == (replace(record.exam.unread[0], file="<b>é\ufffd.pdf"),)
    assert opened.exam.summary == record.exam.summary
    assert (len(opened.exam.warnings), opened.analysed) == (1, record.analysed)
    assert [take.recorded for take in opened.exam.takes] == [RECORDED, None]


def test_an_exam_of_unread_files_alone_is_saved_and_exported():
    record = replace(troubled_exam(), exam=pcgweb.Exam.of([], troubled_exam().exam.unread))
    opened = opens_or_is_refused(write_exam(record))
    assert (len(opened.exam.unread), pdf_report(opened)[:4]) == (1, b"%PDF")


def test_a_recording_at_the_lowest_rate_is_kept():
    data = write_exam(record_of(take_of(pcgweb.Recording(np.arange(3000, dtype=np.int16), 500))))
    assert read_exam(data).exam.takes[0].recording.rate_hz == 500


def test_a_stored_answer_is_not_judged_by_a_later_rule():
    index = json.loads(MEMBERS["exam.json"])
    first = index["recordings"][0]
    index["recordings"][1] = {**first, "analysis": {**first["analysis"], "position": "pulmonic"}}
    index["summary"]["positions_used"] = 3
    record = read_exam(zipped({**MEMBERS, "exam.json": json.dumps(index)}))
    assert (record.exam.summary.positions_used, record.exam.warnings, record.analysed) == (3, (), None)
    assert pcgweb.Exam.of(record.exam.takes).summary.repeated == ("pulmonic",)


def test_undecodable_names_are_saved():
    take = replace(mixed_exam().exam.takes[0], file="caf\udce9.wav")
    opened = read_exam(write_exam(record_of(take, person=Person(name="Zo\udceb\x1b"))))
    assert (opened.exam.takes[0].file, opened.person.name) == ("caf\ufffd.wav", "Zo\ufffd\ufffd")


def test_version_1_opens_for_ever():
    """Never make this file again: people hold files like it."""
    record = read_exam(VERSION_1)
    assert (record.simulated, record.created) == (True, datetime(2026, 1, 2, 3, 4, 5, tzinfo=UTC))
    assert record.person == Person(
        name="Zoë Example", age_years=7.5, symptoms=("Dizziness", "Fever"), notes="Two\nlines."
    )
    assert (record.exam.summary.verdict, record.exam.summary.loudest_position) == ("murmur", "mitral")
    takes = record.exam.takes
    assert [
        (take.analysis.position, take.analysis.verdict, len(take.recording.samples)) for take in takes
    ] == [
        ("aortic", "no_murmur", 12_000),
        ("pulmonic", "inconclusive", 8000),
        ("mitral", "murmur", 12_000),
    ]
    assert takes[2].analysis.heart_rate_bpm == pytest.approx(72, abs=2)
    source = simulate(seed=3, rate_hz=2000, duration_s=6, murmur="holosystolic").recording
    assert np.corrcoef(takes[2].recording.samples, source.samples)[0, 1] > 0.999
    # Whatever was stored is still given back, though later releases may add to it.
    stored = json.loads(MEMBERS["exam.json"])["recordings"][2]["analysis"]
    assert all(takes[2].analysis.to_dict()[key] == stored[key] for key in ("murmur_probability", "segments"))


def test_opening_shows_what_was_stored_and_passes_over_unknown_fields():
    assert (
        read_exam(edited("recordings", 0, "analysis", "heart_rate_bpm", 133))
        .exam.takes[0]
        .analysis.heart_rate_bpm
        == 133
    )
    assert read_exam(edited("added_later", [1], **{"thumbnail.png": b""})).exam.summary.verdict == "murmur"


REFUSALS = {
    "not an exam file": ("bad_exam", b"%PDF-1.7"),
    "Choose a .pcg file": ("bad_exam", zipped({"word/document.xml": ""})),
    "incomplete": ("bad_exam", VALID[:-100]),
    "cannot be unpacked": ("bad_exam", VALID[:5000] + b"\0\1\2" + VALID[5003:]),
    "version 2, newer": ("newer_exam", zipped({"exam.json": '{"format_version": 2}'})),
    "unreadable": ("bad_exam", zipped({"exam.json": "[" * 100_000})),
    "wrong 'summary'": ("bad_exam", edited("summary", "murmur_probability", float("nan"))),
    "wrong 'recordings'": ("bad_exam", edited("recordings", 0, "audio", "path", "../../heart.flac")),
    "missing or wrong": ("bad_exam", edited("recordings", 0, "analysis", "segments", 0, "end_s", 1e9)),
    "outside itself": ("bad_exam", zipped({**MEMBERS, "../escaped.txt": "x"})),
    "names a file outside": ("bad_exam", zipped({**MEMBERS, "C:\\escaped.txt": "x"})),
    f"{AORTIC} is missing": ("bad_exam", zipped({"exam.json": MEMBERS["exam.json"]})),
    "not the sound": ("bad_exam", zipped({**MEMBERS, AORTIC: MEMBERS["audio/2-pulmonic.flac"]})),
    "unknown method": ("bad_exam", zipped(MEMBERS, zipfile.ZIP_BZIP2)),
}


@pytest.mark.parametrize("cause", REFUSALS)
def test_a_refusal_names_its_cause(cause):
    code, data = REFUSALS[cause]
    with pytest.raises(pcgweb.PcgError, match=cause) as raised:
        read_exam(data)
    assert raised.value.code == code


def test_an_exam_too_large_to_open_is_not_written(monkeypatch):
    monkeypatch.setattr(exam_file, "MAX_FILE_BYTES", 10_000)
    with pytest.raises(pcgweb.PcgError, match="too large for one exam file"):
        write_exam(mixed_exam())


def _understated_bomb():
    data = zipped({**MEMBERS, AORTIC: bytes(200_000_000)})
    return data.replace((200_000_000).to_bytes(4, "little"), (1000).to_bytes(4, "little"))


def _shared_sound_bomb():
    index = json.loads(MEMBERS["exam.json"])
    take = index["recordings"][0]
    take["audio"] |= {"rate_hz": 48_000, "samples": MAX_SAMPLES}
    take["analysis"]["duration_s"] = MAX_SAMPLES / 48_000
    return edited("recordings", [take] * 8)


@pytest.mark.parametrize(
    ("bomb", "code"),
    [
        (lambda: zipped({"exam.json": b" " * 200_000_000}), "too_large"),
        (_understated_bomb, "bad_exam"),
        (_shared_sound_bomb, "too_large"),
        (lambda: edited("recordings", 0, "analysis", "segments", [{}] * 1_500_000), "too_large"),
        (lambda: edited("recordings", 0, "analysis", "segments", [{}] * 55_000), "too_large"),
        (lambda: edited("recordings", 0, "analysis", "segments", [{}] * 23_500 + [0] * 45_500), "bad_exam"),
        (lambda: zipped({**MEMBERS, **dict.fromkeys(map(str, range(5000)), "")}), "bad_exam"),
    ],
    ids=["index", "false size", "sound", "values", "objects", "faults", "members"],
)
def test_a_bomb_is_refused_before_memory_is_spent(tmp_path, bomb, code):
    path = tmp_path / "bomb.pcg"
    path.write_bytes(bomb())
    assert path.stat().st_size < 1_000_000
    assert capped("exam", "--open", path)[0]["error"]["code"] == code


def opens_or_is_refused(data):
    """The record, after all that is done with an opened exam, or None for a named refusal."""
    try:
        record = read_exam(data)
    except pcgweb.PcgError as error:
        code = error.code
    else:
        json.dumps(record.exam.to_dict(), allow_nan=False)
        assert read_exam(write_exam(record)).exam.to_dict() == record.exam.to_dict()
        assert json.loads(fhir_bundle(record))["entry"]
        for take in record.exam.takes:
            assert "nan" not in circor_tsv(take.analysis) + audacity_labels(take.analysis)
        return record
    assert code in ("bad_exam", "newer_exam", "too_large", "too_long", "empty")
    return None


@settings(max_examples=150)
@given(damaged(VALID))
def test_a_damaged_zip_is_refused_or_unchanged(data):
    if record := opens_or_is_refused(data):
        assert record.exam.to_dict() == read_exam(VALID).exam.to_dict()


@settings(max_examples=100)
@given(st.sampled_from(list(MEMBERS)), st.data())
def test_a_damaged_member_gives_a_result_or_a_named_error(name, data):
    opens_or_is_refused(zipped({**MEMBERS, name: data.draw(damaged(MEMBERS[name]))}))


def _paths(value, path=()):
    children = (
        value.items() if isinstance(value, dict) else enumerate(value[:3]) if isinstance(value, list) else ()
    )
    for key, child in children:
        yield (*path, key)
        yield from _paths(child, (*path, key))


WRONG_VALUES = st.tuples(
    st.sampled_from(list(_paths(json.loads(MEMBERS["exam.json"])))),
    st.sampled_from(
        [None, "", "\ud800", "x" * 5000, -1, 0, 1e308, 10**400, True, [], {}, "0001-01-01T00:00+23:00"]
    ),
)


@settings(max_examples=200)
@given(WRONG_VALUES)
def test_a_wrong_value_gives_a_result_or_a_named_error(change):
    opens_or_is_refused(edited(*change[0], change[1]))


@pytest.mark.parametrize(
    "change",
    [
        ("recordings", 2, "analysis", "rhythm", "systole_s", 1e308),
        ("recordings", 2, "analysis", "warnings", ["\x00王" * 5000]),
        ("recordings", []),
        ("created", "0001-01-01T00:00+23:00"),
    ],
    ids=lambda change: str(change[-2]),
)
def test_an_odd_exam_that_opens_can_be_printed(change):
    record = opens_or_is_refused(edited(*change))
    assert record is None or pdf_report(record).startswith(b"%PDF")


def test_a_version_1_exam_has_a_next_step_and_its_uneven_beats_are_not_passed():
    assert read_exam(VERSION_1).advice.next_step_reasons == ("murmur", "symptoms")
    uneven = read_exam(edited("recordings", 0, "analysis", "rhythm", "irregular", True)).exam.takes[:1]
    advice = pcgweb.Exam.of(uneven).advise()
    assert (advice.rhythm.kind, advice.next_step, *advice.next_step_reasons) == (
        None,
        "retake",
        "uneven_rhythm",
    )


def test_beat_intervals_that_do_not_fit_the_sound_are_refused():
    with pytest.raises(pcgweb.PcgError, match="damaged"):
        read_exam(
            edited("recordings", 0, "analysis", "rhythm", "intervals", [{"start_s": 1, "end_s": 1e300}])
        )
