// The recording card. Its state lives in this module, since Streamlit may mount the card afresh at any rerun.

import { showCaption } from "./caption.js";
import { translateMarkup, translator } from "./messages.js";
import { listMicrophones } from "./microphone.js";
import { Problem, problemWords } from "./problems.js";
import { Voice } from "./voice.js";
import { Waveform } from "./waveform.js";
import { COUNTDOWN_S, MANUAL_S, MOVING_S, RecordingFlow } from "./flow.js";

// How long the microphone stays open while the page is being drawn anew, and how long a recording on its way
// waits for a restarted server to bring the card back.
const UNMOUNTED_MS = 1000;
const UNMOUNTED_RECORDING_MS = 20000;

const waveform = new Waveform();
const voice = new Voice(() => card && render());
const choices = { device: "", deviceName: "", handsFree: true, spoken: true, ...recall() };
let card, page, trigger, flow, problem, unmounted, drawing, gone;

function recall() {
  try {
    return JSON.parse(localStorage.getItem("pcgweb.recorder"));
  } catch {
    return null;
  }
}

function choose(changes) {
  Object.assign(choices, changes);
  try {
    localStorage.setItem("pcgweb.recorder", JSON.stringify(choices));
  } catch {
    // Where the browser forbids storage, the choice lasts until the page is closed.
  }
  render();
}

const part = (name) => card.querySelector(`.${name}`);

// Any write costs a new layout, and makes a screen reader read a live region again.
function change(target, values) {
  for (const [name, value] of Object.entries(values)) {
    if (target[name] !== value) target[name] = value;
  }
}

const write = (name, textContent) => change(part(name), { textContent });

function begin(mode) {
  flow?.end();
  voice.hush();
  voice.retry();
  problem = null;
  waveform.clear();
  let listed = false;
  flow = new RecordingFlow(mode, choices.device, page, {
    voice,
    wantsVoice: () => choices.spoken,
    onSound: (samples, rateHz) => {
      // Devices have names only once the microphone is allowed.
      if (!listed) listDevices();
      listed = true;
      waveform.add(samples, rateHz);
      drawing ??= requestAnimationFrame(drawSound);
    },
    onChange: render,
    onFinished: (stream) => trigger("finished", stream),
    onEnd: (cause) => {
      [flow, problem] = [null, cause];
      waveform.clear();
      render();
    },
  });
  render();
}

async function listDevices() {
  const devices = (await listMicrophones()).filter(({ deviceId }) => deviceId !== "default");
  const numbered = (i) => page.translate("numbered_microphone", { number: i + 1 });
  const options = devices.map(({ label, deviceId }, i) => new Option(label || numbered(i), deviceId));
  if (choices.device && !devices.some(({ deviceId }) => deviceId === choices.device)) {
    options.push(new Option(choices.deviceName, choices.device));
  }
  part("device").replaceChildren(new Option(page.translate("default_microphone"), ""), ...options);
  part("device").value = choices.device;
}

function drawSound() {
  drawing = null;
  waveform.draw(part("trace"));
  part("level").value = waveform.level;
}

// The heading, the line under it, the figure beside them, and how full the bar is.
function describe() {
  const { phase, advice, stream, elapsedS, mode } = flow ?? {};
  const text = (key, seconds) => page.translate(key, { position: page.positionWords, seconds });
  const words = text(voice.speaking ? "speaking" : `cue_${advice?.cue ?? "listening"}`);
  const left = (totalS, doneS) => Math.max(1, Math.ceil(totalS - doneS));
  const doneS = stream?.durationS ?? 0;
  switch (phase) {
    case "opening":
      return [text("opening"), text("allow")];
    case "checking":
      return [text("checking"), words];
    case "countdown":
      return [text("countdown"), text("press"), `${left(COUNTDOWN_S, elapsedS)}`];
    case "listening":
      return [text("listening"), words];
    case "starting":
      return [text("starting"), text("hold_still")];
    case "recording":
      return mode === "manual"
        ? [text("recording"), words, text("seconds", left(MANUAL_S, doneS)), doneS / MANUAL_S]
        : [text("recording"), words, text("seconds", Math.floor(doneS)), advice?.share ?? 0];
    case "saving":
      return [text("saving"), text("analysing"), "", 1];
    case "moving":
      return [text("moving"), text("lift"), voice.speaking ? "" : `${left(MOVING_S, elapsedS)}`];
    default:
      if (!choices.handsFree) return [text("ready"), text("ready_manual", MANUAL_S)];
      return [text("ready"), text(choices.spoken && voice.available ? "ready_spoken" : "ready_tones")];
  }
}

