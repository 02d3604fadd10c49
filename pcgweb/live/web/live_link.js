// The listener's link, to copy or to scan. It folds up once somebody has been allowed in.

import { change } from "./live_dom.js";
import { translateMarkup, translator } from "./messages.js";

export default function ({ parentElement, data: { link, code, folded, words } }) {
  const translate = translator(JSON.parse(words));
  const part = (selector) => parentElement.querySelector(selector);
  const root = part(".invitation");
  const unfold = (open) => {
    root.classList.toggle("folded", !open);
    change(part(".toggle"), { ariaExpanded: String(open) });
  };
  if (root.words !== words) {
    root.words = words;
    translateMarkup(root, translate);
    part(".outcome").textContent = "";
  }
  change(part("a"), { href: link });
  change(part(".code"), { src: code, alt: translate("code") });
  change(part(".address"), { textContent: link });
  part(".toggle").onclick = () => unfold(root.classList.contains("folded"));
  part(".copy").onclick = async () => {
    try {
      await navigator.clipboard.writeText(link);
      part(".outcome").textContent = translate("copied");
    } catch {
      part(".outcome").textContent = translate("notCopied");
    }
  };
  if (root.dataset.folded === String(folded)) return;
  root.dataset.folded = folded;
  part(".outcome").textContent = "";
  unfold(!folded);
}
