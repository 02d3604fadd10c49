// The language switch: a globe and the language's code, over a menu of each language's own name.

export default function ({ parentElement, data, setTriggerValue }) {
  const menu = parentElement.querySelector("select");
  if (!menu.options.length) {
    for (const [code, name] of Object.entries(JSON.parse(data.names))) {
      menu.append(Object.assign(new Option(name, code), { lang: code }));
    }
  }
  menu.value = data.current;
  menu.setAttribute("aria-label", data.label);
  menu.parentElement.dataset.code = data.current;
  menu.onchange = () => setTriggerValue("chosen", menu.value);
}
