"""scalogram-cnn: a colour scalogram of each cycle, and a small convolutional network.

Each cycle, at 1 kHz, is Hamming-windowed and z-scored. Its continuous wavelet transform becomes an image of
35 by 39 points.

References:
    Sugiyarto et al., Classification of heart disease based on PCG signal using CNN.

Examples:
    >>> from pcgweb.simulator import simulate
    >>> inputs(simulate(seed=1).recording, {}, most=2).shape
    (2, 35, 39, 3)
"""

import numpy as np
from numpy.typing import NDArray

from pcgweb.dsp.wavelets import scalogram
from pcgweb.language import english
from pcgweb.methods.declaration import Method, Option, Options
from pcgweb.methods.evidence import Picture, Signals, Step
from pcgweb.methods.pieces import Cycle, evenly_spaced, excerpt, heart_band, shannon_cycles
from pcgweb.recording import Recording, Samples

RATE_HZ = 1000
ROWS, COLUMNS = 35, 39
_BAND_HZ = (20, 400)
_RANGE_DB = 50


def inputs(recording: Recording, options: Options, most: int = 12) -> NDArray[np.float32]:
    """Shape (cycles, 35, 39, 3), as RGB from 0 to 1. The option `wavelet` is morlet, bump or morse."""
    wavelet = str(options.get("wavelet", "morlet"))
    return np.stack([picture(cycle, wavelet) for cycle in normalised_cycles(recording, most)])


def explain(recording: Recording, options: Options) -> Picture:
    values = inputs(recording, options, 1)[0]
    return Picture(
        english("The scalogram of one cycle"),
        values,
        english("One cycle, systole in the middle"),
        english("20 to 400 Hz"),
    )


def steps(recording: Recording, options: Options) -> tuple[Step, ...]:
    """The stages that the paper's application shows before its answer."""
    samples = heart_band(recording, RATE_HZ)
    (cycle,) = evenly_spaced(shannon_cycles(samples, RATE_HZ), 1)
    cut, normalised = _cut(cycle), _standardised(_windowed(samples, cycle))
    return (
        Step(
            excerpt(english("The signal"), {english("Sound"): samples}, RATE_HZ, [cut]),
            english("The sound from 20 to 400 Hz. The shaded cycle is the one followed below."),
        ),
        Step(
            Signals(
                english("One cycle, normalised"), {english("Cycle"): normalised}, RATE_HZ, cut.start / RATE_HZ
            ),
            english("Faded at both ends by a Hamming window, and scaled to mean 0 and standard deviation 1."),
        ),
        Step(
            explain(recording, options),
            english(
                "What the network sees: {rows} by {columns} points, from blue for quiet to red for loud. "
                "It classifies up to 12 cycles in this way.",
                rows=ROWS,
                columns=COLUMNS,
            ),
        ),
    )


def normalised_cycles(recording: Recording, most: int) -> list[Samples]:
    """Up to `most` cycles, spread over the recording, each windowed and z-scored."""
    samples = heart_band(recording, RATE_HZ)
    cycles = evenly_spaced(shannon_cycles(samples, RATE_HZ), most)
    return [_standardised(_windowed(samples, cycle)) for cycle in cycles]


def _cut(cycle: Cycle) -> slice:
    # Centred on systole: a cut that began at S1 would lose S1 under the window's edge.
    length = cycle.end - cycle.start
    start = cycle.systole - length // 2
    return slice(start, start + length)


def _windowed(samples: Samples, cycle: Cycle) -> NDArray[np.floating]:
    cut = _cut(cycle)
    piece = samples.take(np.arange(cut.start, cut.stop), mode="clip")
    return piece * np.hamming(len(piece))


def _standardised(piece: NDArray[np.floating]) -> Samples:
    return np.asarray((piece - piece.mean()) / (piece.std() + 1e-30), np.float32)


def picture(cycle: Samples, wavelet: str, rows: int = ROWS, columns: int = COLUMNS) -> NDArray[np.float32]:
    """The scalogram of a normalised cycle, by row, column and colour."""
    edges = np.linspace(0, len(cycle), columns + 1).astype(int)
    magnitudes = scalogram(cycle, RATE_HZ, np.geomspace(*_BAND_HZ, rows), wavelet=wavelet)
    small = np.add.reduceat(magnitudes, edges[:-1], axis=1) / np.diff(edges).clip(min=1) + 1e-12
    level = np.clip(1 + 20 * np.log10(small / small.max()) / _RANGE_DB, 0, 1)
    # The jet colour map.
    return np.asarray(np.clip(1.5 - np.abs(4 * level[:, :, None] - [3, 2, 1]), 0, 1).astype(np.float32))


METHOD = Method(
    order=2,
    rate_hz=RATE_HZ,
    inputs=inputs,
    explain=explain,
    steps=steps,
    options=(Option("wavelet", choices=("morlet", "bump", "morse")),),
)
