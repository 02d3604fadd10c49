// Opens a microphone with the browser's voice processing off, and watches for what can go wrong with it.

import { Decimator } from "./decimator.js";
import { GapFinder, LEAST_GAP_S } from "./gaps.js";
import { Problem } from "./problems.js";
import { ChannelPicker, UnderrunFilter } from "./underruns.js";

const VOICE_PROCESSING = ["echoCancellation", "noiseSuppression", "autoGainControl", "voiceIsolation"];
const BLUETOOTH = /bluetooth|bluez|hands-?free|airpods|\bbuds/i;
const MUTED_AFTER_S = 2;
// After a longer gap, nobody knows where the microphone has been.
const LONGEST_GAP_S = 3;
const OPENING_PROBLEMS = {
  NotAllowedError: "refused",
  SecurityError: "refused",
  NotFoundError: "no_device",
  OverconstrainedError: "chosen_missing",
};

// Browsers stop calling a node whose output is silent, hence the inaudible offset.
const WORKLET = `registerProcessor("tap", class extends AudioWorkletProcessor {
  blocks = [];
  process([input], [output]) {
    if (input.length) this.blocks.push([input.map((channel) => channel.slice()), Date.now()]);
    if (this.blocks.length >= 20) this.port.postMessage(this.blocks.splice(0));
    output[0].fill(1e-9);
    return true;
  }
});`;

// Hands over all that has gathered whenever the page asks. A slow page that took each 10 ms block in a turn of
// its own would fall ever further behind.
const READER = `onmessage = async ({ data: readable }) => {
  const [reader, blocks] = [readable.getReader(), []];
  let wanted = true;
  onmessage = () => (wanted = true);
  for (let frame; (frame = (await reader.read()).value); frame.close()) {
    const channels = Array.from({ length: frame.numberOfChannels }, (_, planeIndex) => {
      const samples = new Float32Array(frame.numberOfFrames);
      frame.copyTo(samples, { planeIndex, format: "f32-planar" });
      return samples;
    });
    blocks.push({ channels, rateHz: frame.sampleRate, startMs: frame.timestamp / 1000, at: Date.now() });
    if (wanted && blocks.length >= 5) {
      postMessage(blocks.splice(0));
      wanted = false;
    }
  }
};`;

const urlOf = (source) => URL.createObjectURL(new Blob([source], { type: "text/javascript" }));

export async function listMicrophones() {
  const devices = (await navigator.mediaDevices?.enumerateDevices()) ?? [];
  return devices.filter((device) => device.kind === "audioinput" && device.deviceId);
}

export class Microphone {
  // `onSound(samples, rateHz, gapS)` gets 16-bit samples; `gapS` of them stand for sound that the device dropped.
  // `onInterrupted()` takes the place of a gap that is too long to fill.
  static async open(deviceId, context, listeners) {
    if (!window.isSecureContext || !navigator.mediaDevices) throw new Problem("insecure");
    const audio = Object.fromEntries(VOICE_PROCESSING.map((name) => [name, false]));
    // Exact, because browsers otherwise swap a missing stethoscope for the built-in microphone without a word.
    if (deviceId) audio.deviceId = { exact: deviceId };
    let stream;
    try {
      stream = await navigator.mediaDevices.getUserMedia({ audio });
    } catch (error) {
      const code = OPENING_PROBLEMS[error.name] ?? "in_use";
      throw new Problem(code === "no_device" && deviceId ? "chosen_missing" : code);
    }
    const microphone = new Microphone(stream.getAudioTracks()[0], listeners);
    const reading = window.MediaStreamTrackProcessor ? microphone.readFrames() : microphone.readWorklet(context);
    reading.catch(() => microphone.lose("in_use"));
    return microphone;
  }

  constructor(track, { onSound, onInterrupted, onLost }) {
    Object.assign(this, { track, onSound, onInterrupted, onLost, settings: track.getSettings() });
    this.silentS = 0;
    this.everSounded = false;
    this.closing = new AbortController();
    const { signal } = this.closing;
    track.addEventListener("ended", () => this.lose("unplugged"), { signal });
    navigator.mediaDevices.addEventListener("devicechange", () => this.checkStillThere(), { signal });
  }

  get muted() {
    return this.track.muted || this.silentS > MUTED_AFTER_S;
  }

