// One recording's figure, with its axes, its zoom and the player's cursor. The player finds it as `element.timeline`.

import { SCALOGRAM, paint, readFigure } from "./timeline_painting.js";
import { translator } from "./messages.js";

const SHORTEST_VIEW_S = 0.5;
// A whole recording on a phone is a blur, so there the view starts on its first few beats.
const NARROW_PX = 500;
const NARROW_VIEW_S = 5;
const TICK_STEPS_S = [0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100, 200];
const TICK_GAP_PX = 56;
const LEAST_DRAG_PX = 8;

function add(parent, name, styleClass = "", text = "") {
  const child = parent.appendChild(document.createElement(name));
  if (styleClass) child.className = `pcg-${styleClass}`;
  child.textContent = text;
  return child;
}

class Timeline {
  constructor(parent) {
    this.element = add(parent, "div", "timeline");
    this.element.setAttribute("role", "img");
    this.element.timeline = this;
    this.area = add(this.element, "div", "plot-area");
    this.canvas = add(this.area, "canvas");
    this.titles = add(this.area, "div", "pitch-axis");
    this.timeTicks = add(this.area, "div", "time-ticks");
    this.cursor = add(this.area, "div", "cursor");
    this.selection = add(this.area, "div", "selection");
    this.cursor.hidden = true;
    this.cursorS = 0;
    this.canvas.onpointerdown = (event) => this.select(event);
    this.canvas.ondblclick = () => this.showRange(0, Infinity);
    this.resizing = new ResizeObserver(([{ contentRect }]) => {
      this.size = contentRect;
      this.draw();
    });
  }

  load(bytes) {
    this.resizing.observe(this.area);
    if (this.bytes?.length === bytes.length && this.bytes.every((byte, index) => byte === bytes[index])) return;
    this.bytes = bytes;
    const before = this.figure?.name;
    const { name, words, alt, durationS, scalogram } = (this.figure = readFigure(bytes));
    const say = translator(words);
    this.element.setAttribute("aria-label", alt);
    this.titles.replaceChildren();
    add(this.titles, "span", "time-title", say("seconds"));
    add(this.titles, "span", "sound-title", say("sound"));
    add(this.titles, "span", "pitch-title", "Hz");
    const ticks = add(this.titles, "div", "pitch-ticks");
    for (const [hz, share] of scalogram.ticks) add(ticks, "span", "", hz).style.bottom = `${100 * share * SCALOGRAM[1]}%`;
    if (name !== before) {
      this.range = [0, Math.min(durationS, innerWidth > NARROW_PX ? Infinity : NARROW_VIEW_S)];
      this.cursorS = 0;
    }
    this.draw();
  }

  draw() {
    if (!this.size?.width) return;
    const { width, height } = this.size;
    Object.assign(this.canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    paint(this.canvas, this.figure, this.range, devicePixelRatio);
    const [start, end] = this.range;
    const step = TICK_STEPS_S.find((each) => (each / (end - start)) * width >= TICK_GAP_PX) ?? TICK_STEPS_S.at(-1);
    this.timeTicks.replaceChildren();
    for (let count = Math.ceil(start / step); count * step <= end; count++) {
      const label = (count * step).toLocaleString(this.figure.words.locale);
      add(this.timeTicks, "span", "", label).style.left = this.left(count * step);
    }
    this.showCursor(this.cursorS, false);
    this.element.dataset.drawn = "";
  }

  left(timeS) {
    const [start, end] = this.range;
    return `${(100 * (timeS - start)) / (end - start)}%`;
  }

  showCursor(timeS, keepInView) {
    this.cursorS = timeS;
    const [start, end] = this.range;
    const inView = timeS >= start && timeS <= end + 1e-6;
    this.cursor.hidden = !inView || timeS === 0;
    this.cursor.style.left = this.left(timeS);
    if (keepInView && !inView) this.showRange(timeS - 0.05 * (end - start), end - start);
  }

  zoom(scale, shift) {
    const [start, end] = this.range;
    const length = Math.max((end - start) * scale, SHORTEST_VIEW_S);
    this.showRange((start + end - length) / 2 + shift * length, length);
  }

  showRange(start, length) {
    const { durationS } = this.figure;
    const from = Math.max(0, Math.min(start, durationS - length));
    this.range = [from, Math.min(from + length, durationS)];
    this.draw();
  }

  // With a mouse only: a finger must be able to scroll the page, and has the player's buttons.
  select({ pointerType, pointerId, button, offsetX: from }) {
    if (pointerType !== "mouse" || button) return;
    const { canvas, selection, size } = this;
    const edges = ({ offsetX }) => [from, Math.max(0, Math.min(offsetX, size.width))].sort((a, b) => a - b);
    canvas.setPointerCapture(pointerId);
    canvas.onpointermove = (event) => {
      const [left, right] = edges(event);
      selection.style.cssText = `left: ${left}px; width: ${right - left}px`;
    };
    canvas.onpointerup = (event) => {
      const [left, right] = edges(event);
      const perPixelS = (this.range[1] - this.range[0]) / size.width;
      const length = Math.max((right - left) * perPixelS, SHORTEST_VIEW_S);
      if (right - left >= LEAST_DRAG_PX) this.showRange(this.range[0] + left * perPixelS, length);
    };
    canvas.onlostpointercapture = () => {
      canvas.onpointermove = canvas.onpointerup = null;
      selection.style.cssText = "";
    };
  }
}

export default function ({ parentElement, data }) {
  const timeline = parentElement.querySelector(".pcg-timeline")?.timeline ?? new Timeline(parentElement);
  timeline.load(data);
  return () => timeline.resizing.disconnect();
}
