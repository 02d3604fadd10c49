// From the press of a button until the microphone closes: a check, one timed recording, or a hands-free exam.
//
//   check        opening > checking
//   manual       opening > countdown > recording > saving
//   hands-free   opening > listening > starting > recording > saving > moving > listening ...
//
// The voice never speaks into a stream: `say` ends the one that is open, and the next takes no sound until all is quiet.

import { runningContext } from "./context.js";
import { Guide } from "./guide.js";
import { Transport } from "./transport.js";
import { Microphone } from "./microphone.js";
import { Problem } from "./problems.js";
import { playTone } from "./tones.js";
import { Stream } from "./stream.js";
import { keepScreenOn } from "./wakelock.js";

export const COUNTDOWN_S = 3;
export const MANUAL_S = 15;
// The pause for moving on. It ends early once the microphone is heard to leave the chest.
export const MOVING_S = 8;
const LEAST_KEPT_S = 3;
// A device that drops sound again and again also tears what lies between the gaps, and a murmur can go unheard in it.
const MOST_GAPS = 2;
const LOST_FOR_S = 4;
const ASK_AGAIN_MS = 2000;
const TICK_MS = 100;
// In ticks, which stop too while the page is stalled.
const PAUSED_AFTER_TICKS = 20;
const DEAD_AFTER_TICKS = 100;
const FIRST_PHASES = { check: "checking", manual: "countdown", hands_free: "listening" };
const HEARTLESS = ["no_heartbeat", "too_quiet", "noisy"];

export class RecordingFlow {
  // `page` is what Python last said. `onFinished` asks it to collect a recording.
  constructor(mode, deviceId, page, { voice, wantsVoice, onSound, onChange, onFinished, onEnd }) {
    Object.assign(this, { mode, page, voice, onSound, onChange, onFinished, onEnd });
    this.guide = new Guide(voice, () => mode === "hands_free" && wantsVoice(), page);
    this.position = page.position;
    this.soughtS = 0;
    this.ending = new AbortController();
    // All three need the tap, which no longer counts once the permission prompt has been answered.
    this.context = runningContext(this.ending.signal);
    keepScreenOn(this.ending.signal);
    this.guide.say(["opening"]);
    this.enter("opening");
    this.open(deviceId);
  }

  get elapsedS() {
    return (performance.now() - this.enteredAt) / 1000;
  }

  // Whether it is the browser that keeps the sound away, and not a device that never gave any.
  get paused() {
    return this.soundlessTicks > PAUSED_AFTER_TICKS && (this.microphone.everSounded || this.context.state !== "running");
  }

  get trouble() {
    if (this.transport?.offline) return new Problem("offline");
    const code = this.paused ? "paused" : this.microphone?.muted ? "muted" : this.microphone?.flaw;
    return this.refusal ?? this.lost ?? (code ? new Problem(code) : this.choppy);
  }

  async open(deviceId) {
    try {
      this.microphone = await Microphone.open(deviceId, this.context, {
        onSound: (...sound) => this.onSamples(...sound),
        onInterrupted: () => this.interrupted(),
        onLost: (problem) => this.stop(problem),
      });
    } catch (problem) {
      return this.end(problem);
    }
    if (this.phase === "ended") return this.microphone.close();
    this.transport = new Transport(this.page, {
      onProgress: (progress) => this.follow(progress),
      onProblem: (problem) => this.refused(problem),
    });
    this.soundlessTicks = 0;
    this.timer = setInterval(() => this.tick(), TICK_MS);
    this.listen(FIRST_PHASES[this.mode]);
    this.say(this.guide.opening);
    this.onChange();
  }

  enter(phase) {
    this.phase = phase;
    this.enteredAt = performance.now();
    // A voice call on this page must give way before the microphone opens, and fall silent before it records.
    window.pcgwebRecorderPhase = phase;
    window.dispatchEvent(new Event("pcgweb-recorder"));
  }

  // Both of these begin a new stream with the next sound.
  listen(phase) {
    this.enter(phase);
    this.stream = this.transport.stream = this.advice = null;
  }

  record() {
    this.listen("recording");
    this.heartAtS = 0;
  }

