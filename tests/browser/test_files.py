"""Files as people have them, and an exam that keeps them all."""

import io
import json
import re

import numpy as np
import pypdf
import pytest
import scipy.io
from playwright.sync_api import expect

from pcgweb.audio.encode import encode
from pcgweb.exam.file import read_exam
from pcgweb.simulator import simulate
from tests.browser.driver import (
    alert,
    arrive,
    begin,
    button,
    choose,
    download,
    exam_files,
    figure,
    heart_file,
    reload,
    upload,
    verdict,
)

POSITIONS = ("Aortic", "Pulmonic", "Tricuspid", "Mitral")


def pdf_text(page):
    pages = pypdf.PdfReader(io.BytesIO(download(page, "PDF report")[1])).pages
    return " ".join(" ".join(each.extract_text() for each in pages).split())


def pcm(seed, **options):
    """Eight seconds of 16-bit samples at 2 kHz."""
    samples = simulate(seed=seed, duration_s=8, rate_hz=2000, **options).recording.samples
    return np.round(samples * 30_000).astype("<i2")


def test_a_guided_exam_of_four_m4a_files_reaches_its_summary_and_its_pdf(server, visit, tmp_path):
    page = visit(server, width=390)
    begin(page)
    for seed, position in enumerate(POSITIONS, 1):
        murmur = "holosystolic" if position == "Mitral" else None
        file = tmp_path / f"New Recording {seed}.m4a"
        file.write_bytes(
            encode(simulate(seed=seed, duration_s=10, rate_hz=44_100, murmur=murmur).recording, "m4a")
        )
        arrive(page, position)
        upload(page, file)
        expect(verdict(page)).to_have_text("Murmur heard" if murmur else "No murmur heard")
        figure(page)
        button(page, "Next").click()
    arrive(page, "Summary")
    basis = "Heard at the mitral position. This rests on 4 of 4 positions."
    expect(page.locator(".pcg-verdict")).to_contain_text(basis)
    text = pdf_text(page)
    for words in ("Murmur heard", basis, *POSITIONS):
        assert words in text


def test_records_tables_and_raw_samples_are_read_once_the_page_has_asked_what_they_lack(
    server, visit, tmp_path
):
    (tmp_path / "rec_Aor.hea").write_text("rec_Aor 1 2000 16000\nrec_Aor.dat 16 30000 16 0 0 0 0 PCG\n")
    (tmp_path / "rec_Aor.dat").write_bytes(pcm(1).tobytes())
    rows = (f"{number / 2000:.4f};{value}".replace(".", ",") for number, value in enumerate(pcm(2)))
    (tmp_path / "Pulmonary area.csv").write_text("\n".join(["time;pcg", *rows]))
    scipy.io.savemat(tmp_path / "LLSB.mat", {"front": pcm(3), "back": pcm(5)[::-1], "fs": 2000})
    (tmp_path / "APEX.raw").write_bytes(
        pcm(4, murmur="holosystolic", heart_rate_bpm=80, irregularity=0).tobytes()
    )
    page = visit(server)
    upload(
        page,
        *(tmp_path / name for name in ("rec_Aor.dat", "rec_Aor.hea", "Pulmonary area.csv")),
        tmp_path / "APEX.raw",
        tmp_path / "LLSB.mat",
    )

    arrive(page, "Which signal")
    choose(page, "The heart sound", "front")
    button(page, "Read the file").click()
    arrive(page, "What is the sample rate?")
    expect(page.locator(".st-key-card_asked li")).to_have_text(["APEX.raw"])
    button(page, "I do not know").click()
    arrive(page, "Summary")
    expect(page.locator(".pcg-verdict")).to_contain_text("3 of 4 positions")
    expect(page.locator(".st-key-card_overall")).to_contain_text("leaves out 1 file")
    expect(alert(page)).to_contain_text("APEX.raw could not be read")

    reload(page, "Summary")
    button(page, "Give the sample rate").click()
    page.get_by_label("Sample rate in Hz").fill("2")
    button(page, "Read the file").click()
    expect(alert(page)).to_contain_text("must be from 500 to 192000 Hz")
    arrive(page, "What is the sample rate?")
    page.get_by_label("Sample rate in Hz").fill("2000")
    page.keyboard.press("Enter")
    arrive(page, "Summary")
    expect(page.locator(".pcg-verdict")).to_contain_text("Heard at the mitral position. This rests on 4 of 4")
    expect(page.locator(".st-key-card_position_mitral")).to_contain_text("80 bpm")
    expect(page.get_by_role("alert")).to_have_count(0)


