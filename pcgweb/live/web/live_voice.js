// The voice controls of both pages: the microphone, the speaker, and a line on how things stand.
//
// The voice microphone is closed for as long as the recorder's is open. Phones apply one microphone's echo
// cancellation to the whole device, and Safari mutes the first microphone when a second is opened.

import { change } from "./live_dom.js";
import { translator } from "./messages.js";

const VOICE = { echoCancellation: true, noiseSuppression: true, autoGainControl: true };
// The recorder's phases from the beep before a recording until it has ended.
const SILENT_PHASES = ["starting", "recording"];
// The recorder may close its microphone only to open it again.
const REOPEN_AFTER_MS = 400;
const UNMOUNTED_MS = 1000;

const speaker = new Audio();
let root, translate, wanted, microphone, opening, refused, soundBlocked, unmounted;

const recorderIsOpen = () => (window.pcgwebRecorderPhase ?? "ended") !== "ended";
const currentCall = () => (root && window.pcgwebCalls?.voice?.connected ? window.pcgwebCalls.voice : null);
const microphoneNeeded = () => wanted && currentCall() && !recorderIsOpen();

async function openMicrophone() {
  try {
    if (microphoneNeeded()) [microphone] = (await navigator.mediaDevices.getUserMedia({ audio: VOICE })).getTracks();
  } catch {
    [wanted, refused] = [false, true];
  }
  opening = null;
  update();
}

function play() {
  speaker.play().then(
    () => (soundBlocked = false),
    (error) => (soundBlocked = error.name === "NotAllowedError"),
  );
}

function update() {
  const call = currentCall();
  speaker.muted = SILENT_PHASES.includes(window.pcgwebRecorderPhase);
  if (speaker.srcObject !== (call?.stream ?? null)) {
    speaker.srcObject = call?.stream ?? null;
    if (call) play();
  }
  if (microphone && (!microphoneNeeded() || microphone.readyState === "ended")) {
    microphone.stop();
    microphone = null;
  }
  if (microphoneNeeded() && !microphone) opening ??= setTimeout(openMicrophone, REOPEN_AFTER_MS);
  if (call && call.sender.track !== (microphone ?? null)) call.sender.replaceTrack(microphone ?? null).catch(() => {});
  if (root) render();
}

function standing() {
  const status = window.pcgwebLiveStatus ?? {};
  if (status.no_voice) return "none";
  if (!currentCall()) return "connecting";
  if (speaker.muted || status.recording) return "recording";
  if (refused) return "refused";
  if (recorderIsOpen()) return "recorderOpen";
  // While the recorder's microphone is open, it is what the listener hears.
  if (status.hears_voice || status.position) return wanted ? "bothOn" : "mineOff";
  return wanted ? "theirsOff" : "bothOff";
}

function render() {
  const state = standing();
  change(root.dataset, { state, microphone: microphone ? "open" : "closed" });
  change(root.querySelector("p"), { textContent: translate(state) });
  change(root.querySelector(".talk"), {
    textContent: translate(wanted ? "microphoneOff" : "microphoneOn"),
    hidden: state === "none" && !wanted,
  });
  change(root.querySelector(".sound"), { textContent: translate("soundOn"), hidden: !soundBlocked });
}

for (const event of ["pcgweb-live", "pcgweb-recorder"]) window.addEventListener(event, update);
// After a reload, a browser plays nothing until it is tapped.
document.addEventListener("click", () => soundBlocked && play());

export default function ({ parentElement, data }) {
  clearTimeout(unmounted);
  translate = translator(JSON.parse(data.words));
  const mounted = (root = parentElement.querySelector(".voice"));
  root.querySelector(".talk").onclick = () => {
    [wanted, refused] = [!wanted, false];
    update();
  };
  update();
  return () => {
    if (root !== mounted) return;
    unmounted = setTimeout(() => {
      root = wanted = refused = null;
      update();
    }, UNMOUNTED_MS);
  };
}
