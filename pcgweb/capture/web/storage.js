// Mirrors one item of the exam in sessionStorage, which belongs to this tab and ends with it.
// The item that lists the `others` also removes whatever is no longer in the exam.

const PREFIX = "pcgweb.exam.";
const OWNER = "pcgweb.session";
const ASK_AGAIN_MS = 4000;

const refused = new Map();
let asking;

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

export default function ({ data, setTriggerValue }) {
  try {
    mirror(data, setTriggerValue);
  } catch {
    // The storage is full, or the browser forbids it.
    if (data.others || refused.get(data.name) === data.text) return;
    refused.set(data.name, data.text);
    setTriggerValue("full", true);
  }
}
