"""The pages for people with a keyboard alone, a screen reader or a narrow screen."""

from importlib.util import find_spec
from pathlib import Path

import pytest
from playwright.sync_api import expect

from pcgweb.exam.file import read_exam
from tests.browser.driver import (
    arrive,
    begin,
    button,
    exam_files,
    figure,
    go,
    heading,
    heart_file,
    settle,
    switch,
    upload,
    verdict,
)

AXE = Path(find_spec("axe_playwright_python").origin).with_name("axe.min.js")

SERIOUS = """async () => (await axe.run()).violations
    .filter(violation => ['serious', 'critical'].includes(violation.impact))
    .flatMap(violation => violation.nodes.map(node => `${violation.id}: ${node.html.slice(0, 200)}`))"""
OVERFLOWING = """() => [...document.querySelectorAll('.stHtml *, .stButton button, .js-plotly-plot, canvas')]
    .filter(element => element.getBoundingClientRect().right > innerWidth)
    .map(element => element.outerHTML)"""


def test_no_screen_has_a_serious_violation_or_spills_over(server, visit, tmp_path, width):
    page = visit(server, width=width)
    page.add_script_tag(path=AXE)
    faults = {}

    def inspect(title):
        arrive(page, title)
        page.wait_for_function("document.getAnimations().every(one => one.playState !== 'running')")
        faults[f"{len(faults)} {title}"] = page.evaluate(SERIOUS) + page.evaluate(OVERFLOWING)

    inspect("Check a heart")
    button(page, "Yes, one of these").click()
    inspect("Call emergency services")
    button(page, "Back").click()
    begin(page)
    inspect("Aortic")
    unread = tmp_path / f"{'a long name ' * 4}{'x' * 80} aortic.raw"
    unread.write_bytes(heart_file(tmp_path / "card.wav", seed=5).read_bytes()[44:])
    upload(page, *exam_files(tmp_path), unread, heart_file(tmp_path / "Erb.wav", seed=6))
    inspect("What is the sample rate?")
    button(page, "I do not know").click()
    figure(page)
    go(page, "Summary")
    page.get_by_text("Add a name").click()
    switch(page, "Clinician view")
    expect(page.get_by_text("Second stage")).to_be_visible()
    inspect("Summary")
    go(page, "Mitral")
    figure(page)
    inspect("Mitral")
    go(page, "Summary")
    button(page, "Correct the positions").click()
    inspect("Match recordings")
    button(page, "Accuracy").click()
    inspect("Accuracy")
    assert {screen: found for screen, found in faults.items() if found} == {}


def press(page, name):
    """Tab to the button of this name, and press Enter."""
    target = button(page, name).filter(visible=True).first
    target.wait_for()
    settle(page)
    element = target.element_handle()
    for _ in range(60):
        page.keyboard.press("Tab")
        if element.evaluate("element => element.matches(':focus')"):
            page.keyboard.press("Enter")
            return
    raise AssertionError(f"The Tab key does not reach {name}")


@pytest.mark.slow
def test_an_exam_is_finished_by_keyboard_alone(server, visit, tmp_path, width):
    page = visit(server, width=width)
    press(page, "No, start the exam")
    for file in exam_files(tmp_path):
        arrive(page, file.stem.capitalize())
        expect(heading(page)).to_be_focused()
        with page.expect_file_chooser() as chooser:
            press(page, "Upload")
        chooser.value.set_files(file)
        figure(page)
        press(page, "Next")
    arrive(page, "Summary")
    expect(verdict(page)).to_have_text("Murmur heard")
    with page.expect_download() as started:
        press(page, "Exam file")
    assert len(read_exam(started.value.path()).exam.takes) == 4
    press(page, "Open mitral")
    figure(page)
    press(page, "Play")
    expect(button(page, "Pause")).to_be_focused()
    press(page, "Delete my recordings")
    press(page, "Yes, delete for good")
    expect(page.get_by_text("Your recordings were deleted")).to_be_visible()
