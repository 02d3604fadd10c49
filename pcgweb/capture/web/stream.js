// One unbroken run of sound. All of it stays here until the server has it, so no fault on the way loses any.

export function token() {
  return crypto.getRandomValues(new Uint32Array(3)).join("-");
}

export class Stream {
  constructor({ position, keep, handsFree, rateHz, limitS }) {
    Object.assign(this, { position, keep, handsFree, rateHz });
    this.name = token();
    this.samples = new Int16Array(Math.floor(limitS * rateHz));
    this.length = 0;
    this.received = 0;
    this.sent = 0;
    this.gapS = 0;
    this.gaps = 0;
    this.ended = false;
  }

  get durationS() {
    return this.length / this.rateHz;
  }

  get full() {
    return this.length === this.samples.length;
  }

  // How far the server's advice lags behind the microphone.
  get behindS() {
    return (this.length - this.received) / this.rateHz;
  }

  add(samples, gapS) {
    if (this.ended) return;
    const fitting = samples.subarray(0, this.samples.length - this.length);
    this.samples.set(fitting, this.length);
    this.gapS += Math.min(gapS, (this.samples.length - this.length) / this.rateHz);
    if (gapS && !this.inGap) this.gaps++;
    this.inGap = gapS > 0;
    this.length += fitting.length;
  }

  // A Chunk, as in messages.py.
  chunk(maxSamples, offset = this.received) {
    const end = Math.min(this.length, offset + maxSamples);
    const bytes = new Uint8Array(this.samples.buffer, 2 * offset, 2 * (end - offset));
    this.sent = end;
    return {
      stream: this.name,
      position: this.position,
      keep: this.keep,
      hands_free: this.handsFree,
      rate_hz: this.rateHz,
      offset,
      pcm: btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join("")),
      last: this.ended && end === this.length,
      guided: this.guided,
      gap_s: this.gapS,
      trouble: this.trouble,
    };
  }
}
