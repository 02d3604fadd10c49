"""What a listener's browser really plays, and voice, while the person records in real time."""

import numpy as np
import pytest
from playwright.sync_api import expect
from scipy.ndimage import find_objects, label, maximum_filter1d
from scipy.signal import butter, oaconvolve, sosfiltfilt

from pcgweb.recording import Position, Recording
from tests.browser import live
from tests.browser.driver import begin, button, heading, verdict
from tests.browser.microphone import (
    as_microphone,
    assert_faithful,
    card,
    expect_card,
    heart,
    held,
    start,
)
from tests.browser.network import Wire

pytestmark = pytest.mark.slow

SOURCE = heart()
AUDIBLE = 0.02
COMPARED_AT_HZ = 16_000
NOTE_TITLES = """title => {
  window.titles = [title.textContent];
  new MutationObserver(() => titles.push(title.textContent)).observe(title, { childList: true });
}"""


def hear(listener, duration_s, since_ms=None):
    """What the listener's speaker plays from then on, or from now."""
    since_ms = since_ms or live.now_ms(listener)
    listener.wait_for_function("until => played.at(-1)?.at > until", arg=since_ms + 1000 * duration_s)
    sound, _ = live.played(listener, since_ms)
    return Recording(sound.samples[: round(duration_s * sound.rate_hz)], sound.rate_hz)


def began_ms(person, phase):
    return person.wait_for_function("phase => phases[phase]", arg=phase).json_value()


def wait_for_sound(listener):
    listener.wait_for_function(
        "least => played.slice(-200).some(({ samples }) => samples.some(x => x > least))", arg=AUDIBLE
    )


