// Where the server can set no cookie, this browser's token lies in its own storage. Empty if that is forbidden.

const KEY = "pcgweb.browser";

function token() {
  try {
    if (!localStorage.getItem(KEY)) {
      const bytes = [...crypto.getRandomValues(new Uint8Array(32))];
      localStorage.setItem(KEY, bytes.map((byte) => byte.toString(16).padStart(2, "0")).join(""));
    }
    return localStorage.getItem(KEY);
  } catch {
    return "";
  }
}

export default function ({ setTriggerValue }) {
  const offer = () => setTriggerValue("token", { value: token() });
  offer();
  // An offer made while the connection is down is lost.
  const again = setInterval(offer, 4000);
  return () => clearInterval(again);
}