  say(parts, afterS) {
    if (!parts || !this.guide.on) return;
    // Before the first word. A recording that is open is given up, and one that is whole takes no more sound.
    if (this.phase === "recording") this.listen("listening");
    else if (!["opening", "saving", "ended"].includes(this.phase)) this.listen(this.phase);
    this.voice.latencyMs = 1000 * (this.context.outputLatency || 0);
    this.guide.say(parts, afterS);
  }

  // The person has just switched the voice on.
  directAgain() {
    if (["listening", "moving"].includes(this.phase)) this.say(this.guide.directions);
    // iOS wants its first utterance during a tap, but that is not worth a recording.
    else if (this.phase !== "recording") this.say(["spoken"]);
  }

  onSamples(samples, rateHz, gapS) {
    if (!this.transport) return;
    this.soundlessTicks = 0;
    // By when the sound was made: on a busy phone, the tone may still be in the queue.
    const { capturedAt } = this.microphone;
    const spoken = this.voice.covers(capturedAt);
    if (this.phase === "starting" && capturedAt >= this.quietAt && !spoken) this.record();
    if (this.stream && this.stream.rateHz !== rateHz) return this.stop(new Problem("unplugged"));
    const keep = this.phase === "recording";
    const handsFree = this.mode === "hands_free";
    const { position, maxListeningS, maxRecordingS } = this.page;
    const limitS = !keep ? maxListeningS : handsFree ? maxRecordingS : MANUAL_S;
    this.transport.stream = this.stream ??= new Stream({ position, keep, handsFree, rateHz, limitS });
    // The empty stream is still sent, which keeps this visitor's place on the server.
    if (spoken) return;
    this.stream.add(samples, gapS);
    this.onSound(samples, rateHz);
    // Once for the blocks that came together.
    if (this.page.monitored) queueMicrotask(() => this.phase === "ended" || this.transport.sendAhead());
    if (keep && this.stream.gaps > MOST_GAPS) return this.discard();
    // Each word of advice begins a new stream, so none of them would ever fill.
    if (this.guide.on && this.phase === "listening") {
      this.soughtS += samples.length / rateHz;
      if (this.soughtS >= maxListeningS) return this.end(new Problem("gave_up"));
    }
    if (!this.stream.full || this.stream.ended) return;
    if (keep) this.finish();
    else this.end(handsFree ? new Problem("gave_up") : null);
  }

  discard() {
    this.choppy = new Problem("choppy");
    if (this.mode === "hands_free") this.listen("listening");
    else this.end(this.choppy);
  }

  // While it only listens, it can begin afresh. A recording ends where the sound did.
  interrupted() {
    if (!this.transport) return;
    if (["checking", "listening", "moving"].includes(this.phase)) this.listen(this.phase);
    else this.stop(new Problem("interrupted"));
  }

  tick() {
    // The time to move counts from the end of the directions.
    if (this.phase === "moving" && this.voice.speaking) this.enteredAt = performance.now();
    const { phase, elapsedS } = this;
    if (phase === "countdown" && elapsedS >= COUNTDOWN_S - 0.6) this.announce();
    else if (phase === "moving" && elapsedS >= MOVING_S) this.enter("listening");
    // A device that opens and then gives nothing would never fill its stream.
    if (phase !== "saving" && ++this.soundlessTicks > DEAD_AFTER_TICKS) {
      return this.stop(new Problem(this.paused ? "interrupted" : "in_use"));
    }
    if (["listening", "moving", "saving"].includes(phase) && !this.lost && !this.voice.speaking) {
      this.say(this.guide.trouble(this.trouble));
    }
    this.transport.tick();
    this.onChange();
  }

  announce() {
    const toneS = playTone(this.context, "start");
    this.quietAt = Date.now() + 1000 * toneS;
    this.enter("starting");
    this.say(["say_found"], toneS);
  }

  follow({ advice, waiting }) {
    this.refusal = null;
    const now = performance.now();
    if (waiting && now - this.askedAt > ASK_AGAIN_MS) {
      this.askedAt = now;
      this.onFinished(this.stream.name);
    }
    // Advice on sound from before a cut would mislead.
    if (!advice || this.stream.behindS > 2) return;
    this.advice = advice;
    if (this.mode !== "hands_free") return;
    const heartless = HEARTLESS.includes(advice.cue);
    if (this.liftAwaited && heartless && this.phase !== "saving") {
      // Whatever was heard until now may be the last spot's, however late the person was to move.
      this.liftAwaited = false;
      this.listen("listening");
    } else if (this.phase === "listening" && advice.cue === "good") this.announce();
    else if (this.phase === "listening") this.say(this.guide.fault(advice.cue, this.stream));
    else if (this.phase === "recording") this.steer(advice, heartless);
  }