  // The code of what spoils the sound without ending it.
  get flaw() {
    if (VOICE_PROCESSING.some((name) => this.settings[name])) return "processing";
    // WebKit gives 0 for a rate that it does not know.
    const rateHz = this.settings.sampleRate || Infinity;
    // A wired stethoscope may have a low rate too, and is the best microphone there is.
    const narrow = rateHz <= 16000 && !/usb|steth|line/i.test(this.track.label);
    return narrow || BLUETOOTH.test(this.track.label) ? "narrow_band" : null;
  }

  close() {
    this.closing.abort();
    this.track.stop();
  }

  lose(code) {
    if (this.closing.signal.aborted) return;
    this.close();
    this.onLost(new Problem(code));
  }

  // The system's default device never ends: it turns into another.
  async checkStillThere() {
    const { groupId } = this.settings;
    if (groupId && !(await listMicrophones()).some((device) => device.groupId === groupId)) this.lose("unplugged");
  }

  // Exact, where the browser has it.
  async readFrames() {
    const { readable } = new MediaStreamTrackProcessor({ track: this.track, maxBufferSize: 3000 });
    const worker = new Worker(urlOf(READER));
    this.closing.signal.addEventListener("abort", () => worker.terminate());
    let dueMs = Infinity;
    worker.onerror = () => this.lose("in_use");
    worker.onmessage = ({ data: blocks }) => {
      worker.postMessage("more");
      for (const { channels, rateHz, startMs, at } of blocks) {
        // Chromium can change the origin of its timestamps in mid-stream, so the wall clock must agree.
        const lateS = Math.min(startMs - dueMs, at - (this.capturedAt ?? at)) / 1000;
        dueMs = startMs + (1000 * channels[0].length) / rateHz;
        if (lateS > LEAST_GAP_S) this.fill(lateS);
        this.onSamples(channels, rateHz, at);
      }
    };
    worker.postMessage(readable, [readable]);
  }

  async readWorklet(context) {
    await context.audioWorklet.addModule(urlOf(WORKLET));
    // Kept on `this`, or Firefox collects the source and the sound stops.
    this.source = context.createMediaStreamSource(new MediaStream([this.track]));
    const tap = new AudioWorkletNode(context, "tap");
    const [underruns, gaps] = [new UnderrunFilter(), new GapFinder()];
    // WebKit is the browser that does not count its channels.
    const picker = this.settings.channelCount ? null : new ChannelPicker();
    const { signal } = this.closing;
    context.addEventListener("statechange", () => context.state === "running" || gaps.paused(Date.now()), { signal });
    tap.port.onmessage = ({ data: blocks }) => {
      for (const [given, at] of blocks) {
        const channels = picker ? [picker.pick(given)] : given;
        const durationMs = (1000 * channels[0].length) / context.sampleRate;
        for (const block of underruns.push({ channels, at, durationMs }).flatMap((each) => gaps.push(each))) {
          if (block.gapS) this.fill(block.gapS);
          this.onSamples(block.channels, context.sampleRate, block.at);
        }
      }
    };
    this.source.connect(tap).connect(context.destination);
  }

  // The first two channels are averaged, since a line-in stethoscope may be on either.
  onSamples([left, right = left], rateHz, capturedAt) {
    if (this.closing.signal.aborted) return;
    this.capturedAt = capturedAt;
    if (this.inputRateHz !== rateHz) Object.assign(this, { inputRateHz: rateHz, decimator: new Decimator(rateHz) });
    const block = left.map((sample, i) => (sample + right[i]) / 2);
    const [sounding, durationS] = [block.some(Boolean), block.length / rateHz];
    this.everSounded ||= sounding;
    this.silentS = sounding ? 0 : this.silentS + durationS;
    // An iPhone that gives its microphone to a call mutes the track, which goes on in zeros.
    const taken = this.track.muted && this.everSounded && !sounding;
    if (taken && this.silentS > LONGEST_GAP_S) {
      this.everSounded = false;
      return this.onInterrupted();
    }
    this.onSound(this.decimator.push(block), this.decimator.rateHz, taken ? durationS : 0);
  }

  // A gap that was closed up would shift every later beat.
  fill(gapS) {
    if (this.closing.signal.aborted) return;
    if (gapS > LONGEST_GAP_S) return this.onInterrupted();
    const { rateHz } = this.decimator;
    this.onSound(new Int16Array(Math.round(gapS * rateHz)), rateHz, gapS);
  }
}
