// Writes to the page only what differs: any write makes a screen reader read a live region again.

export function change(target, values) {
  for (const [name, value] of Object.entries(values)) {
    if (target[name] !== value) target[name] = value;
  }
}
