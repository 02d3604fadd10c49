"""A stretch of a scalogram as an image, for the summary and the PDF."""

from functools import cache

import numpy as np
from PIL import Image, ImageColor

from pcgweb.presentation.plot_data import SCALOGRAM_COLOURS, Scalogram


def scalogram_image(scalogram: Scalogram, start_s: float, end_s: float, width: int) -> Image.Image:
    """With a palette, and the highest frequency at the top."""
    columns = (np.linspace(start_s, end_s, width, endpoint=False) / scalogram.step_s).astype(int)
    # One more column, of silence, stands for all time after a very short recording.
    padded = np.pad(scalogram.levels, ((0, 0), (0, 1)))
    image = Image.fromarray(padded[::-1, np.minimum(columns, padded.shape[1] - 1)])
    image.putpalette(_palette())
    return image


@cache
def _palette() -> bytes:
    stops = np.array([ImageColor.getrgb(colour) for colour in SCALOGRAM_COLOURS])
    levels = np.linspace(0, 255, len(stops))
    parts = [np.interp(np.arange(256), levels, part) for part in stops.T]
    return np.stack(parts, axis=1).astype(np.uint8).tobytes()
