// Carries the recorder's messages over Streamlit's websocket. transport.js is at the other end of these events.

export default function ({ data, setTriggerValue }) {
  const send = (request) => setTriggerValue("request", request);
  window.pcgwebRelay = send;
  window.dispatchEvent(new CustomEvent("pcgweb-reply", { detail: JSON.parse(data.reply) }));
  return () => {
    if (window.pcgwebRelay === send) window.pcgwebRelay = null;
  };
}