function renderVoice() {
  showCaption(gone ? voice.text : "", voice.speaking);
  // A problem has its own place on the card.
  const said = voice.text.replace(part("problem").textContent, "").trim();
  write("said", said);
  change(part("said"), { hidden: !said });
  change(part("voice"), { hidden: !choices.handsFree || !voice.chosen });
  change(part("no-voice"), { hidden: voice.available });
  part("spoken").checked = choices.spoken;
}

function render() {
  const [title, cue, figure = "", share = 0] = describe();
  const phase = flow?.phase ?? "idle";
  const checking = flow?.mode === "check";
  const recording = Boolean(flow) && !checking;
  const trouble = problem ?? flow?.trouble;
  const coached = ["checking", "listening", "recording"].includes(phase);
  // On a phone the live view may be below the fold, and both hands are busy.
  if (phase !== card.dataset.phase && (coached || phase === "countdown")) {
    requestAnimationFrame(() => part(voice.text ? "said" : "controls").scrollIntoView({ block: "nearest" }));
  }
  change(card.dataset, {
    phase,
    position: page.position,
    cue: (coached && flow.advice?.cue) || "",
    path: flow?.transport?.via ?? "",
    problem: trouble?.code ?? "",
  });
  write("title", title);
  write("cue", cue);
  write("figure", figure);
  write("problem", trouble ? problemWords(trouble, page) : "");
  write("go", page.translate(recording ? "stop" : "start"));
  write("check", page.translate(checking ? "end_check" : "check"));
  renderVoice();
  change(part("share"), { value: share });
  // Not `disabled`, which would drop the keyboard's focus.
  change(part("go"), { ariaDisabled: String(phase === "saving" && !trouble) });
  part("hands-free").checked = choices.handsFree;
  for (const name of ["device", "hands-free", "check"]) change(part(name), { disabled: recording });
}

function wire() {
  part("go").onclick = () => {
    if (part("go").ariaDisabled === "true") return;
    if (flow && flow.mode !== "check") flow.stop();
    else begin(choices.handsFree ? "hands_free" : "manual");
  };
  part("check").onclick = () => (flow ? flow.end() : begin("check"));
  part("hands-free").onchange = ({ target }) => choose({ handsFree: target.checked });
  part("spoken").onchange = ({ target }) => {
    voice.hush();
    voice.retry();
    choose({ spoken: target.checked });
    flow?.directAgain();
  };
  part("device").onchange = ({ target }) => {
    choose({ device: target.value, deviceName: target.selectedOptions[0].text });
    if (flow) begin("check");
  };
}

function onUnmounted() {
  const delayMs = flow?.stream?.keep && flow.transport.interrupted ? UNMOUNTED_RECORDING_MS : UNMOUNTED_MS;
  unmounted = setTimeout(() => {
    gone = true;
    if (flow) flow.leave();
    else voice.hush();
    render();
  }, delayMs);
}

if (!window.isSecureContext) problem = new Problem("insecure");
navigator.mediaDevices?.addEventListener("devicechange", () => card && listDevices());

export default function ({ parentElement, data, setTriggerValue }) {
  clearTimeout(unmounted);
  const mounted = parentElement.querySelector(".recorder");
  const fresh = mounted !== card;
  const words = JSON.parse(data.words);
  const reworded = words.locale !== page?.locale;
  // What was said on another screen may have been said to another person.
  if (gone) voice.hush();
  [card, trigger, gone] = [mounted, setTriggerValue, false];
  // In place, so that what a flow said before it ended follows the language too.
  page = Object.assign(page ?? {}, data, words, { translate: translator(words) });
  if (fresh) wire();
  if (fresh || reworded) {
    card.lang = page.locale;
    translateMarkup(card, page.translate);
    listDevices();
  }
  voice.setLocale(page.locale);
  flow?.update();
  render();
  return () => card === mounted && onUnmounted();
}
