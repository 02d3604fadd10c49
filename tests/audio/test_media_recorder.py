"""Files from a real browser's MediaRecorder, written in slices as web pages do, so with no length."""

import numpy as np
from playwright.sync_api import sync_playwright

import pcgweb
from tests.audio.makers import heart, pcm
from tests.browser.rig import launch_chromium

TYPES = ["audio/webm;codecs=opus", "audio/webm;codecs=pcm", "audio/mp4"]
RECORD = """async (types) => {
    const audio = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };
    const stream = await navigator.mediaDevices.getUserMedia({ audio });
    return Promise.all(types.map((mimeType) => new Promise((resolve) => {
        const recorder = new MediaRecorder(stream, { mimeType }), slices = [];
        recorder.ondataavailable = (event) => slices.push(event.data);
        recorder.onstop = async () => resolve(new Uint8Array(await new Blob(slices).arrayBuffer()).toHex());
        recorder.start(1000);
        setTimeout(() => recorder.stop(), 9000);
    })));
}"""


def test_reads_what_chromium_records(tmp_path):
    microphone, blank = tmp_path / "heart.wav", tmp_path / "blank.html"
    microphone.write_bytes(pcm(heart(48_000, duration_s=30), 48_000))
    blank.write_text("")
    with sync_playwright() as playwright, launch_chromium(playwright, microphone=microphone) as browser:
        page = browser.new_page()
        page.goto(blank.as_uri())
        files = page.evaluate(RECORD, TYPES)
    recordings = [pcgweb.load(bytes.fromhex(file)) for file in files]
    assert [recording.warnings for recording in recordings] == [()] * len(TYPES)
    assert np.ptp([recording.duration_s for recording in recordings]) < 0.5
    assert [pcgweb.analyze(recording).verdict for recording in recordings] == ["no_murmur"] * len(TYPES)
