"""Sharing an exam between two pages, and what the listener's browser really plays."""

import base64

import numpy as np
from playwright.sync_api import expect

from pcgweb.language import tr, use_language
from pcgweb.recording import Recording
from tests.browser.driver import button, heading

# Copies all that reaches the speaker through Web Audio, with the wall-clock time at which it leaves it.
TAP = """(() => {
  const TAP = `registerProcessor("copy", class extends AudioWorkletProcessor {
    blocks = [];
    process([[samples]], [[output]]) {
      this.blocks.push([currentFrame, samples ? samples.slice() : new Float32Array(128)]);
      if (this.blocks.length >= 32) this.port.postMessage(this.blocks.splice(0));
      output.fill(1e-9);
      return true;
    }
  });`;
  const connect = AudioNode.prototype.connect;
  window.played = [];
  AudioNode.prototype.connect = function (target, ...rest) {
    const { context } = this;
    if (target instanceof AudioDestinationNode) {
      const source = URL.createObjectURL(new Blob([TAP], { type: "text/javascript" }));
      context.audioWorklet.addModule(source).then(() => {
        const copy = new AudioWorkletNode(context, "copy", { channelCount: 1, channelCountMode: "explicit" });
        copy.port.onmessage = ({ data }) => {
          const { contextTime, performanceTime } = context.getOutputTimestamp();
          const originMs = Date.now() - performance.now() + performanceTime - 1000 * contextTime;
          for (const [frame, samples] of data) {
            const rateHz = context.sampleRate;
            window.played.push({ samples, rateHz, at: originMs + (1000 * frame) / rateHz });
          }
        };
        connect.call(connect.call(this, copy), target);
      });
    }
    return connect.call(this, target, ...rest);
  };
})()"""

# Every 50 ms: the level that arrives for the element that plays voice, and whether that is silenced.
VOICE_METER = """(() => {
  const play = HTMLMediaElement.prototype.play;
  window.voice = [];
  HTMLMediaElement.prototype.play = function () {
    if (this.srcObject && this.srcObject === window.pcgwebCalls?.voice?.stream) {
      const context = new AudioContext({ latencyHint: "playback" });
      const [meter, samples] = [new AnalyserNode(context, { fftSize: 4096 }), new Float32Array(4096)];
      (this.tap = context.createMediaStreamSource(this.srcObject)).connect(meter);
      setInterval(() => {
        meter.getFloatTimeDomainData(samples);
        const level = samples.reduce((peak, sample) => Math.max(peak, Math.abs(sample)), 0);
        window.voice.push({ level, silenced: this.muted || this.paused, at: Date.now() });
      }, 50);
    }
    return play.call(this);
  };
})()"""

# When each phase of the recorder last began, and the most microphones that were ever open at once.
RECORDER_LOG = """(() => {
  const [open, tracks] = [MediaDevices.prototype.getUserMedia, []];
  Object.assign(window, { phases: {}, mostMicrophones: 0 });
  addEventListener("pcgweb-recorder", () => (phases[pcgwebRecorderPhase] = Date.now()));
  MediaDevices.prototype.getUserMedia = async function (constraints) {
    const others = tracks.filter((track) => track.readyState === "live").length;
    window.mostMicrophones = Math.max(mostMicrophones, others + 1);
    const stream = await open.call(this, constraints);
    tracks.push(...stream.getTracks());
    return stream;
  };
})()"""

# As a firewall would: the browser may use nothing but a relay, and has none.
NO_WEBRTC = """window.RTCPeerConnection = class extends RTCPeerConnection {
  constructor() { super({ iceServers: [], iceTransportPolicy: "relay" }); }
}"""

_BLOCKS = """([name, sinceMs]) => {
  const blocks = window[name].filter(({ at }) => at >= sinceMs);
  const samples = new Float32Array(blocks.reduce((count, block) => count + block.samples.length, 0));
  blocks.reduce((offset, block) => (samples.set(block.samples, offset), offset + block.samples.length), 0);
  return { pcm: new Uint8Array(samples.buffer).toBase64(), rateHz: blocks[0]?.rateHz, at: blocks[0]?.at };
}"""


def scripts(*sources):
    """For `visit`'s `prepare`."""
    return lambda page: [page.add_init_script(source) for source in sources]


def share(person):
    """Press Share live, and give the link."""
    button(person, "Share live").click()
    return person.get_by_role("link", name="Listener's link").get_attribute("href")


def ask_to_join(listener, name="Dr Ames"):
    listener.get_by_role("textbox", name="Your name").fill(name)
    button(listener, "Ask to join").click()
    expect(heading(listener)).to_have_text("Waiting to be let in")


def allow(person, listener):
    button(person, "Allow").click()
    expect(heading(listener)).to_have_text("Listening live")


def switch_language(page, code):
    page.locator(".st-key-language_switch select").select_option(code)
    expect(page.locator(".st-key-language_switch label")).to_have_attribute("data-code", code)


def said(code, text, position=None, **values):
    """A message as a reader of this language must see it."""
    with use_language(code):
        return tr(text, **values, **({"position": position.words} if position else {}))


def calls(page):
    """Changes whenever a call is made anew."""
    return page.evaluate("Object.values(pcgwebCalls).map(call => [call.name, call.attempt, call.state])")


def monitor(listener):
    return listener.locator("section.monitor")


def expect_monitor(listener, **state):
    for name, value in state.items():
        expect(monitor(listener)).to_have_attribute(f"data-{name}", value)


def voice(page):
    return page.locator("div.voice")


def now_ms(page):
    return page.evaluate("Date.now()")


def played(page, since_ms=0, name="played"):
    """What the page's speaker has played since then, and when that began. None if it has no speaker."""
    found = page.evaluate(_BLOCKS, [name, since_ms])
    if not found["pcm"]:
        return None, None
    return Recording(np.frombuffer(base64.b64decode(found["pcm"]), "<f4"), found["rateHz"]), found["at"]


def speech(duration_s=12, rate_hz=16_000):
    """Syllables with a gliding pitch and two formants, which a browser's noise suppression lets through."""
    t = np.arange(duration_s * rate_hz) / rate_hz
    pitch_hz = 150 + 30 * np.sin(2 * np.pi * 0.7 * t)
    phase = 2 * np.pi * np.cumsum(pitch_hz) / rate_hz
    vowel = sum(
        np.sin(k * phase) * sum(np.exp(-(((k * pitch_hz - hz) / 250) ** 2)) for hz in (600, 1400))
        for k in range(1, 16)
    )
    return Recording(0.1 * vowel * np.clip(np.sin(2 * np.pi * 2.5 * t), 0, 1), rate_hz)
