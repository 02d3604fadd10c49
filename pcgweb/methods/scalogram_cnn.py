"""Sugiyarto et al.: one cycle, a Hamming window, a z-score, a 35 x 39 colour scalogram, a small CNN."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from pcgweb.dsp.wavelets import scalogram
from pcgweb.methods.evidence import Picture
from pcgweb.methods.pieces import Cycle, heart_band, shannon_cycles, spread
from pcgweb.recording import Recording, Samples

RATE_HZ = 1000
ROWS, COLUMNS = 35, 39
_FREQUENCIES_HZ = np.geomspace(20, 400, ROWS)
_RANGE_DB = 50


def inputs(recording: Recording, options: Mapping[str, object], most: int = 12) -> NDArray[np.float32]:
    """A picture of each cycle, by row, column and colour. The option `wavelet` is morlet, bump or morse."""
    samples = heart_band(recording, RATE_HZ)
    wavelet = str(options.get("wavelet", "morlet"))
    cycles = spread(shannon_cycles(samples, RATE_HZ), most)
    return np.stack([_picture(_standardised(_windowed(samples, cycle)), wavelet) for cycle in cycles])


def explain(recording: Recording, options: Mapping[str, object]) -> Picture:
    picture = inputs(recording, options, 1)[0]
    return Picture("The scalogram of one cycle", picture, "One cycle, systole in the middle", "20 to 400 Hz")


def _windowed(samples: Samples, cycle: Cycle) -> NDArray[np.floating]:
    # Centred on systole: a cut that began at S1 would lose S1 under the window's edge.
    length = cycle.end - cycle.start
    piece = samples.take(np.arange(length) + cycle.systole - length // 2, mode="clip")
    return piece * np.hamming(length)


def _standardised(piece: NDArray[np.floating]) -> NDArray[np.floating]:
    return np.asarray((piece - piece.mean()) / (piece.std() + 1e-30))


def _picture(piece: NDArray[np.floating], wavelet: str) -> NDArray[np.float32]:
    edges = np.linspace(0, len(piece), COLUMNS + 1).astype(int)
    magnitudes = scalogram(piece, RATE_HZ, _FREQUENCIES_HZ, wavelet=wavelet)
    small = np.add.reduceat(magnitudes, edges[:-1], axis=1) / np.diff(edges) + 1e-12
    level = np.clip(1 + 20 * np.log10(small / small.max()) / _RANGE_DB, 0, 1)
    # The jet colour map.
    return np.asarray(np.clip(1.5 - np.abs(4 * level[:, :, None] - [3, 2, 1]), 0, 1).astype(np.float32))
