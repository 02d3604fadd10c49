// Mirrors the exam in sessionStorage, which belongs to this tab and ends with it. Each element brings one item.
// The index lists the `others`, the most needed first; whatever it does not list is removed.

const PREFIX = "pcgweb.exam.";
const OWNER = "pcgweb.session";
const ASK_AGAIN_MS = 4000;

const texts = new Map();
const refused = new Map();
let index, asking, watcher;

function heldNames() {
  return Object.keys(sessionStorage)
    .filter((key) => key.startsWith(PREFIX))
    .map((key) => key.slice(PREFIX.length));
}

const held = (name) => sessionStorage.getItem(PREFIX + name);

function offerHeld(trigger) {
  trigger("found", Object.fromEntries(heldNames().map((name) => [name, held(name)])));
}

function put(name, text) {
  try {
    if (text) sessionStorage.setItem(PREFIX + name, text);
    return true;
  } catch {
    return false;
  }
}

// Makes room at the cost of the `lesser` items, the last first. If that is not enough, they stay.
function store(name, text, lesser) {
  // Removed first, so that a retake which does not fit cannot bring back the take that it replaced.
  sessionStorage.removeItem(PREFIX + name);
  const evicted = [];
  while (!put(name, text)) {
    if (!lesser.length) return evicted.forEach((item) => put(...item));
    const last = lesser.pop();
    evicted.push([last, held(last)]);
    sessionStorage.removeItem(PREFIX + last);
  }
}

// Returns the names of the items that the tab does not hold.
function mirror({ session, restored, names, trigger }) {
  window.pcgwebRestoring = !restored && sessionStorage.getItem(OWNER) !== session && heldNames().length > 0;
  // Nothing is overwritten until the server has taken back what an earlier session left.
  if (window.pcgwebRestoring) {
    if (!asking) offerHeld(trigger);
    asking ??= setInterval(offerHeld, ASK_AGAIN_MS, trigger);
    return [];
  }
  sessionStorage.setItem(OWNER, session);
  for (const name of heldNames()) if (!names.includes(name)) sessionStorage.removeItem(PREFIX + name);
  const differs = (name) => texts.has(name) && (held(name) ?? "") !== texts.get(name);
  names.forEach((name, place) => differs(name) && store(name, texts.get(name), names.slice(place + 1)));
  return names.filter(differs);
}

// An idle page that reconnects to a new server asks for no run, so its next click or upload would be lost on a
// session that knows nothing yet.
function runOnReconnecting(trigger) {
  const app = document.querySelector("[data-test-connection-state]");
  watcher?.disconnect();
  watcher = new MutationObserver(() => app.dataset.testConnectionState === "CONNECTED" && trigger("woken", true));
  if (app) watcher.observe(app, { attributeFilter: ["data-test-connection-state"] });
}

export default function ({ data, setTriggerValue }) {
  const lineEnd = data.indexOf(10);
  const [description, text] = [data.subarray(0, lineEnd), data.subarray(lineEnd + 1)].map((part) => new TextDecoder().decode(part));
  const { name, others, session, restored } = JSON.parse(description);
  texts.set(name, text);
  if (others) {
    index = { session, restored, names: [name, ...others], trigger: setTriggerValue };
    for (const known of [texts, refused]) {
      for (const old of known.keys()) if (!index.names.includes(old)) known.delete(old);
    }
    asking = clearInterval(asking);
    runOnReconnecting(setTriggerValue);
  }
  if (!index) return;
  let missing;
  try {
    missing = mirror(index);
  } catch {
    // The browser forbids storage, or has no room even for the session's name.
    missing = [...texts.keys()];
  }
  const untold = missing.filter((one) => one !== index.names[0] && refused.get(one) !== texts.get(one));
  for (const one of untold) refused.set(one, texts.get(one));
  if (untold.length) index.trigger("full", true);
}