def between_pauses(heard):
    sounding = maximum_filter1d(np.abs(heard.samples), heard.rate_hz // 100) > 1e-6
    return [heard.samples[stretch] for (stretch,) in find_objects(label(sounding)[0])]


def hear_unbroken(listener, duration_s):
    """A stretch with no pause, which could leave out the very beat that is measured."""
    for _ in range(20):
        heard = hear(listener, duration_s)
        if [len(stretch) for stretch in between_pauses(heard)] == [len(heard.samples)]:
            return heard
    raise AssertionError("The sound kept pausing.")


def in_band(samples, rate_hz):
    """20-400 Hz, at a rate fine enough for a delay that is no whole number of the source's samples."""
    band = butter(4, [20, 400], "band", fs=2000, output="sos")
    filtered = sosfiltfilt(band, Recording(samples, rate_hz).resampled(2000).samples)
    return Recording(filtered, 2000).resampled(COMPARED_AT_HZ).samples


def seconds_of(samples, rate_hz):
    """Cut after filtering, and without the two ends, where the filter rings."""
    inner = in_band(samples, rate_hz)[COMPARED_AT_HZ // 10 : -COMPARED_AT_HZ // 10]
    return np.array_split(inner, max(1, len(inner) // COMPARED_AT_HZ))


def best_fit(piece, whole):
    """Correlation and gain with the stretch of `whole` that is most like the piece."""
    summed = np.cumsum(np.r_[0, whole.astype(float) ** 2])
    energy = summed[len(piece) :] - summed[: -len(piece)]
    at = (oaconvolve(whole, piece[::-1], "valid") / np.sqrt(energy + 1e-6)).argmax()
    found = whole[at : at + len(piece)]
    return np.corrcoef(piece, found)[0, 1], piece.std() / found.std()


def unbroken_seconds(heard):
    """Each second or so between pauses, since a machine that stalls makes the sound pause."""
    long = [stretch for stretch in between_pauses(heard) if len(stretch) >= heard.rate_hz]
    print(f"between pauses: {[round(len(each) / heard.rate_hz, 1) for each in between_pauses(heard)]} s")
    return [piece for stretch in long for piece in seconds_of(stretch, heard.rate_hz)]


def assert_heard_faithfully(pieces):
    source = in_band(np.tile(SOURCE.samples, 2), SOURCE.rate_hz)
    assert len(pieces) >= 3
    correlations, gains = zip(*(best_fit(piece, source) for piece in pieces), strict=True)
    print(f"correlation {np.median(correlations):.4f}, the median of {np.round(correlations, 4)}")
    assert np.median(correlations) >= 0.98
    assert 0.9 < np.median(gains) < 1.1


def assert_played_whole(listener, recording):
    """Each second of the recording was played, but that a pause may have cut one in two."""
    listener.wait_for_function(
        "played.slice(-1000).every(({ samples }) => samples.every(x => Math.abs(x) < 1e-6))", polling=250
    )
    heard, _ = live.played(listener)
    stretches = between_pauses(heard)
    sound = in_band(np.concatenate(stretches), heard.rate_hz)
    fits = [best_fit(piece, sound)[0] for piece in seconds_of(recording.samples, recording.rate_hz)]
    print(f"{len(stretches) - 1} pauses; the recording's seconds were played with {np.round(fits, 4)}")
    assert sum(fit < 0.98 for fit in fits) <= len(stretches) - 1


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
        prepare=live.scripts(live.VOICE_METER, live.RECORDER_LOG),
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
        live.monitor(listener).get_by_role("radio", name=band).check()
        deep[band] = share_below(hear_unbroken(listener, 1.3), 70)
    assert deep["Diaphragm"] < 0.7 * min(deep["Bell"], deep["Wide"])
    # A recording is over after 15 s however often the machine stalls. The check can go on for longer.
    pieces = []
    while len(pieces) < 3:
        expect_card(person, phase="checking")
        pieces += unbroken_seconds(hear(listener, 3.5))
    assert recorder.evaluate("card => card.isConnected && card.dataset.phase") == "checking"
    button(person, "End the check").click()

    for page in (person, listener):
        button(page, "Turn on voice").click()
    for page in (person, listener):
        wait_for_voice(page)

    start(person, hands_free=False)
    live.expect_monitor(listener, state="recording")
    # Both change their language in the middle of the recording, and no call is made anew.
    calls = live.calls(person), live.calls(listener)
    live.monitor(listener).locator(".title").evaluate(NOTE_TITLES)
    live.switch_language(person, "es")
    live.switch_language(listener, "fr")
    recording_ms, saving_ms = (began_ms(person, phase) for phase in ("recording", "saving"))
    heard = hear(listener, 12, recording_ms + 2000)
    assert np.abs(heard.samples[len(heard.samples) // 2 :]).max() > AUDIBLE
    assert_heard_faithfully(pieces + unbroken_seconds(heard))
    assert (live.calls(person), live.calls(listener)) == calls
    assert live.said("fr", "Recording the {position} position", Position.AORTIC) in listener.evaluate(
        "titles"
    )
    for page in (person, listener):
        live.switch_language(page, "en")
    at_person, at_listener = (
        [each for each in page.evaluate("voice") if recording_ms < each["at"] < saving_ms]
        for page in (person, listener)
    )
    # At the person's speaker from the first moment, and on the server once the first chunk is there.
    assert {each["silenced"] for each in at_person} == {True}
    for levels in (at_person, at_listener):
        assert max(each["level"] for each in levels if each["at"] > recording_ms + 3000) < AUDIBLE
    assert person.evaluate("mostMicrophones") == 1
    take = held(person, "aortic")
    assert_faithful(take.recording, SOURCE)
    assert take.analysis.warnings == ()
    expect(verdict(listener)).to_have_text("No murmur heard")
    for page in (person, listener):
        wait_for_voice(page)

    button(person, "Retake").click()
    person.get_by_text("Microphone and tips").click()
    button(person, "Check microphone").click()
    live.expect_monitor(listener, state="listening")
    wait_for_sound(listener)
    button(person, "Stop sharing").click()
    expect(heading(listener)).to_have_text("Sharing has ended")
    ended_ms = live.now_ms(listener)
    listener.wait_for_timeout(2500)
    expect_card(person, phase="checking")
    after, _ = live.played(listener, ended_ms + 1000)
    assert after is None or np.abs(after.samples).max() < AUDIBLE
    for page in (person, listener):
        assert page.evaluate("Object.keys(pcgwebCalls)") == []


def test_where_webrtc_is_blocked_the_heart_comes_whole_by_the_websocket(server, launch, visit, tmp_path):
    browser = launch(microphone=as_microphone(SOURCE, tmp_path))
    person = visit(server, browser=browser, prepare=live.scripts(live.RECORDER_LOG))
    begin(person)
    path = live.share(person).removeprefix(server.url)
    with Wire(server) as wire:
        listener = visit(wire, browser=browser, path=path, prepare=live.scripts(live.TAP, live.NO_WEBRTC))
        live.ask_to_join(listener)
        live.allow(person, listener)
        start(person, hands_free=False)
        assert_heard_faithfully(unbroken_seconds(hear(listener, 8, began_ms(person, "recording") + 3000)))
        live.expect_monitor(listener, path="websocket")

        # The listener drops in the middle of the recording, and comes back by themselves.
        wire.cut()
        expect(person.get_by_text("Dr Ames is away")).to_be_visible()
        wire.mend()
        expect(person.get_by_text("Dr Ames is listening.")).to_be_visible()
        recording = held(person, "aortic").recording
        assert_faithful(recording, SOURCE)
        expect(verdict(listener)).to_have_text("No murmur heard")
        assert_played_whole(listener, recording)
        for page in (person, listener):
            expect(page.get_by_text("There is no voice")).to_be_visible()
        button(person, "Stop sharing").click()
        expect(heading(listener)).to_have_text("Sharing has ended")


def test_a_host_without_webrtc_shares_by_the_websocket_until_it_restarts(serve, launch, visit, tmp_path):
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
    live.expect_monitor(listener, state="listening")
    listener.reload()
    live.monitor(listener).click()
    wait_for_sound(listener)
    assert_heard_faithfully(unbroken_seconds(hear(listener, 8)))
    assert_faithful(held(person, "aortic").recording, SOURCE)

    server.stop()
    server.start()
    expect(heading(listener)).to_have_text("Sharing has ended")
    expect(verdict(person)).to_have_text("No murmur heard")
    expect(person.get_by_text("Live sharing has ended")).to_be_visible()
