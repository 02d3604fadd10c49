// Hands the server's status to the other scripts of live listening, and their request for lost sound to the server.

export default function ({ data, setTriggerValue }) {
  window.pcgwebRewind = (sample) => setTriggerValue("rewind", sample);
  window.pcgwebLiveStatus = JSON.parse(data.status);
  window.dispatchEvent(new Event("pcgweb-live"));
}
