// Shows what the voice says once the card has left the page, and its styles with it.

const LINGER_MS = 3000;

let caption, captionTimer;

export function showCaption(text, speaking) {
  clearTimeout(captionTimer);
  if (!text) return caption?.remove();
  if (!speaking) return void (captionTimer = setTimeout(() => caption?.remove(), LINGER_MS));
  caption ??= Object.assign(document.createElement("p"), { className: "pcg-caption" });
  caption.style.cssText = `position: fixed; z-index: 1000000; inset: auto 0.8rem 0.8rem; width: fit-content;
    margin: 0 auto; padding: 0.7rem 1.1rem; border-radius: 14px; background: #14262b; color: #fff;
    font: 1rem/1.35 "Source Sans", sans-serif; pointer-events: none;`;
  caption.textContent = text;
  document.body.append(caption);
}
