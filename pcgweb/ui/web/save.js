// Saves a file that came over the websocket, once, and tells Python that it may forget it.

export default function ({ data, setTriggerValue }) {
  if (window.pcgwebLastSaved === data.id) return;
  window.pcgwebLastSaved = data.id;
  const bytes = Uint8Array.from(atob(data.content), (character) => character.charCodeAt(0));
  const href = URL.createObjectURL(new Blob([bytes], { type: data.mime }));
  Object.assign(document.createElement("a"), { href, download: data.name }).click();
  // Not at once: Safari first asks whether to allow the download.
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
  setTriggerValue("saved", true);
}
