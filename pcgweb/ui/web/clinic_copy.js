// A button that copies a link.

import { translator } from "./messages.js";

export default function ({ parentElement, data: { text, messages } }) {
  const translate = translator(JSON.parse(messages));
  const button = parentElement.querySelector("button");
  button.textContent = translate("label");
  button.onclick = async () => {
    try {
      await navigator.clipboard.writeText(text);
      button.textContent = translate("done");
    } catch {
      button.textContent = translate("failed");
    }
  };
}
