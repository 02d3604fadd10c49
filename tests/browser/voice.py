"""A stand-in for the browser's speechSynthesis, whose speech the microphone hears."""

import base64
import json

import numpy as np

LOCAL = {"name": "local", "lang": "en_GB", "localService": True}
REMOTE = {"name": "remote", "lang": "en-US", "localService": False, "default": True}

# Speech is a level that no test's heart reaches, put into the microphone's blocks until its echo has died.
# `speech.manner` is "ends", "waits" (for `speech.end()`), "never ends", "never starts" or "fails".
_STAND_IN = """(voices) => {
const ECHO_MS = 400;
window.speech = { log: [], chunks: [], captions: [], heard: 0, manner: "ends", voices };
window.SpeechSynthesisUtterance = class { constructor(text) { this.text = text; } };
let tap;
addEventListener("click", (event) => (tap = event), true);
const engine = Object.assign(new EventTarget(), {
  speaking: false,
  getVoices: () => speech.voices,
  speak(utterance) {
    const tapped = Boolean(tap?.eventPhase);
    const entry = { text: utterance.text, voice: utterance.voice?.name, tapped, from: Date.now() };
    speech.log.push(entry);
    const { manner } = speech;
    speech.end = (error) => {
      if (entry.to) return;
      entry.to = Date.now();
      engine.speaking = false;
      if (manner !== "never ends") error ? utterance.onerror({ error }) : utterance.onend();
    };
    const { end } = speech;
    // As on iOS.
    if (!speech.log[0].tapped || manner === "fails") return setTimeout(end, 0, "not-allowed");
    if (manner === "never starts") return;
    engine.speaking = true;
    setTimeout(() => entry.to || utterance.onstart());
    if (manner === "ends") setTimeout(end, 150);
  },
  cancel: () => speech.end?.("canceled"),
});
Object.defineProperty(window, "speechSynthesis", { value: engine });

window.Worker = class extends Worker {
  constructor(...options) {
    super(...options);
    this.addEventListener("message", ({ data }) => {
      for (const { channels, at } of Array.isArray(data) ? data : []) {
        if (!speech.log.some(({ from, to = Infinity }) => from <= at && at <= to + ECHO_MS)) continue;
        speech.heard++;
        channels.forEach((channel) => channel.fill(1));
      }
    });
  }
};
const note = (chunk) => chunk?.pcm && speech.chunks.push(chunk.pcm);
const { send } = RTCDataChannel.prototype;
RTCDataChannel.prototype.send = function (text) {
  note(JSON.parse(text));
  send.call(this, text);
};
let relay;
Object.defineProperty(window, "pcgwebRelay", {
  get: () => relay && ((request) => (note(request.chunk), relay(request))),
  set: (value) => (relay = value),
  configurable: true,
});
setInterval(() => speech.captions.push(document.querySelector(".pcg-caption")?.textContent ?? ""), 200);
}"""


def with_voices(*voices):
    """For `visit`'s `prepare`."""
    return lambda page: page.add_init_script(f"({_STAND_IN})({json.dumps(voices)})")


def said(page):
    return [entry["text"] for entry in page.evaluate("speech.log")]


def assert_no_speech_was_sent(page):
    """Neither for a recording nor to the coach, though the microphone heard it; and no voice was remote."""
    speech = page.evaluate("({ log: speech.log, chunks: speech.chunks, heard: speech.heard })")
    samples = np.frombuffer(b"".join(map(base64.b64decode, speech["chunks"])), "<i2")
    assert speech["heard"] > 50
    assert len(samples) > 8000
    assert samples.max() < 0.97 * 2**15
    assert {entry["voice"] for entry in speech["log"]} == {"local"}
