// Mirrors one item of the exam in sessionStorage, which belongs to this tab and ends with it.
// The item that lists the `others` also removes whatever is no longer in the exam.

const PREFIX = "pcgweb.exam.";
const OWNER = "pcgweb.session";
const ASK_AGAIN_MS = 4000;

const refused = new Map();
let asking, watcher;

function heldNames() {
  return Object.keys(sessionStorage)
    .filter((key) => key.startsWith(PREFIX))
    .map((key) => key.slice(PREFIX.length));
}

function offerHeld(trigger) {
  trigger("found", Object.fromEntries(heldNames().map((name) => [name, sessionStorage.getItem(PREFIX + name)])));
}

function mirror({ session, restored, name, text, others }, trigger) {
  if (others) clearInterval(asking);
  if (!restored && sessionStorage.getItem(OWNER) !== session && heldNames().length) {
    // Nothing is overwritten until the server has taken back what an earlier session left.
    if (others) {
      offerHeld(trigger);
      asking = setInterval(offerHeld, ASK_AGAIN_MS, trigger);
    }
    return;
  }
  sessionStorage.setItem(OWNER, session);
  for (const held of others ? heldNames() : []) {
    if (held !== name && !others.includes(held)) sessionStorage.removeItem(PREFIX + held);
  }
  if (sessionStorage.getItem(PREFIX + name) === text) return;
  // Removed first, so that a retake which does not fit cannot bring back the take that it replaced.
  sessionStorage.removeItem(PREFIX + name);
  if (text) sessionStorage.setItem(PREFIX + name, text);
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
  if (data.others) runOnReconnecting(setTriggerValue);
  try {
    mirror(data, setTriggerValue);
  } catch {
    // The storage is full, or the browser forbids it.
    if (data.others || refused.get(data.name) === data.text) return;
    refused.set(data.name, data.text);
    setTriggerValue("full", true);
  }
}
