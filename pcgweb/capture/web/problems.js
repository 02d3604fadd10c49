// What is wrong with a microphone or the way to the server. wording.py says how to mend each.

export class Problem extends Error {
  // `message` is the server's, for a code that has no words here. `key` picks other words than the code's.
  constructor(code, message, key = code) {
    super(message);
    Object.assign(this, { code, key });
  }
}

export function problemWords({ key, message }, { messages, translate }) {
  return `problem_${key}` in messages ? translate(`problem_${key}`) : message;
}
