// The AudioContext, which plays the tones and, in Safari and Firefox, reads the microphone.

// Call inside a tap, or the browser keeps it silent. It is kept running until `signal` aborts.
export function runningContext(signal, latencyHint = "playback") {
  const context = new AudioContext({ latencyHint });
  // Safari suspends or interrupts it for a call, a notification or a locked screen, and may want a tap to go on.
  const resume = () => context.state === "running" || context.resume().catch(() => {});
  // In a task of its own, so that every listener sees the pause first.
  context.addEventListener("statechange", () => setTimeout(() => signal.aborted || resume()), { signal });
  for (const event of ["visibilitychange", "click"]) document.addEventListener(event, resume, { signal });
  const retry = setInterval(resume, 500);
  signal.addEventListener("abort", () => {
    clearInterval(retry);
    // Not at once: the last tune is still playing.
    setTimeout(() => context.close(), 1500);
  });
  return context;
}
