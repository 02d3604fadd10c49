// Decodes a call's Opus packets and plays each at its own time, past the browser's jitter buffer.
//
// That buffer stretches and shortens the sound to keep its level, which nobody notices in speech. In a heart it moves
// the beats, and repeats or drops a piece of one. The packets go from a worker straight to the audio thread, so a busy
// page does not hold them up.

const RTP_RATE_HZ = 48000;
// How late a packet may be. After a later one the sound pauses, and then runs that much further behind.
const LEAD_S = 0.16;
const LEAST_LEAD_S = 0.04;
// A backlog that has lasted this long is skipped: in a recording only a large one, and in silence any.
const BACKLOG_LASTS_S = 1;
const SKIPPED_OVER_S = 0.04;
const SKIPPED_IN_RECORDING_OVER_S = 0.3;

const DECODER = `
let output, recording;
const stamps = [];
onmessage = ({ data: port }) => {
  if (typeof port === "boolean") return (recording = port);
  output?.postMessage(null);
  output = port;
  if (!port) close();
};
onrtctransform = async ({ transformer: { readable, writable } }) => {
  const [reader, writer] = [readable.getReader(), writable.getWriter()];
  const decoder = new AudioDecoder({
    output(sound) {
      const samples = new Float32Array(sound.numberOfFrames);
      sound.copyTo(samples, { planeIndex: 0, format: "f32-planar" });
      sound.close();
      const stamp = stamps.shift();
      output?.postMessage({ stamp, samples, recording }, [samples.buffer]);
    },
    error: () => postMessage("failed"),
  });
  decoder.configure({ codec: "opus", sampleRate: ${RTP_RATE_HZ}, numberOfChannels: 1 });
  for (let packet, count = 0; (packet = (await reader.read()).value); count++) {
    if (decoder.state === "configured" && packet.data.byteLength) {
      stamps.push(packet.getMetadata().rtpTimestamp ?? packet.timestamp);
      decoder.decode(new EncodedAudioChunk({ type: "key", timestamp: 20000 * count, data: packet.data }));
    }
    // The browser's own decoder goes on, to fall back on.
    writer.write(packet);
  }
};`;

// Places are in samples since the first packet. A packet that never comes leaves silence of its own length.
const PLAYOUT = `registerProcessor("playout", class extends AudioWorkletProcessor {
  packets = [];
  constructor() {
    super();
    this.port.onmessage = ({ data }) => (data ? this.add(data) : (this.ended = true));
  }
  add({ stamp, samples, recording }) {
    const lead = ${LEAD_S * RTP_RATE_HZ};
    // The stamps wrap around at 32 bits.
    const start = this.newest ? this.newest.start + ((stamp - this.newest.stamp) | 0) : 0;
    const packet = { stamp, start, samples };
    if (!this.newest || start > this.newest.start) {
      if (!this.newest) this.resume(start - lead, start);
      else if (start < this.place) this.resume(start - ${LEAST_LEAD_S * RTP_RATE_HZ}, start);
      this.newest = packet;
      this.least = Math.min(this.least, start - this.place);
      this.silent &&= samples.every((sample) => Math.abs(sample) < 2 ** -16);
      if (start - this.since > ${BACKLOG_LASTS_S * RTP_RATE_HZ}) {
        const backlog = this.least - lead;
        const limitS = recording ? ${SKIPPED_IN_RECORDING_OVER_S} : ${SKIPPED_OVER_S};
        const skipped = this.silent || backlog > limitS * ${RTP_RATE_HZ};
        this.resume(this.place + (skipped ? backlog : 0), start);
      }
    }
    if (this.packets.push(packet) > 200) this.packets.shift();
    this.packets.sort((one, other) => one.start - other.start);
  }
  resume(place, since) {
    Object.assign(this, { place, since, least: Infinity, silent: true });
  }
  sample(place) {
    for (const { start, samples } of this.packets) if (place < start + samples.length) return samples[place - start] ?? 0;
    return 0;
  }
  process(_, [[output]]) {
    for (let i = 0; this.newest && i < output.length; i++, this.place += ${RTP_RATE_HZ} / sampleRate) {
      const whole = Math.floor(this.place);
      const before = this.sample(whole);
      output[i] = before + (this.place - whole) * (this.sample(whole + 1) - before);
    }
    while (this.packets[0]?.start + this.packets[0]?.samples.length <= this.place) this.packets.shift();
    return !this.ended;
  }
});`;

const scriptUrl = (source) => URL.createObjectURL(new Blob([source], { type: "text/javascript" }));
const loading = new WeakMap();

export class PacketDecoder {
  // Null where the browser has no means for it. Call it before the connection is made.
  static of(receiver) {
    try {
      return window.AudioDecoder && window.RTCRtpScriptTransform ? new PacketDecoder(receiver) : null;
    } catch {
      return null;
    }
  }

  constructor(receiver) {
    this.worker = new Worker(scriptUrl(DECODER));
    this.worker.onmessage = this.worker.onerror = () => (this.failed = true);
    receiver.transform = new RTCRtpScriptTransform(this.worker);
  }

  // A node that plays the call.
  async source(context) {
    if (!loading.has(context)) loading.set(context, context.audioWorklet.addModule(scriptUrl(PLAYOUT)));
    await loading.get(context);
    const node = new AudioWorkletNode(context, "playout", { numberOfInputs: 0, outputChannelCount: [1] });
    this.worker.postMessage(node.port, [node.port]);
    return node;
  }

  set recording(recording) {
    this.worker.postMessage(recording);
  }

  close() {
    this.worker.postMessage(null);
  }
}
