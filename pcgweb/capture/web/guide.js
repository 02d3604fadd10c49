// What the voice says in a hands-free exam, and which faults are worth saying.

import { problemWords } from "./problems.js";

// In seconds of sound. Speaking makes the search for the heartbeat begin again, so a passing fault is let pass.
const FAULT_FOR_S = 4;
const SAME_FAULT_FOR_S = 10;
// After this many at one position, a recording runs on through its faults and the analysis decides.
const MOST_RESTARTS = 2;
const DIRECTIONS_EVERY = 3;
const FAULTLESS = ["listening", "good"];

export class Guide {
  // `wanted()` says whether the person wants a voice, and `page` is what Python last said.
  constructor(voice, wanted, page) {
    Object.assign(this, { voice, wanted, page });
    this.newPosition();
  }

  get on() {
    return this.wanted() && this.voice.available;
  }

  newPosition() {
    this.restarts = this.faults = 0;
    this.lastFault = null;
  }

  // Each part is the key of a message, or a function from the page to sentences. True if it is being said.
  say(parts, afterS) {
    if (!this.on) return false;
    const { page } = this;
    const sentences = (part) =>
      typeof part === "string" ? page.translate(part, { position: page.positionWords }) : part(page);
    this.voice.say(() => parts.flatMap(sentences), afterS);
    return true;
  }

  get directions() {
    return ["say_find", (page) => page.directions];
  }

  get opening() {
    return [(page) => page.preparation, ...this.directions];
  }

  // `from` is the position that was just recorded, if one was.
  moving(from) {
    const outcome = from in this.page.unclear ? "say_left_unclear" : "say_recorded";
    return [...(from ? [outcome] : []), "say_lift", ...this.directions];
  }

  get retake() {
    return ["say_unclear", (page) => page.unclear[page.position] ?? [], "say_again"];
  }

  problem(problem) {
    return [(page) => problemWords(problem, page)];
  }

  // What to say of the coach's cue on a stream, if it is time to say anything.
  fault(cue, stream) {
    if (FAULTLESS.includes(cue)) stream.faultFromS = null;
    else stream.faultFromS ??= stream.durationS;
    if (!this.on || stream.faultFromS === null) return null;
    const lastedS = stream.durationS - stream.faultFromS;
    if (stream.keep) return lastedS >= FAULT_FOR_S && this.restarts < MOST_RESTARTS ? this.restart(cue) : null;
    if (lastedS < (cue === this.lastFault ? SAME_FAULT_FOR_S : FAULT_FOR_S)) return null;
    this.lastFault = cue;
    const astray = cue === "no_heartbeat" && ++this.faults % DIRECTIONS_EVERY === 0;
    return [`cue_${cue}`, ...(astray ? this.directions : [])];
  }

  restart(cue) {
    this.restarts++;
    this.lastFault = cue;
    return [`cue_${cue}`, "say_again"];
  }

  // Once for as long as it lasts.
  trouble(problem) {
    const known = problem?.code === this.lastTrouble;
    this.lastTrouble = problem?.code;
    return problem && !known ? this.problem(problem) : null;
  }
}
