// Keeps the files that the visitor picks until the server has taken them. transfer.py is the other end.

import { translator } from "./messages.js";

const PICKERS = '[class*="st-key-upload_"], [class*="st-key-earlier_"]';
const QUEUED = "pcgweb.uploading";
const CHOOSING = "pcgweb.choosing";
const TICK_MS = 40;
const OFFER_AGAIN_MS = 2000;
const UNANSWERED_MS = 5000;
const RETRY_MS = 700;
// Bounded, so that a file which brings the server down is not sent for ever.
const MAX_SENDINGS = 5;

// A pick is the files chosen together, with the picker and the step that they were chosen on.
const queue = [];
// Where each open chooser was opened. Hands-free mode, for one, can move on beneath it.
const chosenOn = new WeakMap();
let server, timer, bar;

const connected = () => document.querySelector("[data-test-connection-state=CONNECTED]") !== null;
const receiver = ({ id, attempt }) => document.querySelector(`.st-key-receiver_${id}_${attempt}`);
const namesOf = (pick) => [...pick.files.map((file) => file.name), ...pick.missing.map(([name]) => name)];

function remember(key, value) {
  try {
    if (value) sessionStorage.setItem(key, JSON.stringify(value));
    else sessionStorage.removeItem(key);
  } catch {
    // The storage is full, or the browser forbids it.
  }
}

function recall(key) {
  try {
    return JSON.parse(sessionStorage.getItem(key));
  } catch {
    return null;
  }
}

function placeOf(element) {
  const picker = element.closest?.(PICKERS)?.className.match(/st-key-([a-z]+)_/)[1];
  const step = document.querySelector("[data-step]")?.dataset.step;
  return picker && step ? { picker, step } : null;
}

function enqueue(place, files, missing = []) {
  const fits = (file) => file.size <= server.maxBytes;
  if (!files.length && !missing.length) return;
  queue.push({
    place,
    id: crypto.getRandomValues(new Uint32Array(2)).join(""),
    files: files.filter(fits),
    missing: [...missing, ...files.filter((file) => !fits(file)).map((file) => [file.name, "too_large"])],
    attempt: 0,
    sendings: 0,
    sent: false,
    offerAt: 0,
    since: performance.now(),
  });
  changed();
}

function changed() {
  remember(QUEUED, queue.length && queue.map((pick) => ({ place: pick.place, names: namesOf(pick) })));
  if (!queue.length) tell(null);
  tick();
}

function tick() {
  clearTimeout(timer);
  const [pick] = queue;
  if (!pick) return;
  timer = setTimeout(tick, TICK_MS);
  const box = receiver(pick);
  const failed = !connected() || !box || box.querySelector("[data-testid=stFileChipIconError]");
  if (pick.sent && failed) retry(pick);
  // tab_storage.js first hands a new session the exam that these files are to join.
  else if (!pick.sent && connected() && !window.pcgwebRestoring) (box ? send : offer)(pick, box);

  const names = queue.flatMap(namesOf);
  const waiting = !connected() || (!pick.sent && performance.now() - pick.since > UNANSWERED_MS);
  const [one, several] = waiting ? ["waitingOne", "waiting"] : ["uploadingOne", "uploading"];
  const key = names.length === 1 ? one : several;
  tell(names.length && server.say(key, { name: names[0], count: names.length }), server.say("cancel"), cancel);
}

function offer(pick) {
  if (performance.now() < pick.offerAt) return;
  pick.offerAt = performance.now() + OFFER_AGAIN_MS;
  const { id, attempt, place, files, missing } = pick;
  server.trigger("offer", { id, attempt, ...place, sending: files.length, missing });
}

function send(pick, box) {
  const input = box.querySelector("input[type=file]");
  if (!input || box.querySelector("[aria-disabled=true]")) return;
  const transfer = new DataTransfer();
  for (const file of pick.files) transfer.items.add(new File([file], file.name, { type: file.type }));
  input.files = transfer.files;
  input.dispatchEvent(new Event("change", { bubbles: true }));
  pick.sent = true;
  pick.sendings += 1;
}

