// Tones and vibration for someone whose phone is on their chest. Recording starts only once they have died away.

// Pitches in Hz, one beep each.
const TUNES = { start: [880], saved: [660, 880, 1320], failed: [440, 330] };
const BEEP_S = 0.13;
const PAUSE_S = 0.05;
// A Bluetooth speaker's delay, and the room's echo.
const SETTLE_S = 0.45;

// Returns the seconds until all is quiet again.
export function playTone(context, name) {
  const tune = TUNES[name];
  navigator.vibrate?.(tune.flatMap(() => [1000 * BEEP_S, 1000 * PAUSE_S]));
  // A suspended context would play the tune later, in the middle of a recording.
  if (context.state === "running") {
    tune.forEach((frequency, i) => beep(context, frequency, context.currentTime + i * (BEEP_S + PAUSE_S)));
  }
  return tune.length * (BEEP_S + PAUSE_S) + SETTLE_S + (context.outputLatency || 0);
}

function beep(context, frequency, startS) {
  const tone = new OscillatorNode(context, { frequency });
  const level = new GainNode(context, { gain: 0 });
  level.gain.setValueCurveAtTime([0, 0.25, 0.25, 0.25, 0.2, 0], startS, BEEP_S);
  tone.connect(level).connect(context.destination);
  tone.start(startS);
  tone.stop(startS + BEEP_S);
}
