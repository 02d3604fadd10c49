// Brings a microphone's rate down to 8 kHz or just above, which holds heart sounds and enough of speech to notice it.

const LEAST_RATE_HZ = 8000;
const HALF_LENGTH = 12; // output samples on each side of the filter's centre

export class Decimator {
  constructor(inputRateHz) {
    // A whole factor needs no interpolation and leaves a whole rate: 48000 to 8000, 44100 to 8820.
    let factor = Math.max(1, Math.floor(inputRateHz / LEAST_RATE_HZ));
    while (inputRateHz % factor) factor--;
    this.factor = factor;
    this.rateHz = inputRateHz / factor;
    this.taps = factor === 1 ? [1] : lowPass(factor);
    this.rest = new Float32Array(0);
  }

  // 16-bit samples for as much of the input so far as the filter can span.
  push(block) {
    const { taps, factor } = this;
    const input = new Float32Array(this.rest.length + block.length);
    input.set(this.rest);
    input.set(block, this.rest.length);
    const output = new Int16Array(Math.max(0, Math.floor((input.length - taps.length) / factor) + 1));
    for (let i = 0; i < output.length; i++) {
      let sum = 0;
      for (let k = 0; k < taps.length; k++) sum += taps[k] * input[i * factor + k];
      output[i] = Math.max(-32768, Math.min(32767, Math.round(sum * 32768)));
    }
    this.rest = input.subarray(output.length * factor);
    return output;
  }
}

// A Blackman-windowed sinc that is fully closed at the output's Nyquist frequency.
function lowPass(factor) {
  const half = HALF_LENGTH * factor;
  const taps = Float32Array.from({ length: 2 * half + 1 }, (_, i) => {
    const x = (Math.PI * (i - half)) / half;
    const phase = 0.78 * HALF_LENGTH * x;
    return (phase ? Math.sin(phase) / phase : 1) * (0.42 + 0.5 * Math.cos(x) + 0.08 * Math.cos(2 * x));
  });
  const gain = taps.reduce((sum, tap) => sum + tap);
  return taps.map((tap) => tap / gain);
}
