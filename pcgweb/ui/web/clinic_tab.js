// Clears a round's exams from the tab, but for the one in progress, and wakes the page after a reconnection.

// As tab_storage.js names its items.
const PREFIX = "pcgweb.exam.";
const AGAIN_MS = 1000;
let watcher, timer;

function clear(rounds, keep) {
  try {
    for (const key of Object.keys(sessionStorage)) {
      const kept = keep && key.startsWith(`${PREFIX}${keep}/`);
      if (key.startsWith(PREFIX + rounds) && !kept) sessionStorage.removeItem(key);
    }
  } catch {
    // The browser forbids storage, so nothing is in it.
  }
}

export default function ({ data: { rounds, keep }, setTriggerValue }) {
  clear(rounds, keep);
  // The exam's own elements may write once more as they leave the page.
  clearInterval(timer);
  timer = setInterval(clear, AGAIN_MS, rounds, keep);
  // An idle page asks a new server for no run, and would go on showing what the old one allowed.
  const app = document.querySelector("[data-test-connection-state]");
  const wake = () => app.dataset.testConnectionState === "CONNECTED" && setTriggerValue("woken", true);
  watcher?.disconnect();
  watcher = new MutationObserver(wake);
  if (app) watcher.observe(app, { attributeFilter: ["data-test-connection-state"] });
}
