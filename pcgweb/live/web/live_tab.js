// Keeps a secret in sessionStorage, which belongs to this tab, and hands it to the session that follows a reload.

const ASK_AGAIN_MS = 3000;

let asking, watcher;

function recall(name) {
  try {
    return JSON.parse(sessionStorage.getItem(name));
  } catch {
    return null;
  }
}

function keep(name, session, secret) {
  try {
    if (secret) sessionStorage.setItem(name, JSON.stringify({ session, secret }));
    else sessionStorage.removeItem(name);
  } catch {
    // Where the browser forbids storage, the secret lasts until the page is reloaded.
  }
}

export default function ({ data: { name, session, secret, answered, awaited }, setTriggerValue }) {
  clearInterval(asking);
  const kept = recall(name);
  const left = kept && kept.session !== session ? kept.secret : "";
  if (!secret && !answered && (left || awaited)) {
    const offer = () => setTriggerValue("found", { secret: left });
    offer();
    asking = setInterval(offer, ASK_AGAIN_MS);
  } else keep(name, session, secret);
  // A page that reconnects to a new session does not always ask for a run.
  const app = document.querySelector("[data-test-connection-state]");
  watcher?.disconnect();
  watcher = new MutationObserver(() => app.dataset.testConnectionState === "CONNECTED" && setTriggerValue("woken", true));
  if (app && secret) watcher.observe(app, { attributeFilter: ["data-test-connection-state"] });
}
