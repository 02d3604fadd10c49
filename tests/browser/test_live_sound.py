"""What a listener's browser really plays, and voice, while the person records in real time."""

import numpy as np
import pytest
from playwright.sync_api import expect

from pcgweb.recording import Recording
from tests.browser import live
from tests.browser.driver import begin, button, heading, verdict
from tests.browser.microphone import (
    as_microphone,
    assert_faithful,
    card,
    expect_card,
    fidelity,
    heart,
    held,
    record_for,
    start,
)
from tests.browser.network import Wire

pytestmark = pytest.mark.slow

SOURCE = heart()
AUDIBLE = 0.02


def hear(listener, duration_s):
    """The next that the listener's speaker plays."""
    since_ms = live.now_ms(listener)
    listener.wait_for_function("until => played.at(-1)?.at > until", arg=since_ms + 1000 * duration_s)
    return live.played(listener, since_ms)[0]


def wait_for_sound(listener):
    listener.wait_for_function(
        "least => played.slice(-200).some(({ samples }) => samples.some(x => x > least))", arg=AUDIBLE
    )


def assert_heard_faithfully(heard):
    """By each second and a half, since a machine that stalls makes the sound pause."""
    pieces = np.array_split(heard.samples, int(heard.duration_s / 1.5))
    correlations, gains = zip(*(fidelity(Recording(p, heard.rate_hz), SOURCE) for p in pieces), strict=True)
    print(f"correlation {fidelity(heard, SOURCE)[0]:.4f} in one piece, {np.round(correlations, 4)} apart")
    assert np.median(correlations) >= 0.98
    assert 0.9 < np.median(gains) < 1.1


def share_below(sound, hz):
    power = np.abs(np.fft.rfft(sound.samples)) ** 2
    return power[np.fft.rfftfreq(len(sound.samples), 1 / sound.rate_hz) < hz].sum() / power.sum()


def wait_for_voice(page):
    page.wait_for_function(
        "([since, least]) => voice.some((each) => each.at > since && each.level > least && !each.silenced)",
        arg=[live.now_ms(page), AUDIBLE],
    )


def test_by_webrtc_the_heart_is_heard_and_voice_is_heard_but_never_recorded(server, launch, visit, tmp_path):
    (tmp_path / "voice").mkdir()
    person = visit(
        server,
        browser=launch(microphone=as_microphone(SOURCE, tmp_path)),
        prepare=live.scripts(live.VOICE_METER),
    )
    begin(person)
    listener = visit(
        server,
        browser=launch(microphone=as_microphone(live.speech(), tmp_path / "voice")),
        path=live.share(person).removeprefix(server.url),
        prepare=live.scripts(live.TAP, live.VOICE_METER),
    )
    live.ask_to_join(listener)

    # The microphone check goes on, unheard and then heard, while the listener is let in.
    person.get_by_text("Microphone and tips").click()
    button(person, "Check microphone").click()
    expect_card(person, phase="checking", cue="good")
    recorder = card(person).element_handle()
    assert listener.evaluate("[played.length, window.pcgwebCalls, window.pcgwebLiveStatus]") == [
        0,
        None,
        None,
    ]
    live.allow(person, listener)
    live.expect_monitor(listener, path="webrtc", state="listening", cue="good")
    wait_for_sound(listener)
    deep = {}
    for band in ("Diaphragm", "Bell", "Wide"):
        listener.get_by_role("radio", name=band).check()
        deep[band] = share_below(hear(listener, 1.3), 70)
    assert deep["Diaphragm"] < 0.7 * min(deep["Bell"], deep["Wide"])
    assert recorder.evaluate("card => card.isConnected && card.dataset.phase") == "checking"
    button(person, "End the check").click()

    for page in (person, listener):
        button(page, "Turn on voice").click()
    for page in (person, listener):
        wait_for_voice(page)

    start(person, hands_free=False)
    expect_card(person, phase="recording")
    began_ms = live.now_ms(person)
    expect(live.voice(person)).to_have_attribute("data-microphone", "closed")
    live.expect_monitor(listener, state="recording")
    muted_ms = live.now_ms(person) + 1500
    assert_heard_faithfully(hear(listener, 8))
    at_person, at_listener = (page.evaluate("voice") for page in (person, listener))
    expect_card(person, phase="recording")
    # At the person's speaker from the first moment, and on the server in both directions.
    assert {each["silenced"] for each in at_person if each["at"] > began_ms} == {True}
    for levels in (at_person, at_listener):
        assert max(each["level"] for each in levels if each["at"] > muted_ms) < AUDIBLE
    take = held(person, "aortic")
    assert_faithful(take.recording, SOURCE)
    assert take.analysis.warnings == ()
    expect(verdict(listener)).to_have_text("No murmur heard")
    for page in (person, listener):
        wait_for_voice(page)

    button(person, "Retake").click()
    start(person, hands_free=False)
    live.expect_monitor(listener, state="listening")
    wait_for_sound(listener)
    button(person, "Stop sharing").click()
    expect(heading(listener)).to_have_text("Sharing has ended")
    ended_ms = live.now_ms(listener)
    record_for(person, 3)
    after, _ = live.played(listener, ended_ms + 1000)
    assert after is None or np.abs(after.samples).max() < AUDIBLE
    for page in (person, listener):
        assert page.evaluate("Object.keys(pcgwebCalls)") == []


