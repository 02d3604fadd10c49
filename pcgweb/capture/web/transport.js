// Gets a stream to the server. It starts on Streamlit's websocket, moves to WebRTC once that is open, and
// moves back if that falls silent, so no sound waits on a connection that may never come.

import { PeerChannel } from "./webrtc.js";
import { Problem } from "./problems.js";

const EVERY_MS = 300;
const RESEND_MS = 2000;
const STALLED_MS = 4000;
const OFFLINE_MS = 6000;
const OFFER_MS = 20000;
// Sound that is older than this is no longer live, and goes in long chunks.
const LIVE_S = 1;
const HURRIED_MS = 2000;

let requests = 0;

export class Transport {
  constructor({ path, maxChunkSamples }, { onProgress, onProblem }) {
    Object.assign(this, { path, maxChunkSamples, onProgress, onProblem });
    this.stream = null;
    this.sentAt = -Infinity;
    this.answeredAt = performance.now();
    // When the oldest unanswered message left.
    this.awaitedSince = null;
    this.firstRequest = requests + 1;
    this.closing = new AbortController();
    const { signal } = this.closing;
    window.addEventListener("pcgweb-reply", ({ detail }) => this.onReply(detail), { signal });
    if (path !== "websocket") this.connect();
  }

  get via() {
    return this.peer?.open || this.path === "webrtc" ? "webrtc" : "websocket";
  }

  get offline() {
    return this.awaitedSince !== null && performance.now() - this.answeredAt > OFFLINE_MS;
  }

  // Whether the server has missed a message, as it does when it is restarted.
  get interrupted() {
    return performance.now() - this.answeredAt > 3 * EVERY_MS;
  }

  connect() {
    this.peer?.close();
    this.peer = new PeerChannel(
      (progress) => this.onAnswer(progress),
      () => this.sendNow(),
    );
    this.attemptedAt = performance.now();
  }

  // Sends when it is time to. Call it often.
  tick() {
    const now = performance.now();
    const { peer } = this;
    if (peer?.opened && (peer.failed || now - (this.awaitedSince ?? now) > STALLED_MS)) {
      this.connect();
      this.sendNow();
    } else if (peer && !peer.connection && !this.offline && now - this.attemptedAt > OFFER_MS) {
      peer.close();
    } else if (this.offline) {
      this.attemptedAt = now;
    }
    if (this.path === "webrtc" && this.peer.failed) return this.onProblem(new Problem("no_webrtc"));
    if (now - this.sentAt >= (this.awaitedSince === null ? EVERY_MS : RESEND_MS)) this.send();
  }

  sendNow() {
    this.awaitedSince = null;
    this.send();
  }

  // For a listener: sends what is new without waiting for an answer. On the websocket each message costs a script run,
  // so there it hurries only while WebRTC is about to open.
  sendAhead() {
    const { stream } = this;
    const opening = this.peer?.signal && performance.now() - this.attemptedAt < HURRIED_MS;
    if (opening && this.awaitedSince === null) return this.send();
    if (!this.peer?.open || !stream || stream.sent === stream.length || stream.behindS > LIVE_S) return;
    this.send(Math.max(stream.sent, stream.received));
  }

  send(offset) {
    const direct = this.peer?.open;
    const chunk = direct || this.path !== "webrtc" ? this.stream?.chunk(this.maxChunkSamples, offset) : null;
    const signal = this.peer?.signal;
    if (!chunk && !signal) return;
    this.sentAt = performance.now();
    this.awaitedSince ??= this.sentAt;
    if (direct && chunk) this.peer.channel.send(JSON.stringify(chunk));
    else window.pcgwebRelay?.({ number: ++requests, chunk, ...signal });
  }

  onReply({ number, offer, progress }) {
    // Each full run of the page repeats the last reply.
    if (number < this.firstRequest || number === this.lastReply) return;
    this.lastReply = number;
    if (offer) this.peer?.accept(offer);
    this.onAnswer(progress);
  }

  onAnswer(progress) {
    this.answeredAt = performance.now();
    this.awaitedSince = null;
    const { stream } = this;
    if (!progress || (progress.stream && progress.stream !== stream?.name)) return;
    if (progress.error) return this.onProblem(new Problem(progress.error.code, progress.error.message));
    const moved = progress.received !== stream.received;
    stream.received = Math.min(progress.received, stream.length);
    if (moved && (stream.behindS > 1 || (stream.ended && stream.behindS > 0))) this.send();
    this.onProgress(progress);
  }

  close() {
    this.closing.abort();
    this.peer?.close();
    window.pcgwebRelay?.({ number: ++requests, hang_up: true });
  }
}