function retry(pick, waitMs = RETRY_MS) {
  for (const stop of receiver(pick)?.querySelectorAll("[data-testid=stFileChipDeleteBtn] button") ?? []) stop.click();
  const since = performance.now();
  Object.assign(pick, { attempt: pick.attempt + 1, sent: false, since, offerAt: since + waitMs });
  if (pick.sendings < MAX_SENDINGS) return;
  pick.missing.push(...pick.files.splice(0).map((file) => [file.name, "failed"]));
}

// The first pick stays, emptied, to tell the server that nothing more is coming.
function cancel() {
  const [pick] = queue;
  queue.length = 1;
  retry(Object.assign(pick, { files: [], missing: [] }), 0);
  changed();
}

// Outside Streamlit's own tree, which is frozen while the connection is down.
function tell(text, label, act) {
  if (!text) return bar?.remove();
  if (!bar) {
    bar = Object.assign(document.createElement("div"), { className: "pcg-transfer" });
    bar.append(document.createElement("p"), document.createElement("button"));
    bar.firstChild.setAttribute("role", "status");
  }
  if (!bar.isConnected) document.body.append(bar);
  if (bar.firstChild.textContent === text) return void (bar.lastChild.onclick = act);
  bar.firstChild.textContent = text;
  Object.assign(bar.lastChild, { textContent: label, onclick: act });
}

function takeFrom(input, place) {
  remember(CHOOSING, null);
  chosenOn.delete(input);
  enqueue(place, [...input.files]);
  input.value = "";
}

async function filesIn(entry) {
  if (entry.isFile) return [await new Promise((resolve, reject) => entry.file(resolve, reject))];
  const reader = entry.createReader();
  const files = [];
  for (let some; (some = await new Promise((resolve, reject) => reader.readEntries(resolve, reject))).length; ) {
    for (const inner of some) if (!inner.name.startsWith(".")) files.push(...(await filesIn(inner)));
  }
  return files;
}

function onClick({ target }) {
  const place = target.type === "file" && placeOf(target);
  remember(CHOOSING, Boolean(place));
  if (!place) return;
  // The page may be drawn anew while the chooser is open, and then only the input itself hears of the choice.
  target.onchange = () => takeFrom(target, place);
  target.oncancel = () => takeFrom(target, place);
  chosenOn.set(target, place);
}

function onChange(event) {
  const { target } = event;
  const place = target.type === "file" && placeOf(target);
  if (!place) return;
  event.stopPropagation();
  takeFrom(target, chosenOn.get(target) ?? place);
}

async function onDrop(event) {
  const place = placeOf(event.target);
  if (!place) return;
  event.preventDefault();
  const items = [...event.dataTransfer.items].filter((item) => item.kind === "file");
  const dropped = items.map((item) => [item.webkitGetAsEntry?.(), item.getAsFile()]);
  // The drop zone still needs the event, to lose its highlight.
  Object.defineProperty(event, "dataTransfer", { value: new DataTransfer() });
  const found = dropped.map(([entry, file]) => (entry?.isDirectory ? filesIn(entry).catch(() => file) : file));
  enqueue(place, (await Promise.all(found)).flat());
}

function start() {
  document.addEventListener("click", onClick, true);
  document.addEventListener("change", onChange, true);
  document.addEventListener("drop", onDrop, true);
  // From here on, a picked file is kept. The browser tests wait for it.
  window.pcgwebTransfer = true;
  // Files do not outlive a reload, but their names do.
  for (const { place, names } of recall(QUEUED) ?? []) {
    enqueue(place, [], names.map((name) => [name, "reloaded"]));
  }
  if (recall(CHOOSING) && !queue.length) {
    tell(server.say("reloaded"), server.say("dismiss"), () => tell(null));
  }
  remember(CHOOSING, null);
}

export default function ({ data, setTriggerValue }) {
  const before = server;
  server = { ...data, trigger: setTriggerValue, say: translator(JSON.parse(data.words)) };
  if (!before) return start();
  const waiting = queue.length;
  if (data.deletions > before.deletions) queue.length = 0;
  if (queue[0]?.id === data.taken) queue.shift();
  if (queue[0]) queue[0].since = performance.now();
  if (queue.length !== waiting) changed();
}
