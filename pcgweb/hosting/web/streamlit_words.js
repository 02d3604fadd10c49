// Rewords what Streamlit itself writes into the page. Only a node's text changes, which React does not mind.

import { translator } from "./messages.js";

const testId = (id) => `[data-testid=${id}]`;
// Where to look, and there each wording with its message's key. These places hold nothing that a person typed.
const TEXTS = [
  ["a[href^='#'], [data-testid^=stSkip]", { skip: /^Skip to main content$/ }],
  [testId("stFileUploaderDropzone") + " button", { upload: /^Upload$/ }],
  [testId("stFileUploaderDropzone"), { limit: /^(?<size>\d+)MB per file$/, drop: /^Drag and drop (files|a file) here$/ }],
  [testId("InputInstructions"), { apply: /^Press Enter to \w+( form)?$/, applyText: /^Press (?<key>\S+)\+Enter to \w+( form)?$/ }],
  ["[role=listbox]", { noResults: /^No results$/, selectAll: /^Select (all|\d+ matches)$/, add: /^Add: (?<text>.*)$/s }],
  [testId("stStatusWidget"), { stop: /^Stop(ping\.*)?$/, connecting: /^Connecting$/, error: /^Error$/ }],
  [
    "[role=dialog]",
    {
      error: /^Connection error$/,
      lost: /^(Streamlit server is not responding|Is Streamlit still running|Connection (failed|timed out)).*/s,
    },
  ],
];
const LABELS = {
  upload: /^file upload$/,
  remove: /^Remove (?<text>.*)$/s,
  clear: /^Clear (all|value|entry)$/,
  open: /^Open$/,
  options: /^(Multiselect|Selectbox) options$|^Suggestions$/,
  selected: /^Selected values$/,
  increment: /^Increment$/,
  decrement: /^Decrement$/,
  showPassword: /^Show password$/,
  hidePassword: /^Hide password$/,
  close: /^(Close|Dismiss)$/,
  running: /^Running\.\.\.$/,
};

// For each node that was reworded: what Streamlit wrote, and what stands there now.
const reworded = new WeakMap();
let translate, observer;

function reword(node, patterns) {
  const known = reworded.get(node);
  const original = known?.shown === node.nodeValue ? known.original : node.nodeValue;
  for (const [key, pattern] of Object.entries(patterns)) {
    const match = pattern.exec(original);
    if (!match) continue;
    const shown = translate ? translate(key, match.groups) : original;
    reworded.set(node, { original, shown });
    if (node.nodeValue !== shown) node.nodeValue = shown;
    return;
  }
}

function rewordAll() {
  for (const [selector, patterns] of TEXTS) {
    for (const element of document.querySelectorAll(selector)) {
      const texts = document.createTreeWalker(element, NodeFilter.SHOW_TEXT);
      while (texts.nextNode()) reword(texts.currentNode, patterns);
    }
  }
  for (const element of document.querySelectorAll("[aria-label]")) reword(element.getAttributeNode("aria-label"), LABELS);
  observer.takeRecords();
}

export default function ({ data }) {
  const words = JSON.parse(data.words);
  document.documentElement.lang = words.locale;
  translate = words.locale === "en" ? null : translator(words);
  if (!translate && !observer) return;
  observer ??= new MutationObserver(rewordAll);
  rewordAll();
  if (translate) observer.observe(document.body, { subtree: true, childList: true, characterData: true, attributeFilter: ["aria-label"] });
  else observer.disconnect();
}