def test_where_webrtc_is_blocked_the_heart_comes_whole_by_the_websocket(server, launch, visit, tmp_path):
    browser = launch(microphone=as_microphone(SOURCE, tmp_path))
    person = visit(server, browser=browser)
    begin(person)
    path = live.share(person).removeprefix(server.url)
    with Wire(server) as wire:
        listener = visit(wire, browser=browser, path=path, prepare=live.scripts(live.TAP, live.NO_WEBRTC))
        live.ask_to_join(listener)
        live.allow(person, listener)
        start(person, hands_free=False)
        expect_card(person, phase="recording")
        wait_for_sound(listener)
        assert_heard_faithfully(hear(listener, 6))
        live.expect_monitor(listener, path="websocket")

        # The listener drops in the middle of the recording, and comes back by themselves.
        wire.cut()
        expect(person.get_by_text("Dr Ames is away")).to_be_visible()
        wire.mend()
        expect(person.get_by_text("Dr Ames is listening.")).to_be_visible()
        assert_faithful(held(person, "aortic").recording, SOURCE)
        expect(verdict(listener)).to_have_text("No murmur heard")
        for page in (person, listener):
            expect(page.get_by_text("There is no voice")).to_be_visible()
        button(person, "Stop sharing").click()
        expect(heading(listener)).to_have_text("Sharing has ended")


def test_a_host_without_webrtc_shares_by_the_websocket_alone(serve, launch, visit, tmp_path):
    server = serve({"PCGWEB_CAPTURE": "websocket", "PCGWEB_PUBLIC_URL": "http://localhost/heart"})
    browser = launch(microphone=as_microphone(SOURCE, tmp_path))
    person = visit(server, browser=browser)
    begin(person)
    address, query = live.share(person).split("?")
    assert address == "http://localhost/heart/"
    listener = visit(server, browser=browser, path=f"/?{query}", prepare=live.scripts(live.TAP))
    live.ask_to_join(listener)
    live.allow(person, listener)
    for page in (person, listener):
        expect(page.get_by_text("There is no voice")).to_be_visible()
        expect(page.locator("iframe")).to_have_count(0)
    start(person, hands_free=False)
    expect_card(person, phase="recording")
    listener.reload()
    live.monitor(listener).click()
    wait_for_sound(listener)
    assert_heard_faithfully(hear(listener, 5))
    assert_faithful(held(person, "aortic").recording, SOURCE)
