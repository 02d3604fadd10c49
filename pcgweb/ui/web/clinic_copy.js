// A button that copies a link.

export default function ({ parentElement, data: { text, label, done, failed } }) {
  const button = parentElement.querySelector("button");
  button.textContent = label;
  button.onclick = async () => {
    try {
      await navigator.clipboard.writeText(text);
      button.textContent = done;
    } catch {
      button.textContent = failed;
    }
  };
}
