import logging
from datetime import UTC, datetime, timedelta
from functools import cache

import numpy as np
import pytest

from pcgweb.audio.encode import encode
from pcgweb.errors import PcgError
from pcgweb.exam.file import read_exam, write_exam
from pcgweb.export.fhir import fhir_bundle
from pcgweb.export.pdf import pdf_report
from pcgweb.recording import Position, Recording
from pcgweb.screening.findings import Verdict
from pcgweb.simulator import simulate
from pcgweb.ui.state import ingest as ingest_module
from pcgweb.ui.state import page_state, uploads
from pcgweb.ui.state.ingest import Pick, Picker, ingest, read_again
from pcgweb.ui.state.page_state import PageState, Screen

PDF = b"%PDF-1.7\n" + bytes(200)


@cache
def heart(seed, murmur=False):
    return simulate(seed=seed, duration_s=6, murmur="holosystolic" if murmur else None).recording


def wav(seed, murmur=False):
    return encode(heart(seed, murmur), "wav")


def raw(seed, murmur=False):
    return np.round(heart(seed, murmur).samples * 30_000).astype("<i2").tobytes()


def give(page, files, *, on=None):
    ingest(page, Pick(Picker.RECORDINGS, on or page.step, list(files.items())))
    return page


def answer(page):
    return page.own.exam().summary.verdict


def said(page):
    return " ".join(text for text, _ in page.notices)


@pytest.mark.parametrize("murmur_first", [True, False])
def test_two_files_of_one_position_both_count(murmur_first):
    page = give(PageState(), {"PV_1.wav": wav(1, murmur_first), "PV_2.wav": wav(2, not murmur_first)})
    assert (page.step, answer(page), len(page.own.counted)) == (Screen.SUMMARY, Verdict.MURMUR, 2)
    assert page.own.takes[Position.PULMONIC].analysis.verdict is Verdict.MURMUR
    page.own.put(Position.PULMONIC, page.own.further[0])
    assert page.own.verdicts() == {Position.PULMONIC: Verdict.NO_MURMUR}


def test_a_file_with_no_position_counts_before_it_is_matched():
    page = give(PageState(), {"aortic.wav": wav(1), "memo.wav": wav(2, murmur=True)})
    assert (page.step, answer(page)) == (Screen.MATCHING, Verdict.MURMUR)


def test_another_site_is_not_asked_about():
    page = give(PageState(), {"aortic.wav": wav(1), "Erb's point.wav": wav(2)})
    assert (page.step, page.own.further[0].analysis.position) == (Screen.SUMMARY, None)


def test_an_unread_file_leaves_the_record_only_when_that_file_is_read():
    page = PageState()
    for position, data in [(Position.AORTIC, PDF), (Position.AORTIC, PDF), (Position.MITRAL, wav(1))]:
        page.go(position)
        give(page, {"audio.wav": data})
    assert [(each.file, each.position) for each in page.own.unread] == [("audio.wav", Position.AORTIC)]
    assert page.own.verdicts()[Position.AORTIC] is Verdict.INCONCLUSIVE
    page.go(Position.AORTIC)
    assert give(page, {"other.wav": wav(2)}).own.unread
    assert not give(page, {"audio.wav": wav(3)}).own.unread


def test_an_exam_of_unread_files_alone_can_be_handed_on():
    record = give(PageState(), {"mitral.wav": PDF}).own.record()
    assert read_exam(write_exam(record)).exam.summary.verdict is Verdict.INCONCLUSIVE
    assert b"mitral.wav" in fhir_bundle(record)
    assert pdf_report(record).startswith(b"%PDF")


def test_unread_files_change_an_opened_exams_answer():
    saved = write_exam(give(PageState(), {"aortic.wav": wav(1)}).own.record())
    page = give(PageState(), {"saved.pcg": saved})
    assert page.own.record().analysed == read_exam(saved).analysed is not None
    assert answer(page) is Verdict.NO_MURMUR
    assert answer(give(page, {"mitral.wav": PDF, "tricuspid.wav": PDF})) is Verdict.INCONCLUSIVE


def test_the_most_that_the_page_counts_can_be_saved_and_more_is_refused():
    page = give(PageState(), {f"{p}.wav": wav(seed) for seed, p in enumerate(Position)})
    give(page, {f"{seed}.wav": wav(seed % 4) for seed in range(12)})
    with pytest.raises(PcgError, match="12 further recordings"):
        give(page, {"one more.wav": wav(1)})
    assert len(read_exam(write_exam(page.own.record())).exam.takes) == 16


