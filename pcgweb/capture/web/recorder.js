// The recording card. Its state lives in this module, since Streamlit may mount the card afresh at any rerun.

import { listMicrophones } from "./microphone.js";
import { Problem } from "./problems.js";
import { Waveform } from "./waveform.js";
import { COUNTDOWN_S, MANUAL_S, MOVING_S, RecordingFlow } from "./flow.js";

// How long the microphone stays open while the page is being drawn anew, and how long a recording on its way
// waits for a restarted server to bring the card back.
const UNMOUNTED_MS = 1000;
const UNMOUNTED_RECORDING_MS = 20000;

const waveform = new Waveform();
const choices = { device: "", deviceName: "", handsFree: true, ...recall() };
let card, page, trigger, flow, problem, unmounted, drawing;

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
  problem = null;
  waveform.clear();
  let listed = false;
  flow = new RecordingFlow(mode, choices.device, page, {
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
  const options = devices.map(({ label, deviceId }, i) => new Option(label || `Microphone ${i + 1}`, deviceId));
  if (choices.device && !devices.some(({ deviceId }) => deviceId === choices.device)) {
    options.push(new Option(choices.deviceName, choices.device));
  }
  part("device").replaceChildren(new Option("System default", ""), ...options);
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
  const words = advice?.words ?? "Listening. Hold still.";
  const left = (totalS, doneS) => Math.max(1, Math.ceil(totalS - doneS));
  const doneS = stream?.durationS ?? 0;
  switch (phase) {
    case "opening":
      return ["Opening the microphone", "Allow it if the browser asks."];
    case "checking":
      return ["Checking the microphone", words];
    case "countdown":
      return ["Get ready", "Press the microphone on the spot.", `${left(COUNTDOWN_S, elapsedS)}`];
    case "listening":
      return [`Finding the heartbeat: ${page.position}`, words];
    case "starting":
      return ["Starting", "Hold still."];
    case "recording":
      return mode === "manual"
        ? [`Recording: ${page.position}`, words, `${left(MANUAL_S, doneS)} s`, doneS / MANUAL_S]
        : [`Recording: ${page.position}`, words, `${Math.floor(doneS)} s`, advice?.share ?? 0];
    case "saving":
      return ["Recorded", "Analysing.", "", 1];
    case "moving":
      return [`Move to the ${page.position} spot`, "Lift, move and press again.", `${left(MOVING_S, elapsedS)}`];
    default:
      return choices.handsFree
        ? ["Ready to record", "One beep: a heartbeat is heard, hold still. Three beeps: move to the next spot."]
        : ["Ready to record", `After a countdown it records for ${MANUAL_S} seconds.`];
  }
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
    requestAnimationFrame(() => part("controls").scrollIntoView({ block: "nearest" }));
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
  write("problem", trouble?.message ?? "");
  write("go", recording ? "Stop" : "Start recording");
  write("check", checking ? "End the check" : "Check microphone");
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
  part("device").onchange = ({ target }) => {
    choose({ device: target.value, deviceName: target.selectedOptions[0].text });
    if (flow) begin("check");
  };
  listDevices();
}

function onUnmounted() {
  const delayMs = flow?.stream?.keep && flow.transport.interrupted ? UNMOUNTED_RECORDING_MS : UNMOUNTED_MS;
  unmounted = setTimeout(() => flow?.end(), delayMs);
}

if (!window.isSecureContext) problem = new Problem("insecure");
navigator.mediaDevices?.addEventListener("devicechange", () => card && listDevices());

export default function ({ parentElement, data, setTriggerValue }) {
  clearTimeout(unmounted);
  const mounted = parentElement.querySelector(".recorder");
  const fresh = mounted !== card;
  [card, page, trigger] = [mounted, data, setTriggerValue];
  if (fresh) wire();
  flow?.update(page);
  render();
  return () => card === mounted && onUnmounted();
}
