"""Each position's risk, and going on to the next person."""

import numpy as np
import soundfile
from playwright.sync_api import expect

from pcgweb.exam.file import read_exam
from tests.browser.driver import (
    alert,
    arrive,
    button,
    download,
    exam_files,
    heart_file,
    reload,
    settle,
    upload,
)

_BAR = """bar => ['b', 'i'].map(part => {
    const [whole, box] = [bar, bar.querySelector(part)].map(each => each.getBoundingClientRect());
    return (box.right - whole.left) / whole.width;
})"""


def test_each_position_shows_its_risk_and_the_next_person_starts_clean(server, visit, tmp_path):
    page = visit(server, width=390)
    files = exam_files(tmp_path)
    soundfile.write(files[1], np.zeros(20_000), 2000)
    page.get_by_label("Age in years").fill("9")
    page.keyboard.press("Enter")
    upload(page, *files)
    arrive(page, "Summary")
    aortic, pulmonic, _, mitral = (page.locator(f".st-key-card_position_{file.stem}") for file in files)
    expect(aortic).to_contain_text("Low: under the threshold of 25%")
    expect(aortic).to_contain_text("Signal: Good")
    expect(mitral).to_contain_text("High: over the threshold of 25%")
    low, threshold = aortic.locator(".pcg-bar").evaluate(_BAR)
    assert low < 0.2 < threshold < 0.3 < mitral.locator(".pcg-bar").evaluate(_BAR)[0]
    expect(pulmonic).to_contain_text("Could not tell")
    expect(pulmonic).not_to_contain_text("%")
    assert page.locator(".pcg-chest").get_attribute("alt").count("Chance of a murmur") == 3
    expect(page.get_by_role("img", name="The scalogram of the")).to_have_count(4)
    expect(page.locator(".st-key-card_clinician")).to_contain_text("FHIR bundle")

    button(page, "Next person").click()
    expect(alert(page)).to_contain_text("neither saved nor sent")
    button(page, "Keep this exam").click()
    download(page, "Exam file")
    page.get_by_text("Add a name").click()
    page.get_by_label("Name", exact=True).fill("First Pupil")
    page.keyboard.press("Enter")
    settle(page)
    button(page, "Next person").click()
    expect(alert(page)).to_contain_text("has changed since")
    download(page, "PDF report")
    button(page, "Next person").click()
    arrive(page, "Check a heart")
    expect(page.get_by_label("Age in years")).to_have_value("")
    page.wait_for_function("!/First Pupil|mitral/.test(JSON.stringify(Object.entries(sessionStorage)))")

    reload(page, "Check a heart")
    upload(page, heart_file(tmp_path / "aortic 2.wav", seed=9))
    arrive(page, "Summary")
    record = read_exam(download(page, "Exam file")[1])
    assert [take.file for take in record.exam.takes] == ["aortic 2.wav"]
    assert (record.person.name, record.person.age_years) == ("", None)