def test_unread_files_and_a_repeated_sound_do_not_make_an_exam(server, visit, tmp_path):
    files = exam_files(tmp_path, murmur=False)
    for file in files[1:]:
        file.write_bytes(b"%PDF-1.7\n" + bytes(200))
    page = visit(server)
    upload(page, *files)
    arrive(page, "Summary")
    reload(page, "Summary")
    expect(verdict(page)).to_have_text("Could not tell")
    names = [file.name for file in files[1:]]
    assert [unread.file for unread in read_exam(download(page, "Exam file")[1]).exam.unread] == names
    for text in (pdf_text(page), json.dumps(json.loads(download(page, "FHIR bundle")[1]))):
        assert [name for name in names if name not in text] == []

    button(page, "Remove from the exam").first.click()
    expect(alert(page)).to_contain_text(names[1:])
    expect(page.get_by_role("alert")).to_have_count(2)
    for file in files[1:]:
        file.write_bytes(files[0].read_bytes())
    button(page, "Home").click()
    arrive(page, "Check a heart")
    upload(page, *files[1:])
    arrive(page, "Summary")
    expect(page.locator(".st-key-card_overall")).to_contain_text(re.compile("1 of 4 positions.*same sound"))
    expect(page.locator(".st-key-positions .pcg-chip")).to_have_text(
        ["No murmur heard"] + ["Not counted"] * 3
    )
    expect(
        page.get_by_alt_text(
            "Aortic: No murmur heard. Chance of a murmur: under 1%. Pulmonic: Could not tell."
        )
    ).to_be_visible()
    expect(page.get_by_role("alert")).to_have_count(0)


def test_a_reload_keeps_further_replaced_and_earlier_recordings(server, visit, tmp_path):
    def files(*names, first_seed):
        return [
            heart_file(
                tmp_path / name, seed=seed, duration_s=6, murmur="holosystolic" if "Erb" in name else None
            )
            for seed, name in enumerate(names, first_seed)
        ]

    page = visit(server)
    upload(page, *files("old AV.wav", "MV_1.wav", "MV_2.wav", "Erb.wav", first_seed=1))
    expect(verdict(page)).to_have_text("Murmur heard")
    (tmp_path / "earlier.pcg").write_bytes(download(page, "Exam file")[1])
    button(page, "Home").click()
    arrive(page, "Check a heart")
    upload(page, *files("new AV.wav", first_seed=5), tmp_path / "earlier.pcg")
    arrive(page, "Summary")
    before = read_exam(download(page, "Exam file")[1]).exam
    assert sorted(take.file for take in before.takes) == ["Erb.wav", "MV_1.wav", "MV_2.wav", "new AV.wav"]

    reload(page, "Summary")
    after = read_exam(download(page, "Exam file")[1]).exam
    assert after.to_dict() == before.to_dict()
    for one, other in zip(before.takes, after.takes, strict=True):
        assert np.array_equal(one.recording.samples, other.recording.samples)
    expect(page.get_by_role("row", name="Overall").locator(".pcg-chip")).to_have_text(["Murmur heard"] * 2)

    button(page, "Correct the positions").click()
    arrive(page, "Match recordings")
    expect(page.locator(".st-key-card_matching bdi").last).to_have_text("old AV.wav")
    choose(page, "Position of recording 4", "Leave out")
    button(page, "Use these positions").click()
    arrive(page, "Summary")
    expect(verdict(page)).to_have_text("No murmur heard")
    expect(page.locator(".st-key-card_overall")).to_contain_text("A murmur was heard in Erb.wav")


@pytest.mark.slow
def test_a_full_tab_keeps_the_murmur_and_counts_what_it_lost_as_tried(server, visit, tmp_path):
    *normal, murmur = exam_files(tmp_path)
    page = visit(server)
    upload(page, *normal)
    arrive(page, "Summary")
    page.wait_for_function("sessionStorage['pcgweb.exam.tricuspid']")
    page.evaluate("""() => {
        sessionStorage.ballast = '';
        for (let size = 2 ** 22; size > 100; size /= 2) {
            try { sessionStorage.ballast += 'x'.repeat(size); } catch {}
        }
    }""")
    button(page, "Home").click()
    arrive(page, "Check a heart")
    upload(page, murmur)
    expect(page.get_by_text("no room to keep a recording").first).to_be_visible()
    arrive(page, "Summary")
    reload(page, "Summary")
    expect(verdict(page)).to_have_text("Murmur heard")
    expect(page.get_by_text(re.compile("This tab kept [23] of your 4 recordings"))).to_be_visible()
    expect(page.get_by_role("alert").filter(has_text="tricuspid.wav")).to_contain_text("did not keep it")
