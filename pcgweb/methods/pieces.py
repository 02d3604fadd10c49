"""Cuts a recording into the pieces that the published methods classify: cycles, or clips of one length."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy import signal

from pcgweb.dsp.envelopes import shannon_envelope
from pcgweb.dsp.filters import bandpass
from pcgweb.language import english
from pcgweb.methods.evidence import Signals
from pcgweb.methods.prediction import CannotRunError
from pcgweb.recording import Recording, Samples, Stretch

_Piece = TypeVar("_Piece")

_SHORTEST_S = 0.7
_ENVELOPE_RATE_HZ = 100
_BEAT_S = (0.3, 1.75)
S1_LEAD_S = 0.07
# Longer, and single cycles could not be made out on a phone.
_EXCERPT_S = 8


class Cycle(NamedTuple):
    """Sample numbers: just before S1, the middle of systole, and just before the next S1."""

    start: int
    systole: int
    end: int


def preprocess(recording: Recording, rate_hz: int) -> Samples:
    """Resample a recording, remove its offset, and scale it to a peak of 1.

    Args:
        recording: The sound, at any rate and level.
        rate_hz: The sample rate of the result.

    Returns:
        Shape (samples,).

    Raises:
        CannotRunError: If the recording is silent or shorter than 0.7 s.

    Examples:
        >>> samples = preprocess(Recording(np.sin(np.arange(8000)) / 9, 4000), 2000)
        >>> samples.shape, float(np.abs(samples).max())
        ((4000,), 1.0)
    """
    if recording.duration_s < _SHORTEST_S:
        raise CannotRunError(english("The recording is too short for this method."))
    if recording.samples.min() == recording.samples.max():
        raise CannotRunError(english("The recording is silent."))
    samples = recording.resampled(rate_hz).samples
    return peak_normalised(samples - samples.mean())


def peak_normalised(samples: NDArray[np.floating]) -> Samples:
    """Scale each piece to a peak of 1.

    Args:
        samples: Shape (..., samples).

    Returns:
        The same shape. Silence stays silent.

    Examples:
        >>> peak_normalised(np.array([1.0, -4.0])).tolist()
        [0.25, -1.0]
    """
    return np.asarray(samples / (np.abs(samples).max(axis=-1, keepdims=True) + 1e-30), np.float32)


def heart_band(recording: Recording, rate_hz: int) -> Samples:
    """Preprocess a recording, and band-pass it from 20 to 400 Hz as Puspasari et al. do.

    Args:
        recording: The sound, at any rate and level.
        rate_hz: The sample rate of the result.

    Returns:
        Shape (samples,).

    Raises:
        CannotRunError: If the recording is silent or shorter than 0.7 s.
    """
    return bandpass(preprocess(recording, rate_hz), rate_hz, 20, 400)


def shannon_energy(samples: Samples, rate_hz: int) -> Samples:
    """The envelope in which cycles are sought.

    Args:
        samples: Shape (samples,), as `heart_band` gives them.
        rate_hz: Their sample rate.

    Returns:
        A value from 0 to 1 for each sample.
    """
    # Scaled to the peak of a bump, every beat would vanish.
    limit = np.quantile(np.abs(samples), 0.995) + 1e-30
    return shannon_envelope(0.6 * np.clip(samples / limit, -1, 1), rate_hz)


def shannon_cycles(samples: Samples, rate_hz: int) -> list[Cycle]:
    """Segment into cycles by the peaks of the Shannon energy. S1 is the peak that the shorter gap follows.

    Args:
        samples: Shape (samples,), as `heart_band` gives them.
        rate_hz: Their sample rate, a multiple of 100.

    Returns:
        One cycle or more, in order. From about 120 beats a minute a cycle may start at S2.

    Raises:
        CannotRunError: If no beat repeats, or no cycle is whole.

    References:
        Puspasari et al., Automated Classification of Myocardial Infarction Based on Auscultation Position
        Using Random Forest.

    Examples:
        >>> from pcgweb.simulator import simulate
        >>> samples = heart_band(simulate(seed=1, heart_rate_bpm=60).recording, 2000)
        >>> cycle = shannon_cycles(samples, 2000)[1]
        >>> round((cycle.end - cycle.start) / 2000)
        1
    """
    step = rate_hz // _ENVELOPE_RATE_HZ
    envelope = shannon_energy(samples, rate_hz)[::step]
    beat, systole = _periods(envelope)
    # A peak scores as S1 by its own height and by that of a second sound one systole later.
    later = np.pad(envelope, (0, systole + 3))
    score = envelope + np.max([later[systole + shift :][: len(envelope)] for shift in range(-2, 3)], axis=0)
    onsets = signal.find_peaks(np.pad(score, 1), distance=max(1, round(0.7 * beat)))[0] - 1
    lead = round(S1_LEAD_S * rate_hz)
    cycles = [
        Cycle(max(0, int(s1) * step - lead), int(s1 + systole // 2) * step, int(following) * step - lead)
        for s1, following in pairwise(onsets)
        if following - s1 < 1.45 * beat and score[s1] > 0.2 * np.median(score[onsets])
    ]
    if not cycles:
        raise CannotRunError(english("Shannon-energy segmentation found no whole cycle."))
    return cycles


def _periods(envelope: Samples) -> tuple[int, int]:
    """The lengths of a beat and of systole, from the envelope's autocorrelation."""
    centred = np.sqrt(envelope) - np.sqrt(envelope).mean()
    autocorrelation = signal.correlate(centred, centred, method="fft")[len(centred) - 1 :]
    shortest, longest = (round(seconds * _ENVELOPE_RATE_HZ) for seconds in _BEAT_S)
    lags = shortest + signal.find_peaks(autocorrelation[shortest:longest])[0]
    if not len(lags):
        raise CannotRunError(english("Shannon-energy segmentation found no repeating beat."))
    # Two beats correlate nearly as well as one, so shorter lags are favoured.
    beat = int(lags[(autocorrelation[lags] * lags**-0.3).argmax()])
    least = min(round(0.2 * _ENVELOPE_RATE_HZ), round(0.35 * beat))
    return beat, least + int(
        autocorrelation[least : min(beat // 2, round(0.45 * _ENVELOPE_RATE_HZ)) + 1].argmax()
    )


def clips(samples: Samples, length: int, most: int) -> Samples:
    """Cut a sound into clips of one length, evenly spaced. Silent ones are left out.

    Args:
        samples: Shape (samples,), as `preprocess` gives them.
        length: Of a clip, in samples.
        most: The greatest number of clips.

    Returns:
        Shape (clips, length), each without offset and with a peak of 1.

    Raises:
        CannotRunError: If there is no whole clip with sound in it.

    Examples:
        >>> clips(np.sin(np.arange(9000)), 2000, most=3).shape
        (3, 2000)
    """
    whole = samples[: len(samples) // length * length].reshape(-1, length)
    peaks = np.ptp(whole, axis=1)
    not_silent = np.flatnonzero(peaks > 1e-4)
    if not len(not_silent):
        raise CannotRunError(english("The recording holds no clip that is long enough for this method."))
    chosen = whole[evenly_spaced(list(not_silent), most)]
    return peak_normalised(chosen - chosen.mean(axis=1, keepdims=True))


def excerpt(title: str, curves: dict[str, Samples], rate_hz: int, marked: Sequence[slice]) -> Signals:
    """A part of some curves that is short enough to draw.

    Args:
        title: Its heading.
        curves: By name, each of shape (samples,), from the start of the recording.
        rate_hz: Their sample rate.
        marked: One stretch or more to shade, in samples.

    Returns:
        Up to 8 s around the middle one of the marked stretches, each curve with a peak of 1.
    """
    middle, total = marked[len(marked) // 2], min(map(len, curves.values()))
    length = _EXCERPT_S * rate_hz
    start = max(0, min((middle.start + middle.stop - length) // 2, total - length))
    stop = min(total, start + length)
    return Signals(
        title,
        {name: peak_normalised(curve[start:stop]) for name, curve in curves.items()},
        rate_hz,
        start / rate_hz,
        tuple(
            Stretch(start_s=max(each.start, start) / rate_hz, end_s=min(each.stop, stop) / rate_hz)
            for each in marked
            if each.stop > start and each.start < stop
        ),
    )


def evenly_spaced(pieces: Sequence[_Piece], most: int) -> list[_Piece]:
    """Choose pieces from all over a recording.

    Args:
        pieces: In the order of time.
        most: The greatest number to choose.

    Returns:
        The chosen ones, in order.

    Examples:
        >>> evenly_spaced(range(10), 2)
        [2, 7]
    """
    count = min(most, len(pieces))
    return [pieces[int((index + 0.5) * len(pieces) / count)] for index in range(count)]
