// Speaks with a voice of the device's own, and knows which of the microphone's sound may hold that speech.

// The room's echo, and the delay of a speaker and of a microphone that do not state theirs.
const ECHO_MS = 800;
const POLL_MS = 100;
// Some engines never start an utterance, or never report its end. This allows for half the usual pace.
const START_WITHIN_MS = 5000;
const MS_PER_CHARACTER = 150;
// Apple lists its joke voices first.
const NOVELTY = /com\.apple\.(speech\.synthesis|eloquence)/;

// Android writes hi_IN, some engines hin-IND, and old ones `in` for Indonesian.
function tagParts(tag) {
  const [language, region] = tag.toLowerCase().split(/[-_]/);
  return [{ in: "id", ind: "id", eng: "en", hin: "hi", spa: "es", por: "pt", fra: "fr" }[language] ?? language, region];
}

// Never a remote voice, which would send the text to its maker. Of the others, one with the person's accent.
export function localVoice(voices, locale, preferred = []) {
  const [language] = tagParts(locale);
  const regions = [...preferred, locale].map(tagParts).flatMap(([each, region]) => (each === language && region) || []);
  const rank = (voice) =>
    4 * !NOVELTY.test(voice.voiceURI) + 2 * regions.includes(tagParts(voice.lang)[1]) + Boolean(voice.default);
  return voices
    .filter((voice) => voice.localService === true && tagParts(voice.lang)[0] === language)
    .sort((a, b) => rank(b) - rank(a))[0];
}

export class Voice {
  queue = [];
  quietAt = 0;
  latencyMs = 0;

  constructor(onChange) {
    this.onChange = onChange;
    this.engine = window.speechSynthesis;
    this.engine?.addEventListener?.("voiceschanged", () => {
      this.choose();
      onChange();
    });
    // An engine goes on speaking after its page has gone.
    window.addEventListener("pagehide", () => this.hush());
  }

  get available() {
    return Boolean(this.chosen) && !this.failed;
  }

  get speaking() {
    return Boolean(this.timer);
  }

  // What is being said, or was said last.
  get text() {
    return this.sentences?.().join(" ") ?? "";
  }

  // Whether sound that was captured at this time may hold speech.
  covers(capturedAt) {
    return this.speaking || capturedAt < this.quietAt;
  }

  choose() {
    this.chosen = this.locale && localVoice(this.engine?.getVoices() ?? [], this.locale, navigator.languages);
  }

  setLocale(locale) {
    const changed = locale !== this.locale;
    this.locale = locale;
    this.choose();
    if (!changed) return;
    this.failed = false;
    if (this.speaking) this.say(this.sentences);
  }

  // A voice that failed may only have lacked a tap, and not every browser says when its voices have loaded.
  retry() {
    this.failed = false;
    this.choose();
  }

  // In place of whatever is being said. `sentences` is a function, so that they follow the page's language.
  say(sentences, afterS = 0) {
    this.hush();
    if (!this.available) return;
    this.sentences = sentences;
    this.queue = sentences();
    this.notBefore = performance.now() + 1000 * afterS;
    this.timer = setInterval(() => this.poll(), POLL_MS);
    // At once, since iOS lets a page speak only if its first utterance is made during a tap.
    this.poll();
  }

  hush() {
    this.sentences = null;
    this.finish();
  }

  poll() {
    const { current, engine } = this;
    const now = performance.now();
    if (current) {
      const sounding = engine.speaking || engine.pending;
      const allowedMs = START_WITHIN_MS + (current.started ? MS_PER_CHARACTER * current.utterance.text.length : 0);
      const over = !sounding && (current.ended || current.started);
      if (!over && now - current.since < allowedMs) return;
      if (!current.started && !current.ended) return this.fail();
      if (sounding) engine.cancel();
      this.current = null;
    }
    if (now < this.notBefore) return;
    if (this.queue.length && this.chosen) return this.utter(this.queue.shift());
    this.finish();
    this.onChange();
  }

  utter(text) {
    const utterance = new SpeechSynthesisUtterance(text);
    // Held here, since a browser drops the events of an utterance that nothing refers to.
    const current = (this.current = { utterance, since: performance.now() });
    utterance.onstart = () => (current.started = true);
    utterance.onend = () => (current.ended = true);
    utterance.onerror = ({ error }) => {
      current.ended = true;
      if (this.current === current && !["canceled", "interrupted"].includes(error)) this.fail();
    };
    try {
      // Left to itself, the browser may pick a remote voice.
      utterance.voice = this.chosen;
      utterance.lang = this.chosen.lang.replaceAll("_", "-");
      this.engine.speak(utterance);
    } catch {
      this.fail();
    }
  }

  fail() {
    this.failed = true;
    this.hush();
    this.onChange();
  }

  finish() {
    if (!this.speaking) return;
    clearInterval(this.timer);
    const cut = this.current;
    this.timer = this.current = null;
    // Also what has yet to start, which could otherwise sound in the middle of a recording.
    if (cut) this.engine.cancel();
    this.quietAt = Date.now() + ECHO_MS + this.latencyMs;
  }
}
