// Plays the WAV bytes that Python sends, and moves a cursor over the timeline in the same card.

import { translateMarkup, translator } from "./messages.js";

const players = new WeakMap();

class Player {
  constructor(root, askForSound) {
    this.card = root.host.closest('[class*="st-key-card_"]');
    this.audio = root.querySelector("audio");
    this.button = root.querySelector(".play");
    this.seek = root.querySelector(".seek");
    this.askForSound = askForSound;
    this.playing = false;
    // A share of the whole, which means the same at either speed.
    this.share = 0;

    this.button.onclick = () => this.setPlaying(!this.playing);
    this.seek.oninput = () => this.moveTo(this.seek.valueAsNumber);
    this.audio.onloadedmetadata = () => {
      this.moveTo(this.share);
      this.setPlaying(this.playing);
    };
    this.audio.onended = () => {
      this.setPlaying(false);
      this.moveTo(0);
    };
    for (const button of root.querySelectorAll(".zoom button")) {
      button.onclick = () => this.timeline?.zoom(Number(button.dataset.scale ?? 1), Number(button.dataset.shift ?? 0));
    }
  }

  get timeline() {
    return this.card.querySelector(".pcg-timeline")?.timeline;
  }

  setWords(words) {
    this.say = translator(words);
    translateMarkup(this.button.getRootNode(), this.say);
    this.button.textContent = this.say(this.playing ? "pause" : "play");
  }

  load(bytes) {
    if (this.bytes?.length === bytes.length && this.bytes.every((byte, i) => byte === bytes[i])) return;
    this.bytes = bytes;
    URL.revokeObjectURL(this.audio.src);
    this.audio.src = URL.createObjectURL(new Blob([bytes], { type: "audio/wav" }));
  }

  setPlaying(playing) {
    this.playing = playing;
    this.button.textContent = this.say(playing ? "pause" : "play");
    this.button.classList.toggle("playing", playing);
    cancelAnimationFrame(this.frame);
    if (!playing) return this.audio.pause();
    if (!this.bytes) this.askForSound();
    // Also before there is any sound: Safari lets an element play later only if a tap has started it once.
    this.audio.play().catch((error) => error.name === "NotAllowedError" && this.setPlaying(false));
    this.follow();
  }

  follow() {
    if (!this.button.isConnected) return this.audio.pause();
    if (this.audio.readyState && !this.audio.paused) this.share = this.audio.currentTime / this.audio.duration;
    this.draw();
    this.frame = requestAnimationFrame(() => this.follow());
  }

  moveTo(share) {
    this.share = share;
    if (this.audio.readyState) this.audio.currentTime = share * this.audio.duration;
    this.draw();
  }

  draw() {
    this.seek.value = this.share;
    const { timeline } = this;
    if (!timeline) return;
    const seconds = this.share * timeline.figure.durationS;
    this.seek.ariaValueText = this.say("place", { seconds });
    timeline.showCursor(seconds, true);
  }

  close() {
    this.setPlaying(false);
    URL.revokeObjectURL(this.audio.src);
  }
}

export default function ({ parentElement, data, setStateValue }) {
  if (!players.has(parentElement)) {
    players.set(parentElement, new Player(parentElement, () => setStateValue("wanted", true)));
  }
  const player = players.get(parentElement);
  const lineEnd = data.indexOf(10);
  player.setWords(JSON.parse(new TextDecoder().decode(data.subarray(0, lineEnd))));
  if (data.length > lineEnd + 1) player.load(data.subarray(lineEnd + 1));
  return () => player.close();
}
