import json

from playwright.sync_api import expect

from pcgweb.analysis import analyze
from pcgweb.exam.exam import Exam, Take
from pcgweb.exam.file import read_exam, write_exam
from pcgweb.exam.record import ExamRecord
from pcgweb.screening.findings import Verdict
from pcgweb.simulator import simulate
from tests.browser.driver import alert, arrive, button, download, exam_files, figure, go, upload, verdict

NAME = "Zoë <b>**Łukasz**</b> 王"


def saved(path, *takes):
    path.write_bytes(write_exam(ExamRecord.of(Exam.of(takes))))
    return path


def test_an_exam_is_downloaded_and_opens_whole_for_another_visitor(server, visit, tmp_path, width):
    page = visit(server, width=width)
    upload(page, *exam_files(tmp_path))
    page.get_by_text("Add a name, age, symptoms or notes").click()
    page.get_by_label("Age in years").fill("7")
    page.get_by_label("Name", exact=True).fill(NAME)
    page.get_by_label("Notes", exact=True).fill("After a cold")
    name, content = download(page, "Exam file")
    assert name.endswith(".pcg")
    person = read_exam(content).person
    assert (person.name, person.age_years, person.notes) == (NAME, 7, "After a cold")
    assert download(page, "PDF report")[1].startswith(b"%PDF")
    assert json.loads(download(page, "FHIR bundle")[1])["resourceType"] == "Bundle"

    (tmp_path / name).write_bytes(content)
    other = visit(server, width=width)
    upload(other, tmp_path / name)
    expect(verdict(other)).to_have_text("Murmur heard")
    expect(other.locator(".st-key-card_opened")).to_contain_text(NAME)
    go(other, "Mitral")
    figure(other)
    segments = read_exam(content).exam.takes[3].analysis.segments
    assert download(other, "Audacity labels")[1].count(b"\n") >= len(segments) > 40
    assert download(other, "Segments as CirCor")[0] == "mitral.tsv"


def test_an_opened_exam_shows_its_stored_results_until_asked_again(server, visit, tmp_path):
    normal, murmur = simulate(seed=1).recording, simulate(seed=1, murmur="holosystolic").recording
    stored = analyze(murmur, "mitral")
    assert stored.verdict is Verdict.MURMUR
    page = visit(server)
    upload(page, saved(tmp_path / "old.pcg", Take(normal, stored)))
    expect(verdict(page)).to_have_text("Murmur heard")
    page.wait_for_function("sessionStorage.getItem('pcgweb.exam.mitral')")
    page.reload()
    expect(page.get_by_text("results stored in the file")).to_be_visible()
    button(page, "Analyse again").click()
    expect(verdict(page)).to_have_text("No murmur heard")


def test_recordings_without_a_position_open_too(server, visit, tmp_path):
    murmur = simulate(seed=1, murmur="holosystolic").recording
    page = visit(server)
    upload(page, saved(tmp_path / "old.pcg", Take(murmur, analyze(murmur))))
    expect(page.locator(".st-key-card_further .pcg-answer")).to_have_text("Murmur heard")
    figure(page)


def test_an_earlier_exam_is_shown_beside_todays(server, visit, tmp_path):
    normal = simulate(seed=1).recording
    earlier = saved(tmp_path / "earlier.pcg", Take(normal, analyze(normal, "mitral")))
    (tmp_path / "damaged.pcg").write_bytes(earlier.read_bytes()[:2000])
    page = visit(server)
    upload(page, *exam_files(tmp_path))
    arrive(page, "Summary")
    upload(page, tmp_path / "damaged.pcg")
    expect(alert(page)).to_contain_text("damaged")
    arrive(page, "Summary")
    upload(page, earlier)
    expect(page.get_by_role("row", name="Mitral").locator(".pcg-chip")).to_have_text(
        ["No murmur heard", "Murmur heard"]
    )
    go(page, "Mitral")
    expect(page.locator(".pcg-timeline[data-drawn]")).to_have_count(2)
    expect(page.locator(".pcg-pair img")).to_have_count(2)
