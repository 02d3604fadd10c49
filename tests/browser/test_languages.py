"""The pages in six languages."""

import re

import pytest
from playwright.sync_api import expect

from pcgweb.exam.file import read_exam
from pcgweb.language import language_codes, tr, use_language
from tests.browser.driver import (
    choose,
    download,
    exam_files,
    figure,
    heading,
    heart_file,
    settle,
    upload,
    verdict,
)
from tests.browser.test_access import AXE, OVERFLOWING, SERIOUS

# All that a person reads or a screen reader says, in the shadow trees too.
_READ = """() => {
    const found = [];
    const walk = node => {
        if (node.nodeType === Node.TEXT_NODE) return found.push(node.data);
        if (node.matches?.('style, script, [translate=no], option[lang]')) return;
        if (node.checkVisibility?.() === false && getComputedStyle(node).display !== 'contents') return;
        found.push(...['alt', 'aria-label', 'placeholder', 'title'].map(name => node.getAttribute?.(name)));
        [...node.childNodes, ...(node.shadowRoot?.childNodes ?? [])].forEach(walk);
    };
    walk(document.body);
    return [document.title, ...found.filter(Boolean)];
}"""
_CUT_SHORT = """() => [...document.querySelectorAll('button p, label p')]
    .filter(text => text.checkVisibility() && text.closest('button, label').clientWidth > 1)
    .filter(text => [text, text.parentNode].some(box => box.scrollWidth > box.clientWidth + 1))
    .map(text => text.textContent)"""
_BROKEN_WORDS = """() => [...document.querySelectorAll('button p')]
    .filter(text => !/[\\s-]/.test(text.textContent))
    .filter(text => {
        const range = document.createRange();
        range.selectNodeContents(text);
        return new Set([...range.getClientRects()].map(line => line.top)).size > 1;
    })
    .map(text => text.textContent)"""
_NAMES = re.compile(
    r"16-bit signed, mono|\w+\.(wav|raw)|\.(pcg|hea|tsv)|\w+-(forest|cnn|lstm)(-lstm)?"
    r"|pcgweb|CirCor|CinC|Audacity|PhysioNet|iPhone|Yaseen|Streamlit|[A-Z][A-Z0-9-]+|kHz|Enter|(?<=\W)[a-z](?=\W)"
)


def in_language(code, text, **values):
    with use_language(code):
        return tr(text, **values)


def switch_to(page, code):
    page.locator(".st-key-language_switch select").select_option(code)
    expect(page.locator("html")).to_have_attribute("lang", re.compile(code))
    settle(page)


def press(page, key):
    """By its key, which every language shares."""
    before = page.locator("[data-moves]").get_attribute("data-moves")
    page.locator(f".st-key-{key} button").first.click()
    expect(page.locator("[data-moves]")).not_to_have_attribute("data-moves", before)
    settle(page)


def english_in(page):
    return [text for text in page.evaluate(_READ) if re.search("[A-Za-z]{3,}", _NAMES.sub("", text))]


def test_each_visitor_has_a_language_and_changing_it_loses_nothing(server, visit, tmp_path):
    page, other = visit(server, locale="pt-BR"), visit(server, locale="pt-BR", path="/?lang=hi")
    expect(heading(page)).to_have_text(in_language("pt", "Check a heart for a murmur"))
    expect(heading(other)).to_have_text(in_language("hi", "Check a heart for a murmur"))
    upload(page, *exam_files(tmp_path), heart_file(tmp_path / "x.wav", seed=7))
    choose(
        page, in_language("pt", "Position of recording {number}", number=5), in_language("pt", "Leave out")
    )
    switch_to(page, "fr")
    expect(page.locator(".st-key-card_matching").get_by_role("combobox").last).to_have_value(
        in_language("fr", "Leave out")
    )
    press(page, "match")
    page.locator(".st-key-details summary").click()
    choose(page, in_language("fr", "Symptoms"), in_language("fr", "Fever"))
    page.keyboard.press("Escape")
    page.get_by_label(in_language("fr", "Notes"), exact=True).fill("Depuis lundi")
    page.locator(".st-key-language_switch select").focus()
    switch_to(page, "en")
    expect(page.get_by_label("Notes", exact=True)).to_have_value("Depuis lundi")
    expect(page.locator("[class*=st-key-symptoms_]")).to_contain_text("Fever")
    expect(page.get_by_test_id("stFileUploaderDropzone").first).to_contain_text("per file")
    saved = tmp_path / "exam.pcg"
    saved.write_bytes(download(page, "Exam file")[1])
    record = read_exam(saved)
    assert (len(record.exam.takes), record.person.symptoms) == (4, ("Fever",))

    switch_to(page, "id")
    page.reload()
    expect(verdict(page)).to_have_text(in_language("id", "Murmur heard"))
    upload(other, saved)
    expect(verdict(other)).to_have_text(in_language("hi", "Murmur heard"))
    expect(other.locator(".st-key-card_opened")).to_contain_text(in_language("hi", "Fever"))


@pytest.mark.slow
def test_every_screen_is_translated_and_fits_a_narrow_phone(server, visit, tmp_path):
    page = visit(server, width=320, path="/?lang=hi")
    page.set_viewport_size({"width": 320, "height": 640})
    page.add_script_tag(path=AXE)
    faults = {}

    def inspect(screen, *, first_screen=(), english=True):
        for code in sorted(language_codes(), key=lambda code: code == "hi"):
            switch_to(page, code)
            found = page.evaluate(OVERFLOWING) + page.evaluate(_CUT_SHORT) + page.evaluate(_BROKEN_WORDS)
            for selector in first_screen:
                box = page.locator(selector).bounding_box()
                found += [selector] * (not 0 < box["y"] + box["height"] <= 640)
            faults[screen, code] = found
        page.wait_for_function("document.getAnimations().every(one => one.playState !== 'running')")
        faults[screen, "hi"] += page.evaluate(SERIOUS) + english_in(page) * english

    inspect("welcome")
    press(page, "emergency")
    inspect("emergency")
    press(page, "back")
    press(page, "begin")
    inspect("recorder")
    unread = tmp_path / "aortic.raw"
    unread.write_bytes(heart_file(tmp_path / "card.wav", seed=5).read_bytes()[44:])
    upload(page, *exam_files(tmp_path), unread)
    page.locator(".st-key-card_asked").wait_for()
    inspect("question")
    press(page, "cancel")
    press(page, "step_summary")
    inspect("summary", first_screen=(".pcg-next-step", ".pcg-verdict .pcg-answer"))
    press(page, "correct")
    inspect("matching")
    press(page, "cancel")
    press(page, "step_mitral")
    figure(page)
    page.locator(".st-key-clinician label").click()
    page.locator(".pcg-features, .st-key-evidence_figure").first.wait_for()
    inspect("result")
    press(page, "accuracy")
    # It credits the data sets and their authors by name.
    inspect("accuracy", english=False)
    faulty = {place: found for place, found in faults.items() if found}
    assert not faulty, str(faulty)
