// The live waveform and level, drawn from the browser's own samples so that they wait for nothing.

const SPAN_S = 4;
const COLUMNS = 400;
const METER_COLUMNS = 30;
const METER_FLOOR_DB = -66;
// The trace grows to fill the height, but not so far that a silent room looks like sound.
const LEAST_SCALE = 0.002;

export class Waveform {
  constructor() {
    this.clear();
  }

  clear() {
    this.columns = [];
    this.column = { low: 0, high: 0, peak: 0, count: 0 };
    this.offset = this.smooth = 0;
    this.scale = LEAST_SCALE;
  }

  add(samples, rateHz) {
    // One-pole filters at 15 and 400 Hz keep an offset and hiss out of the picture.
    const [slow, fast] = [15, 400].map((hz) => 1 - Math.exp((-2 * Math.PI * hz) / rateHz));
    for (const sample of samples) {
      const value = sample / 32768;
      const { column } = this;
      this.offset += slow * (value - this.offset);
      this.smooth += fast * (value - this.offset - this.smooth);
      column.low = Math.min(column.low, this.smooth);
      column.high = Math.max(column.high, this.smooth);
      column.peak = Math.max(column.peak, Math.abs(value));
      if (++column.count >= (rateHz * SPAN_S) / COLUMNS) {
        if (this.columns.push(column) > COLUMNS) this.columns.shift();
        this.column = { low: this.smooth, high: this.smooth, peak: 0, count: 0 };
      }
    }
  }

  // From 0 to 1 at full scale, even in decibels.
  get level() {
    const peak = Math.max(0, ...this.columns.slice(-METER_COLUMNS).map((column) => column.peak));
    return Math.max(0, 1 - (20 * Math.log10(peak)) / METER_FLOOR_DB);
  }

  draw(canvas) {
    const width = Math.round(canvas.clientWidth * devicePixelRatio);
    const height = Math.round(canvas.clientHeight * devicePixelRatio);
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    const peak = Math.max(LEAST_SCALE, ...this.columns.map(({ low, high }) => Math.max(-low, high)));
    this.scale = Math.max(peak, 0.9 * this.scale);
    const y = (value) => (height / 2) * (1 - (0.9 * value) / this.scale);
    const pen = canvas.getContext("2d");
    pen.clearRect(0, 0, width, height);
    pen.fillStyle = getComputedStyle(canvas).color;
    const step = width / COLUMNS;
    this.columns.forEach(({ low, high }, i) => {
      const x = width - (this.columns.length - i) * step;
      pen.fillRect(x, y(high) - devicePixelRatio / 2, step + 0.5, y(low) - y(high) + devicePixelRatio);
    });
  }
}