def test_a_signal_file_goes_with_its_header_and_does_not_count_towards_the_limit():
    files = {}
    for number in range(7):
        files[f"R{number}.DAT"] = raw(number % 4)
        files[f"r{number}.hea"] = f"r{number} 1 4000\nr{number}.dat 16 30000 16 0 0 0 0 PCG\n".encode()
    own = give(PageState(), files).own
    assert ([take.file for take in own.counted], own.unread) == ([f"r{n}.hea" for n in range(7)], ())
    assert "r0.dat" in said(give(PageState(), {"r0.hea": files["r0.hea"]}))


def test_a_rate_is_given_to_the_file_on_its_position():
    page = give(PageState(step=Position.TRICUSPID), {"card.raw": raw(1, murmur=True)})
    assert (page.step, answer(page)) == (Screen.QUESTION, Verdict.INCONCLUSIVE)
    read_again(page, [page.own.questions[0].upload.model_copy(update={"rate_hz": 4000})])
    assert (page.step, page.own.unread, page.own.questions) == (Position.TRICUSPID, (), ())
    assert page.own.verdicts() == {Position.TRICUSPID: Verdict.MURMUR}


@pytest.mark.parametrize("data", [wav(1), raw(1), PDF], ids=["read", "asked about", "refused"])
def test_a_late_file_is_announced_and_does_not_take_the_emergency_screen_away(data):
    page = give(PageState(step=Screen.EMERGENCY), {"late": data}, on=Position.MITRAL)
    assert (page.step, page.moves, list(page.own.verdicts())) == (Screen.EMERGENCY, 0, [Position.MITRAL])
    assert said(page).startswith("late ")


def test_a_tap_clears_only_the_notices_that_were_shown():
    page = give(PageState(), {"a.wav": PDF})
    page.notices_shown = 1
    give(page, {"b.wav": PDF}, on=Position.AORTIC).go(Screen.ACCURACY)
    assert [text.split()[0] for text, _ in page.notices] == ["b.wav"]


def test_a_fault_in_reading_one_file_costs_no_other_and_logs_no_name(monkeypatch, caplog):
    load = uploads.load

    def faulty(data, **options):
        if data == PDF:
            raise KeyError("Jane " + "Doe")
        return load(data, **options)

    monkeypatch.setattr(uploads, "load", faulty)
    with caplog.at_level(logging.ERROR):
        own = give(PageState(), {"aortic.wav": PDF, "mitral.wav": wav(1)}).own
    assert ([each.code for each in own.unread], list(own.takes)) == (["unexpected"], [Position.MITRAL])
    assert "KeyError" in caplog.text
    assert "Jane Doe" not in caplog.text


@pytest.fixture
def page(monkeypatch):
    page = PageState()
    for module in (ingest_module, page_state):
        monkeypatch.setattr(module, "current_page", lambda: page)
    return page


def test_a_live_recording_keeps_the_time_at_which_it_began(page):
    before = datetime.now(UTC)
    ingest_module.on_recorded(Position.AORTIC, heart(1), False)
    ended = read_exam(write_exam(page.own.record())).exam.takes[0].recorded + timedelta(seconds=6)
    assert before.replace(microsecond=0) <= ended <= datetime.now(UTC)


def test_an_upload_has_the_time_that_it_states_or_none():
    assert give(PageState(), {"aortic.wav": wav(1)}).own.counted[0].recorded is None
    stated = datetime(2020, 5, 17, 9, 30, tzinfo=UTC)
    long = Recording(np.zeros(3_100_000, np.float32), 48_000, recorded=stated)
    assert uploads.take_of(long, None).recorded == stated


def test_running_out_of_memory_on_a_tap_is_named(page):
    page_state.action(lambda: np.empty(2**60, np.uint8))()
    assert "ran out of memory" in said(page)


def test_hands_free_moves_on_only_from_a_recording_that_was_judged(page):
    ingest_module.on_recorded(Position.AORTIC, heart(1), True)
    assert page.step is Position.PULMONIC
    ingest_module.on_recorded(Position.PULMONIC, Recording(np.zeros(24_000, np.float32), 4000), True)
    assert page.step is Position.PULMONIC
