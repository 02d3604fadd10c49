// Plays the heart through a stethoscope's filters, from a WebRTC call or from samples that came by the websocket.

import { runningContext } from "./context.js";

// Sound from the websocket waits this long, so that the next piece is there in time.
const LEAD_S = 1.2;
const BUTTERWORTH_DB = -3.01;
// A high-pass filter this low would only turn the phase of the heart's deepest sounds. Ears have one already.
const INAUDIBLE_HZ = 20;

export class HeartPlayback {
  constructor(signal) {
    const context = (this.context = runningContext(signal, "balanced"));
    this.input = new GainNode(context);
    this.highPass = new BiquadFilterNode(context, { type: "highpass", Q: BUTTERWORTH_DB });
    this.lowPass = new BiquadFilterNode(context, { type: "lowpass", Q: BUTTERWORTH_DB });
    this.analyser = new AnalyserNode(context, { fftSize: 32768 });
    this.volume = new GainNode(context);
    this.input.connect(this.highPass).connect(this.lowPass).connect(this.volume).connect(context.destination);
    this.lowPass.connect(this.analyser);
    this.played = new Float32Array(this.analyser.fftSize);
    this.queued = new Set();
    this.playedUntilS = this.dueFrame = this.last = this.phase = 0;
    signal.addEventListener("abort", () => {
      this.volume.disconnect();
      this.follow(null);
    });
  }

  get running() {
    return this.context.state === "running";
  }

  // Whether sound from the websocket has yet to be played.
  get behind() {
    return this.queued.size > 0;
  }

  setBand([lowHz, highHz]) {
    this.highPass.frequency.value = lowHz > INAUDIBLE_HZ ? lowHz : 0;
    this.lowPass.frequency.value = highHz;
  }

  setVolume(db) {
    this.volume.gain.setTargetAtTime(10 ** (db / 20), this.context.currentTime, 0.02);
  }

  // Plays a call in place of the websocket's sound, or with null goes back to that.
  async follow(call) {
    const decoder = call?.decoder?.failed ? null : call?.decoder;
    if (call === (this.call ?? null) && decoder === this.decoder) return;
    Object.assign(this, { call, decoder });
    this.source?.disconnect();
    // Chromium gives Web Audio nothing of a call that no element plays.
    this.element = Object.assign(this.element ?? new Audio(), { muted: true, srcObject: call?.stream ?? null });
    if (!call) return;
    this.element.play().catch(() => {});
    for (const piece of this.queued) piece.stop();
    this.dueFrame = 0;
    const source = decoder
      ? await decoder.source(this.context).catch(() => void (decoder.failed = true))
      : this.context.createMediaStreamSource(call.stream);
    if (source && call === this.call && decoder === this.decoder) (this.source = source).connect(this.input);
  }

  // Plays 16-bit samples right after those before them.
  enqueue(samples, rateHz) {
    const { context } = this;
    if (this.call || !this.running || !samples.length) return;
    const sound = this.upsampled(samples, rateHz / context.sampleRate);
    const buffer = new AudioBuffer({ length: sound.length, sampleRate: context.sampleRate });
    buffer.copyToChannel(sound, 0);
    const nowFrame = Math.ceil(context.currentTime * context.sampleRate);
    if (this.dueFrame <= nowFrame) this.dueFrame = nowFrame + Math.round(LEAD_S * context.sampleRate);
    const piece = new AudioBufferSourceNode(context, { buffer });
    piece.onended = () => this.queued.delete(piece);
    this.queued.add(piece);
    piece.connect(this.input);
    piece.start(this.dueFrame / context.sampleRate);
    this.dueFrame += sound.length;
  }

  // The browser would resample each piece apart, with a click at every join.
  upsampled(samples, step) {
    const sound = [];
    for (const sample of samples) {
      for (; this.phase < 1; this.phase += step) sound.push((this.last + this.phase * (sample - this.last)) / 32768);
      [this.last, this.phase] = [sample, this.phase - 1];
    }
    return Float32Array.from(sound);
  }

  // What has been played since the last call, at the scale of 16-bit samples.
  newlyPlayed() {
    const { currentTime, sampleRate } = this.context;
    const count = Math.min(Math.round((currentTime - this.playedUntilS) * sampleRate), this.played.length);
    this.playedUntilS = currentTime;
    this.analyser.getFloatTimeDomainData(this.played);
    return this.played.subarray(this.played.length - count).map((sample) => 32768 * sample);
  }
}
