"""A stretch of a scalogram as an image, for the summary and the PDF."""

import numpy as np
from PIL import Image, ImageColor

from pcgweb.analysis import Analysis
from pcgweb.presentation.plot_data import SCALOGRAM_COLOURS, Scalogram


def clearest_span_s(analysis: Analysis, length_s: int) -> tuple[float, float]:
    """The whole recording if it is short, else the stretch that holds most murmur, or most clean beats."""
    if analysis.duration_s <= length_s + 1:
        return 0, max(analysis.duration_s, 1)
    marks = (analysis.murmur and analysis.murmur.stretches) or analysis.segments
    marks_s = np.sort([mark.start_s for mark in marks])
    starts_s = np.arange(int(analysis.duration_s - length_s) + 1)
    start_s = int(np.argmax(marks_s.searchsorted(starts_s + length_s) - marks_s.searchsorted(starts_s)))
    return start_s, start_s + length_s


def scalogram_image(scalogram: Scalogram, start_s: float, end_s: float, width: int) -> Image.Image:
    """With a palette, and the highest frequency at the top."""
    stops = np.array([ImageColor.getrgb(colour) for colour in SCALOGRAM_COLOURS])
    levels = np.linspace(0, 255, len(stops))
    palette = np.stack([np.interp(np.arange(256), levels, part) for part in stops.T], axis=1).astype(np.uint8)
    columns = (np.linspace(start_s, end_s, width, endpoint=False) / scalogram.step_s).astype(int)
    # One more column, of silence, stands for all time after a very short recording.
    padded = np.pad(scalogram.levels, ((0, 0), (0, 1)))
    image = Image.fromarray(padded[::-1, np.minimum(columns, padded.shape[1] - 1)])
    image.putpalette(palette.tobytes())
    return image
