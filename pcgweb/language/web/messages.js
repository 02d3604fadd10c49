// The browser's side of `script_messages`.

/** From what `script_messages` gave, a function from a message's key and its values to its text. */
export function translator({ locale, messages }) {
  const number = (value, digits) =>
    value.toLocaleString(locale, digits ? { minimumFractionDigits: digits, maximumFractionDigits: digits } : {});
  return (key, values = {}) => {
    const forms = messages[key];
    const text = typeof forms === "string" ? forms : (forms[new Intl.PluralRules(locale).select(values.count)] ?? forms.other);
    return text.replace(/\{(\w+)(?::(?:\.(\d)f|[^}]*))?\}/g, (_, name, digits) =>
      typeof values[name] === "number" ? number(values[name], digits) : values[name],
    );
  };
}

/** Fills each `data-text="key"` element under `root`, and gives each `data-label="key"` its aria-label. */
export function translateMarkup(root, translate) {
  for (const element of root.querySelectorAll("[data-text]")) element.textContent = translate(element.dataset.text);
  for (const element of root.querySelectorAll("[data-label]")) element.setAttribute("aria-label", translate(element.dataset.label));
}
