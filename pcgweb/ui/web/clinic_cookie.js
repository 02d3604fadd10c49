// Trades a ticket for the sign-in cookie, or with no ticket removes that cookie. cookies.py is the other end.

const requests = new Map();

export default function ({ data: { id, ticket }, setTriggerValue }) {
  if (!requests.has(id)) {
    const options = ticket ? { method: "POST", headers: { "X-Pcgweb-Ticket": ticket } } : { method: "DELETE" };
    const address = `${location.pathname.replace(/\/$/, "")}/_clinic/cookie`;
    // Without the cookie, the sign-in still lasts for as long as this page does.
    requests.set(id, fetch(address, { ...options, signal: AbortSignal.timeout?.(10_000) }).catch(() => null));
  }
  requests.get(id).then(() => setTriggerValue("done", true));
}
