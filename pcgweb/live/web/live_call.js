// Works streamlit-webrtc's hidden frame: starts it, takes over its audio, and tells the server how it is going.
//
// Left to itself, the frame would hold the microphone for the whole call and play the sound unfiltered.
// The calls are in `window.pcgwebCalls`, by name; the event "pcgweb-live" says that one has changed.

import { PacketDecoder } from "./live_decoder.js";

const LOOK_EVERY_MS = 250;
const REPORT_EVERY_MS = 2000;
const BLOCKED_AFTER_MS = 10000;
// A call that has never connected is tried again after this long, and then twice as long each time.
const FIRST_RETRY_MS = 30000;
// For a browser that must use its own jitter buffer. The fuller that is, the less it stretches the heart's beats.
const HEART_BUFFER_MS = 200;

const calls = (window.pcgwebCalls ??= {});
const failures = {};

class Call {
  constructor({ name, attempt, sends, start }, report) {
    Object.assign(this, { name, attempt, sends, start, report, state: "connecting" });
    this.lookedMs = this.reportedMs = 0;
    this.timer = setInterval(() => this.look(), LOOK_EVERY_MS);
  }

  get connected() {
    return this.state === "connected";
  }

  // Streamlit can merge a message into a run of another part of the page. A report makes the server look again.
  get unheard() {
    return this.state === "failed" || this.connection?.signalingState === "have-local-offer";
  }

  look() {
    // Counted in looks, which stop too while the page is stalled.
    this.lookedMs += LOOK_EVERY_MS;
    if (!document.querySelector(`.st-key-live_call_${this.name}`)) return this.close();
    if (!this.frame) this.begin(document.querySelector(`.st-key-live_frame_${this.attempt} iframe`));
    const state = this.judge();
    if (state !== this.state) {
      this.state = state;
      if (state === "connected") failures[this.name] = 0;
      if (state === "failed") this.hangUp();
      window.dispatchEvent(new Event("pcgweb-live"));
    } else if (!this.unheard || this.lookedMs - this.reportedMs < REPORT_EVERY_MS) return;
    this.reportedMs = this.lookedMs;
    this.report({ attempt: this.attempt, state, at: this.lookedMs });
  }

  judge() {
    if (this.state === "failed" || (this.frame && !this.frame.isConnected)) return "failed";
    if (this.connection?.connectionState === "connected") return "connected";
    if (this.connected) return "failed";
    if (this.lookedMs > FIRST_RETRY_MS * 2 ** (failures[this.name] ?? 0)) {
      failures[this.name] = (failures[this.name] ?? 0) + 1;
      return "failed";
    }
    return this.lookedMs > BLOCKED_AFTER_MS || failures[this.name] ? "blocked" : "connecting";
  }

  begin(frame) {
    const buttons = [...(frame?.contentDocument?.querySelectorAll("button") ?? [])];
    const button = buttons.find((each) => each.textContent === this.start && !each.disabled);
    const prototype = button && frame.contentWindow.RTCPeerConnection?.prototype;
    if (!prototype) return;
    // The frame shows its connection to nobody, so it is met where it adds its one transceiver.
    const [call, add] = [this, prototype.addTransceiver];
    prototype.addTransceiver = function (kind) {
      return call.adopt(this, add.call(this, kind, { direction: call.sends ? "sendrecv" : "recvonly" }));
    };
    this.frame = frame;
    button.click();
  }

  adopt(connection, transceiver) {
    const { sender, receiver } = transceiver;
    if (this.name === "heart") {
      receiver.jitterBufferTarget = HEART_BUFFER_MS;
      this.decoder = PacketDecoder.of(receiver);
    }
    Object.assign(this, { connection, sender, stream: new MediaStream([receiver.track]) });
    return transceiver;
  }

  hangUp() {
    this.connection?.close();
    this.decoder?.close();
  }

  close() {
    clearInterval(this.timer);
    this.hangUp();
    if (calls[this.name] === this) delete calls[this.name];
    window.dispatchEvent(new Event("pcgweb-live"));
  }
}

export default function ({ data, setStateValue }) {
  const report = (value) => setStateValue("report", value);
  if (calls[data.name]?.attempt !== data.attempt) {
    calls[data.name]?.close();
    calls[data.name] = new Call(data, report);
  }
  calls[data.name].report = report;
}