  // `from` is the position that was just recorded, if one was.
  moveOn(from) {
    this.liftAwaited = true;
    this.soughtS = 0;
    this.guide.newPosition();
    this.listen("moving");
    this.say(this.guide.moving(from), this.toneLeftS);
  }

  retake() {
    this.liftAwaited = false;
    this.listen("listening");
    this.say(this.guide.retake, this.toneLeftS);
  }

  get toneLeftS() {
    return Math.max(0, (this.quietAt ?? 0) - Date.now()) / 1000;
  }

  steer({ share, cue }, heartless) {
    const { durationS } = this.stream;
    if (!heartless) this.heartAtS = durationS;
    if (share >= 1) return this.finish();
    // The microphone slipped, or was still on its way here: better to begin again than to mix two spots.
    if (share < 0.3 && durationS - this.heartAtS > LOST_FOR_S) {
      this.listen("listening");
      this.say(this.guide.restart(cue));
    } else this.say(this.guide.fault(cue, this.stream));
  }

  finish() {
    this.choppy = null;
    this.stream.ended = true;
    const cause = this.lost?.code === "interrupted" ? "interrupted" : "unplugged";
    this.stream.trouble = this.lost ? cause : this.microphone.flaw;
    this.stream.guided = this.guide.on;
    this.askedAt = -Infinity;
    this.enter("saving");
    this.transport.sendNow();
    this.quietAt = Date.now() + 1000 * playTone(this.context, this.lost ? "failed" : "saved");
  }

  // By the person, or by a `problem` with the microphone. What was recorded so far is kept.
  stop(problem) {
    const recording = this.phase === "recording";
    const worthKeeping = recording && this.stream?.durationS >= LEAST_KEPT_S;
    if (!worthKeeping && !(problem && this.phase === "saving")) {
      return this.end(problem ?? (recording ? new Problem("too_short") : null));
    }
    this.lost = problem;
    this.stream.handsFree = false;
    this.microphone.close();
    if (recording) this.finish();
    this.sayStopped(problem);
  }

  sayStopped(problem) {
    if (problem) this.say([...this.guide.problem(problem), "say_stopped"], this.toneLeftS);
  }

  // The card has left the page: for the exam's result, for this recording's, or since the person went elsewhere.
  leave() {
    const saved = this.phase === "saving" && this.stream.handsFree;
    const { done } = this.page;
    this.end();
    if (saved) this.say([done && document.querySelector(done) ? "say_done" : "say_stopped"], this.toneLeftS);
  }

  // A full server is worth waiting for once there is a recording to lose.
  refused(problem) {
    if (!this.stream?.keep || !["busy", "no_webrtc"].includes(problem.code)) return this.end(problem);
    this.refusal = problem.code === "busy" ? new Problem("busy", "", "busy_kept") : problem;
    if (problem.code === "no_webrtc") this.transport.connect();
  }

  // The page has changed.
  update() {
    const { page } = this;
    const moved = page.position !== this.position;
    this.position = page.position;
    if (this.phase === "saving") {
      if (page.collected !== this.stream.name) return;
      const { handsFree, guided, position } = this.stream;
      if (handsFree && page.position !== position) this.moveOn(position);
      else if (handsFree && guided && position in page.unclear) this.retake();
      else this.end(this.lost);
    } else if (moved && this.transport) {
      if (this.mode === "hands_free") this.moveOn();
      else this.end();
    }
  }

  end(problem) {
    if (this.phase === "ended") return;
    if (problem && this.transport && !this.lost) this.quietAt = Date.now() + 1000 * playTone(this.context, "failed");
    this.enter("ended");
    // Why the microphone was lost is being said already.
    if (!this.lost) {
      this.voice.hush();
      // Whoever stopped too soon is looking at the screen.
      if (problem?.code !== "too_short") this.sayStopped(problem);
    }
    clearInterval(this.timer);
    this.microphone?.close();
    this.transport?.close();
    this.ending.abort();
    this.onEnd(problem);
  }
}
