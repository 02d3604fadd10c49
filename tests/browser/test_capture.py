"""Recording in a real Chromium that has a file as its microphone."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

from pcgweb.analysis import load
from pcgweb.recording import Position, Recording
from tests.browser.driver import arrive, begin, button, verdict
from tests.browser.microphone import (
    as_microphone,
    assert_faithful,
    card,
    expect_card,
    heart,
    held,
    moved_between_spots,
    record_for,
    start,
)
from tests.browser.network import Wire
from tests.browser.rig import free_port
from tests.browser.voice import LOCAL, REMOTE, assert_no_speech_was_sent, said, with_voices

HEART = heart()

# Notes each vibration and each WebRTC connection.
WATCH = """() => {
window.seen = { buzzes: [], connections: [] };
navigator.vibrate = (pattern) => seen.buzzes.push(pattern.length / 2);
window.RTCPeerConnection = class extends RTCPeerConnection {
  constructor(options) { super(options); seen.connections.push(this); }
};
}"""

# Empties the first recording on the websocket, and ends it early, so that the server cannot tell.
SPOIL_FIRST_RECORDING = """() => {
const relay = Object.getOwnPropertyDescriptor(window, "pcgwebRelay");
const spoil = (request) => {
  const { chunk } = request;
  if (chunk?.keep && (seen.first ??= chunk.stream) === chunk.stream) {
    chunk.pcm = chunk.pcm.replace(/[^=]/g, "A");
  }
  return request;
};
Object.defineProperty(window, "pcgwebRelay", { get: () => (request) => relay.get()?.(spoil(request)) });
addEventListener("pcgweb-reply", ({ detail: { progress } }) => {
  if (progress?.advice && progress.stream === seen.first) progress.advice.share = 1;
});
}"""


@pytest.fixture
def patient(visit, launch, tmp_path):
    """Opens the first position. Every page of one test hears the same sound."""
    browsers = []

    def patient(server, sound=HEART, **options):
        if not browsers:
            browsers.append(launch(microphone=as_microphone(sound, tmp_path)))
        page = visit(server, browser=browsers[0], **options)
        page.evaluate(WATCH)
        begin(page)
        return page

    return patient


def stop(page):
    button(page, "Stop").click()


def bytes_by_webrtc(page):
    return page.evaluate(
        """async () => [...(await seen.connections.at(-1).getStats()).values()]
            .find((report) => report.type === "data-channel").bytesSent"""
    )


@pytest.mark.slow
def test_a_manual_recording_over_webrtc_counts_down_and_reaches_python_unspoilt(serve, patient):
    page = patient(serve({"PCGWEB_CAPTURE": "webrtc"}))
    start(page, hands_free=False)
    expect(card(page).get_by_role("timer")).to_have_text(re.compile("^[123]$"))
    record_for(page, 2)
    page.evaluate(
        """() => new MutationObserver(() => seen.redrawn = true).observe(
            document.querySelector("[data-testid=stMain]"), { subtree: true, childList: true })"""
    )
    record_for(page, 8)
    expect_card(page, path="webrtc", cue="good", problem="")
    assert not page.evaluate("seen.redrawn")
    assert bytes_by_webrtc(page) > 7 * 2 * 8000
    assert card(page).locator("meter").evaluate("meter => meter.value") > 0.3
    inked = "c => c.getContext('2d').getImageData(0, 0, c.width, c.height).data.filter(Boolean).length"
    assert card(page).locator("canvas").evaluate(inked) > 2000
    expect(verdict(page)).to_have_text("No murmur heard")
    recording = held(page, "aortic").recording
    assert recording.duration_s == 15
    assert_faithful(recording, HEART)


@pytest.mark.slow
def test_a_real_heart_reaches_python_unspoilt(data_dir, server, patient):
    real = load(data_dir / "circor" / "training_data" / "14241_MV.flac")
    real = Recording(0.8 * real.samples / np.abs(real.samples).max(), real.rate_hz)
    page = patient(server, real)
    start(page, hands_free=False)
    record_for(page, 6)
    expect_card(page, path="webrtc")
    stop(page)
    assert_faithful(held(page, "aortic").recording, real)


@pytest.mark.slow
def test_where_webrtc_cannot_connect_the_websocket_carries_the_same_sound(serve, patient):
    dead_relay = {"PCGWEB_TURN_URLS": f"turn:127.0.0.1:{free_port()}", "PCGWEB_TURN_SECRET": "secret"}
    page = patient(serve({**dead_relay, "PCGWEB_TURN_ONLY": "true"}))
    start(page, hands_free=False)
    record_for(page, 6)
    expect_card(page, path="websocket", cue="good", problem="")
    stop(page)
    assert_faithful(held(page, "aortic").recording, HEART)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("path", "murmur", "answer"),
    [("webrtc", "holosystolic", "Murmur heard"), ("websocket", None, "No murmur heard")],
)
def test_a_whole_hands_free_exam_on_a_phone_and_a_laptop(serve, patient, path, murmur, answer):
    server = serve({"PCGWEB_CAPTURE": path})
    sound, guided = moved_between_spots(heart(murmur=murmur)), path == "websocket"
    phone = patient(server, sound, width=390, prepare=with_voices(REMOTE, *[LOCAL] * guided))
    laptop = patient(server, sound, width=1280, prepare=with_voices(LOCAL))
    laptop.get_by_role("switch", name="Spoken guidance").uncheck()
    if guided:
        phone.evaluate(SPOIL_FIRST_RECORDING)
    pages = [phone, laptop]
    for page in pages:
        start(page, hands_free=True)
    for page in pages:
        expect_card(page, phase="recording", path=path)
        expect(card(page).locator("canvas")).to_be_in_viewport()
    for page in pages:
        for position in Position:
            held(page, position)
        arrive(page, "Summary")
        # Only now, since a retake replaces what the tab held first.
        takes = [held(page, position) for position in Position]
        expect(verdict(page)).to_have_text(answer)
        assert [take.analysis.position for take in takes] == list(Position)
        assert all(take.analysis.quality.clean_beats >= 9 for take in takes)
        assert all(8 <= take.recording.duration_s <= 30 for take in takes)
        buzzes = page.evaluate("seen.buzzes")
        assert re.fullmatch("(1+3)" * (4 + (guided and page is phone)), "".join(map(str, buzzes)))
        assert bool(page.evaluate("seen.connections.length")) == (path == "webrtc")
    assert "Traceback" not in server.log()
    # One voice was switched off, and the other is not the device's own.
    assert said(laptop) == []
    if guided:
        assert_led_through_a_retake_to_the_end(phone)
    else:
        assert said(phone) == []


def assert_led_through_a_retake_to_the_end(page):
    page.wait_for_function("speech.log.at(-1).text.startsWith('The exam is done')")
    page.wait_for_function("speech.captions.some((text) => text.startsWith('The exam is done'))")
    spoken = " ".join(said(page))
    spots = [f"Find the {position} spot.*?Hold still.*?" for position in Position]
    spots[0] += "not clear enough.*?this spot again.*?Hold still.*?"
    assert re.search("That spot is recorded.*?".join(spots) + "The exam is done", spoken), spoken
    assert "murmur heard" not in spoken.lower()
    assert_no_speech_was_sent(page)


@pytest.mark.slow
def test_a_cut_connection_loses_no_sound(server, patient):
    with Wire(server) as wire:
        page = patient(wire)
        start(page, hands_free=False)
        record_for(page, 2)
        expect_card(page, path="webrtc")
        page.evaluate("seen.connections.at(-1).close()")
        wire.cut()
        expect_card(page, problem="offline")
        expect_card(page, phase="saving")
        wire.mend()
        recording = held(page, "aortic").recording
    assert recording.duration_s == 15
    assert_faithful(recording, HEART)


@pytest.mark.slow
def test_a_recording_outlives_a_server_restart_in_its_middle(serve, patient):
    server = serve()
    page = patient(server)
    start(page, hands_free=False)
    record_for(page, 3)
    server.stop()
    server.start()
    recording = held(page, "aortic").recording
    assert recording.duration_s == 15
    assert_faithful(recording, HEART)


def test_a_second_microphone_on_a_full_server_is_told_so_and_the_first_goes_on(serve, patient):
    server = serve({"PCGWEB_MAX_RECORDINGS": 1})
    first, second = patient(server), patient(server)
    start(first, hands_free=True)
    expect_card(first, cue="good")
    start(second, hands_free=True)
    expect_card(second, phase="idle", problem="busy")
    assert held(first, "aortic").analysis.quality.usable
