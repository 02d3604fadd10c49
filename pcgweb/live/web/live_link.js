// The listener's link, to copy or to scan. It folds up once somebody has been allowed in.

import { change } from "./live_dom.js";
import { WORDS } from "./live_words.js";

export default function ({ parentElement, data: { link, code, folded } }) {
  const part = (selector) => parentElement.querySelector(selector);
  const root = part(".invitation");
  const unfold = (open) => {
    root.classList.toggle("folded", !open);
    change(part(".toggle"), { textContent: WORDS.toggleCode, ariaExpanded: String(open) });
  };
  change(part("a"), { href: link, textContent: WORDS.link });
  change(part(".code"), { src: code, alt: WORDS.code });
  change(part(".invite"), { textContent: WORDS.invite });
  change(part(".address"), { textContent: link });
  change(part(".copy"), { textContent: WORDS.copy });
  part(".toggle").onclick = () => unfold(root.classList.contains("folded"));
  part(".copy").onclick = async () => {
    try {
      await navigator.clipboard.writeText(link);
      part(".outcome").textContent = WORDS.copied;
    } catch {
      part(".outcome").textContent = WORDS.notCopied;
    }
  };
  if (root.dataset.folded === String(folded)) return;
  root.dataset.folded = folded;
  part(".outcome").textContent = "";
  unfold(!folded);
}
