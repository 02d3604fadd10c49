"""Spoken guidance, and the questions before the first position. test_capture.py has a whole spoken exam."""

import pytest
from playwright.sync_api import expect

from pcgweb.hosting.assets import script
from tests.browser.driver import arrive, begin, button, go, reload, settle
from tests.browser.microphone import HELD, as_microphone, card, expect_card, heart, start
from tests.browser.rig import launch_chromium, new_page
from tests.browser.test_access import AXE, OVERFLOWING, SERIOUS
from tests.browser.voice import LOCAL, REMOTE, assert_no_speech_was_sent, said, with_voices

# Has the coach hear talking for as long as a recording runs.
TALK_OVER_RECORDINGS = """() => {
const parse = JSON.parse;
JSON.parse = (...text) => {
  const value = parse(...text);
  const advice = (value?.progress ?? value)?.advice;
  if (advice && window.pcgwebRecorderPhase === "recording") advice.cue = "talking";
  return value;
};
}"""


@pytest.fixture(scope="module")
def listener(playwright, tmp_path_factory):
    microphone = as_microphone(heart(), tmp_path_factory.mktemp("microphone"))
    with launch_chromium(playwright, microphone=microphone) as browser:
        yield browser


@pytest.fixture(scope="module")
def voice_page(listener):
    """A blank page that has the recorder's voice.js, the stand-in engine, and a clock to wind on."""
    page = new_page(listener)
    page.clock.install()
    with_voices(LOCAL)(page)
    page.goto("about:blank")
    load = "async (js) => { window.module = await import('data:text/javascript,' + encodeURIComponent(js)) }"
    page.evaluate(load, script("voice.js"))
    page.clock.pause_at(page.evaluate("Date.now()") / 1000 + 60)
    return page


@pytest.mark.parametrize(
    ("locale", "preferred", "voices", "chosen"),
    [
        ("en", [], ["en-US remote"], None),
        ("hi", [], ["en-US", "hi-IN remote"], None),
        ("hi", [], ["en-US", "hi-IN remote", "hi_IN"], "hi_IN"),
        ("id", [], ["en-IN", "in_ID"], "in_ID"),
        ("es", [], ["est-EST", "spa-MEX"], "spa-MEX"),
        ("pt-BR", [], ["pt-PT", "pt-BR"], "pt-BR"),
        ("fr", ["en-US", "fr-CA"], ["fr-FR", "fr-CA"], "fr-CA"),
        ("en", ["en-US"], ["en-US com.apple.speech.synthesis.voice.Bells", "en-GB"], "en-GB"),
    ],
)
def test_the_voice_is_the_devices_own_and_speaks_the_language(voice_page, locale, preferred, voices, chosen):
    voices = [{"voiceURI": v, "lang": v.split()[0], "localService": "remote" not in v} for v in voices]
    choose = "(given) => module.localVoice(...given)?.voiceURI"
    assert voice_page.evaluate(choose, [voices, locale, preferred]) == chosen


@pytest.mark.parametrize(
    ("manner", "sentences", "usable"),
    [("ends", 2, True), ("never ends", 2, True), ("never starts", 1, False), ("fails", 1, False)],
)
def test_no_engine_holds_the_recorder_up_or_speaks_on_once_it_is_let_go(
    voice_page, manner, sentences, usable
):
    voice_page.evaluate(
        """(manner) => {
            Object.assign(speech, { manner, log: [{ tapped: true }] });
            window.voice = new module.Voice(() => {});
            voice.setLocale("en");
            voice.say(() => ["One.", "Two."]);
        }""",
        manner,
    )
    assert voice_page.evaluate("voice.covers(Date.now())")
    voice_page.clock.run_for(15_000)
    log = voice_page.evaluate("speech.log.slice(1)")
    assert len(log) == sentences
    assert all(entry.get("to") for entry in log)
    assert voice_page.evaluate("at => voice.covers(at)", log[-1]["to"] + 500)
    assert voice_page.evaluate("[voice.covers(Date.now()), voice.available]") == [False, usable]


def test_a_fault_is_spoken_between_recordings_and_leaving_silences_the_voice(server, visit, listener):
    page = visit(server, browser=listener, width=390, prepare=with_voices(REMOTE))
    begin(page)
    spoken = page.get_by_role("switch", name="Spoken guidance")
    expect(spoken).to_be_hidden()
    page.evaluate(
        "voice => { speech.voices.push(voice); speechSynthesis.dispatchEvent(new Event('voiceschanged')) }",
        LOCAL,
    )
    expect(spoken).to_be_checked()
    page.evaluate(TALK_OVER_RECORDINGS)
    page.evaluate("speech.manner = 'waits'")
    start(page, hands_free=True)
    expect(card(page).locator(".said")).to_contain_text("Find the aortic spot. On the person's own right.")
    page.evaluate("speech.manner = 'ends'; speech.end()")
    expect_card(page, phase="recording")
    page.evaluate("speech.manner = 'waits'")
    expect(card(page).locator(".said")).to_contain_text("Someone is talking. Ask for quiet. We will record")
    expect_card(page, phase="listening")
    assert page.evaluate("key => sessionStorage.getItem(key)", HELD + "aortic") is None

    def silenced_by(act):
        page.wait_for_function("speechSynthesis.speaking")
        before = said(page)
        act()
        page.wait_for_function("!speechSynthesis.speaking")
        assert said(page) == before

    silenced_by(spoken.uncheck)
    spoken.check()
    silenced_by(button(page, "Stop").click)
    button(page, "Start recording").click()
    page.wait_for_function("speech.log.at(-1).text.startsWith('Press the microphone')")
    silenced_by(lambda: go(page, "Summary"))
    assert_no_speech_was_sent(page)


def test_the_answers_choose_the_directions_and_outlive_a_change_of_language(server, visit, listener):
    page = visit(server, browser=listener, width=320, prepare=with_voices(LOCAL))
    page.add_script_tag(path=AXE)
    expect(button(page, "No, start the exam")).to_be_in_viewport()
    for role, name in [("radio", "Earphones"), ("radio", "A woman"), ("checkbox", "recording myself")]:
        page.get_by_role(role, name=name).press("Space")
        expect(page.get_by_role(role, name=name)).to_be_checked()
        settle(page)
    expect(page.locator(".pcg-holding")).to_have_count(1)
    begin(page)
    expect(page.get_by_role("img", name="as in a mirror")).to_be_visible()
    expect(page.locator(".pcg-guide")).to_contain_text("On your own right")
    page.get_by_text("What you have, and how").click()
    page.evaluate("speech.manner = 'waits'")
    start(page, hands_free=True)
    for words in ("bra.", "Use wired earphones", "On your own right"):
        expect(card(page).locator(".said")).to_contain_text(words)
    assert page.evaluate(SERIOUS) + page.evaluate(OVERFLOWING) == []

    page.evaluate(
        "addEventListener('pcgweb-recorder', () => (speech.ended ||= pcgwebRecorderPhase === 'ended'))"
    )
    language = page.locator(".st-key-language_switch select")
    for code in ("fr", "en"):
        language.select_option(code)
        expect(card(page)).to_have_attribute("lang", code)
        expect(card(page).locator(".voice")).to_be_visible(visible=code == "en")
        settle(page)
    assert not page.evaluate("speech.ended")
    reload(page, "Aortic")
    page.locator(".st-key-step_mitral button").click()
    arrive(page, "Mitral")
    expect(page.locator(".pcg-guide")).to_contain_text("Lift the breast with your free hand")
