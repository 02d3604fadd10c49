// The listener's card: the heart's sound and waveform, what the recorder is doing, the filters and the volume.

import { change } from "./live_dom.js";
import { HeartPlayback } from "./live_playback.js";
import { translateMarkup, translator } from "./messages.js";
import { Waveform } from "./waveform.js";

const DRAW_EVERY_MS = 60;
const OFFLINE_AFTER_MS = 6000;
const REWIND_AGAIN_MS = 1500;
// The card may be mounted afresh at once. Any longer, and sound would go on after sharing has stopped.
const UNMOUNTED_MS = 150;

const waveform = new Waveform();
const choices = { band: "Wide", volumeDb: 0 }; // not translated
let card, page, translate, playback, ending, unmounted, status, statusAt, nextSample, rewoundAt;

const part = (name) => card.querySelector(`.${name}`);

function begin() {
  ending = new AbortController();
  playback = new HeartPlayback(ending.signal);
  [status, statusAt, nextSample, rewoundAt] = [{}, performance.now(), null, -Infinity];
  const timer = setInterval(draw, DRAW_EVERY_MS);
  window.addEventListener("pcgweb-live", onNews, { signal: ending.signal });
  ending.signal.addEventListener("abort", () => {
    clearInterval(timer);
    waveform.clear();
    playback = null;
  });
}

function onNews() {
  const call = window.pcgwebCalls?.heart;
  playback.follow(call?.connected ? call : null);
  if (!window.pcgwebLiveStatus || status === window.pcgwebLiveStatus) return;
  [status, statusAt] = [window.pcgwebLiveStatus, performance.now()];
  if (playback.decoder) playback.decoder.recording = status.recording;
  if (status.sound) receive(status.sound);
  else nextSample = null;
}

// A Sound, as in status.py. One that was missed, as when the connection drops, is asked for again.
function receive({ start, pcm, oldest }) {
  if (nextSample === null || nextSample < oldest) nextSample = start;
  if (start > nextSample) {
    if (statusAt - rewoundAt < REWIND_AGAIN_MS) return;
    rewoundAt = statusAt;
    return window.pcgwebRewind({ start: nextSample });
  }
  const bytes = Uint8Array.from(atob(pcm), (character) => character.charCodeAt(0));
  const samples = new Int16Array(bytes.buffer).subarray(nextSample - start);
  nextSample += samples.length;
  playback.enqueue(samples, page.rateHz);
}

// The state, its heading and the line under that.
function describe() {
  const silent = (state) => [state, translate(`title_${state}`), translate(`hint_${state}`)];
  if (performance.now() - statusAt > OFFLINE_AFTER_MS) return silent("offline");
  if (status.person_away) return silent("away");
  if (!status.position) return silent("idle");
  const state = status.recording ? "recording" : "listening";
  const position = JSON.parse(page.positions)[status.position];
  return [state, translate(`title_${state}`, { position }), translate(`cue_${status.cue ?? "listening"}`)];
}

function draw() {
  const [state, title, cue] = describe();
  const path = playback.call ? "webrtc" : "websocket";
  change(card.dataset, { state, path, cue: status.cue ?? "" });
  change(part("title"), { textContent: title });
  change(part("cue"), { textContent: cue });
  change(part("path"), { textContent: translate(`path_${path}`) });
  change(part("share"), { value: status.share ?? 0 });
  change(part("sound"), { hidden: playback.running });
  if (status.position || playback.behind) waveform.add(playback.newlyPlayed(), playback.context.sampleRate);
  else if (waveform.columns.length) waveform.clear();
  else return;
  waveform.draw(part("trace"));
}

function choose(changes) {
  Object.assign(choices, changes);
  playback.setBand(JSON.parse(page.filters)[choices.band]);
  playback.setVolume(choices.volumeDb);
}

function wire() {
  translate = translator(JSON.parse(page.words));
  translateMarkup(card, translate);
  Object.assign(part("volume input"), {
    value: choices.volumeDb,
    oninput: ({ target }) => choose({ volumeDb: target.valueAsNumber }),
  });
  const options = Object.keys(JSON.parse(page.filters)).map((band) => {
    const [label, input] = ["label", "input"].map((name) => document.createElement(name));
    Object.assign(input, { type: "radio", name: "band", checked: band === choices.band });
    input.onchange = () => choose({ band });
    label.append(input, translate(band));
    return label;
  });
  part("bands").replaceChildren(...options);
}

export default function ({ parentElement, data }) {
  clearTimeout(unmounted);
  const mounted = parentElement.querySelector(".monitor");
  const fresh = mounted !== card || data.words !== page.words;
  [card, page] = [mounted, data];
  if (!playback) begin();
  if (fresh) wire();
  choose({});
  onNews();
  draw();
  return () => {
    if (card === mounted) unmounted = setTimeout(() => ending.abort(), UNMOUNTED_MS);
  };
}
