// Paints a stretch of one recording on a canvas: beats, waveform and envelope, the murmur's strip, the scalogram.

// The top and the height of each panel, as shares of the canvas.
const SOUND = [0, 0.53];
const STRIP = [0.535, 0.03];
export const SCALOGRAM = [0.57, 0.43];
const TOP_VALUE = 254;

/** From the bytes that timeline.py wrote. */
export function readFigure(bytes) {
  let at = bytes.indexOf(10) + 1;
  const figure = JSON.parse(new TextDecoder().decode(bytes.subarray(0, at)));
  for (const curve of figure.curves) curve.values = bytes.slice(at, (at += curve.count));
  figure.scalogram.image = scalogramImage(figure.scalogram, bytes.subarray(at));
  return figure;
}

export function paint(canvas, figure, [startS, endS], pixelRatio) {
  const context = canvas.getContext("2d");
  const { width, height } = canvas;
  const x = (timeS) => ((timeS - startS) / (endS - startS)) * width;
  context.clearRect(0, 0, width, height);

  for (const [name, { colour, edgesS }] of Object.entries(figure.spans)) {
    const [top, tall] = name === "murmur" ? STRIP : SOUND;
    context.fillStyle = name === "noise" ? hatching(context, colour, pixelRatio) : colour;
    for (const [from, to] of edgesS) context.fillRect(x(from), top * height, x(to) - x(from), tall * height);
  }

  for (const curve of figure.curves) paintCurve(context, curve, [startS, endS], SOUND[1] * height, pixelRatio);

  const { image, stepS } = figure.scalogram;
  const first = Math.floor(startS / stepS);
  const count = Math.min(image.width, Math.ceil(endS / stepS)) - first;
  const left = x(first * stepS);
  const [top, tall] = SCALOGRAM.map((share) => share * height);
  context.imageSmoothingQuality = "medium";
  context.drawImage(image, first, 0, count, image.height, left, top, x((first + count) * stepS) - left, tall);
}

// A column of pixels at a time, from its lowest value to its highest. No peak is lost, and it is far quicker than a path.
function paintCurve(context, { values, startS, stepS, colour }, [fromS, toS], height, thickness) {
  const { width } = context.canvas;
  const place = (column) => Math.max(0, Math.min(values.length - 1, (fromS + ((toS - fromS) * column) / width - startS) / stepS));
  const between = (at) => values[Math.floor(at)] + (at % 1) * (values[Math.ceil(at)] - values[Math.floor(at)]);
  const scale = (height - thickness) / TOP_VALUE;
  context.fillStyle = colour;
  for (let column = 0; column < width; column++) {
    const [left, right] = [place(column), place(column + thickness)];
    let low = Math.min(between(left), between(right));
    let high = Math.max(between(left), between(right));
    for (let index = Math.ceil(left); index <= right; index++) {
      low = Math.min(low, values[index]);
      high = Math.max(high, values[index]);
    }
    context.fillRect(column, (TOP_VALUE - high) * scale, 1, (high - low) * scale + thickness);
  }
}

function scalogramImage({ rows, columns, colours }, levels) {
  const stops = colours.map((colour) => colour.match(/\w\w/g).map((pair) => parseInt(pair, 16)));
  const bytes = new Uint8ClampedArray(4 * 256).fill(255);
  for (let level = 0; level < 256; level++) {
    const at = (level / 255) * (stops.length - 1);
    const [below, above] = [stops[Math.floor(at)], stops[Math.ceil(at)]];
    bytes.set(below.map((value, part) => value + (at % 1) * (above[part] - value)), 4 * level);
  }
  const palette = new Uint32Array(bytes.buffer);
  const context = blank(columns, rows);
  const image = context.createImageData(columns, rows);
  const pixels = new Uint32Array(image.data.buffer);
  for (let index = 0; index < pixels.length; index++) pixels[index] = palette[levels[index]];
  context.putImageData(image, 0, 0);
  return context.canvas;
}

function hatching(context, colour, pixelRatio) {
  const size = Math.round(7 * pixelRatio);
  const tile = blank(size, size);
  tile.strokeStyle = colour;
  tile.lineWidth = 0.8 * pixelRatio;
  tile.moveTo(0, size);
  tile.lineTo(size, 0);
  tile.stroke();
  return context.createPattern(tile.canvas, "repeat");
}

function blank(width, height) {
  return Object.assign(document.createElement("canvas"), { width, height }).getContext("2d");
}
