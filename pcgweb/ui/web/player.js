// Plays the WAV bytes that Python sends, and moves a cursor over the Plotly figure in the same card.

import { translateMarkup, translator } from "./messages.js";

const SHORTEST_VIEW_S = 0.5;
const NARROW_PX = 500;
const NARROW_VIEW_S = 5;
const players = new WeakMap();

class Player {
  constructor(root, askForSound) {
    this.card = root.host.closest('[class*="st-key-card_"]');
    this.audio = root.querySelector("audio");
    this.button = root.querySelector(".play");
    this.seek = root.querySelector(".seek");
    this.cursor = Object.assign(document.createElement("div"), { className: "pcg-cursor" });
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
      button.onclick = () => this.zoom(Number(button.dataset.scale ?? 1), Number(button.dataset.shift ?? 0));
    }
    this.fitToScreen();
  }

  // A whole recording on a phone is a blur, so there the view starts on its first few beats.
  fitToScreen() {
    if (!this.button.isConnected || innerWidth > NARROW_PX) return;
    if (this.plot?.querySelector(".heatmaplayer image")) this.showRange(0, NARROW_VIEW_S);
    else requestAnimationFrame(() => this.fitToScreen());
  }

  get plot() {
    const plot = this.card.querySelector(".js-plotly-plot");
    return plot?._fullLayout ? plot : null;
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
    this.draw(true);
    this.frame = requestAnimationFrame(() => this.follow());
  }

  moveTo(share) {
    this.share = share;
    if (this.audio.readyState) this.audio.currentTime = share * this.audio.duration;
    this.draw(true);
  }

  draw(keepInView) {
    this.seek.value = this.share;
    const plot = this.plot;
    if (!plot) return;
    if (this.cursor.parentNode !== plot) {
      plot.append(this.cursor);
      plot.on("plotly_afterplot", () => this.draw(false));
    }
    const time = this.share * plot.layout.xaxis.maxallowed;
    const { xaxis, _size: area } = plot._fullLayout;
    const [start, end] = xaxis.range;
    const inView = time >= start && time <= end;
    this.seek.ariaValueText = this.say("place", { seconds: time });
    this.cursor.hidden = !inView || this.share === 0;
    this.cursor.style.cssText = `left: ${area.l + xaxis.l2p(time)}px; top: ${area.t}px; height: ${area.h}px`;
    if (keepInView && !inView) this.showRange(time - 0.05 * (end - start), end - start);
  }

  zoom(scale, shift) {
    if (!this.plot) return;
    const [start, end] = this.plot._fullLayout.xaxis.range;
    const length = Math.max((end - start) * scale, SHORTEST_VIEW_S);
    this.showRange((start + end - length) / 2 + shift * length, length);
  }

  showRange(start, length) {
    const duration = this.plot.layout.xaxis.maxallowed;
    const from = Math.max(0, Math.min(start, duration - length));
    window.Plotly.relayout(this.plot, { "xaxis.range": [from, Math.min(from + length, duration)] });
  }

  close() {
    this.setPlaying(false);
    URL.revokeObjectURL(this.audio.src);
    this.cursor.remove();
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
