"""The kind of rhythm and the heart rate, from the intervals between beats."""

from collections.abc import Mapping
from dataclasses import dataclass
from statistics import median

import numpy as np
from numpy.typing import NDArray

from pcgweb.runtime import Model
from pcgweb.screening.beat_detection import BeatIntervals
from pcgweb.screening.findings import RhythmKind

MODEL_NAME = "rhythm"
# What the interval network tells apart. Any sinus rhythm is `REGULAR` to it.
CLASSES = (RhythmKind.REGULAR, RhythmKind.EXTRA_BEATS, RhythmKind.PAUSES, RhythmKind.IRREGULAR)
INTERVAL_CHANNELS = 8
FEWEST_INTERVALS = 7
_NAMED_FROM = 0.5
# Beats are trusted if the surest quarter of the intervals have less doubt than this.
_MOST_DOUBT = 0.3
# The textbook's sinus arrhythmia: the longest and the shortest beat differ by more than this.
_BREATHING_S = 0.12
# How much less a doubtful interval weighs in the rate. A pause is always a little doubtful, and must count.
_CONFIDENCE_POWERS = {
    RhythmKind.REGULAR: 4,
    RhythmKind.EXTRA_BEATS: 4,
    RhythmKind.PAUSES: 0,
    RhythmKind.IRREGULAR: 2,
    None: 2,
}
# The screening network's sureness weighs in sinus rhythm alone, since any early or late beat lowers it.
_STATES_POWER = 12
# In sinus rhythm, an interval outside these shares of the median is a beat missed or heard twice.
_SINUS_RANGE = (0.6, 1.6)


@dataclass(frozen=True)
class RhythmEstimate:
    """Nothing is given for beats that cannot be trusted, and no probabilities for too few."""

    kind: RhythmKind | None = None
    heart_rate_bpm: float | None = None
    probabilities: Mapping[RhythmKind, float] | None = None


def classify_rhythm(detected: BeatIntervals, model: Model) -> RhythmEstimate:
    if len(detected.doubts) < 2 or np.sort(detected.doubts)[len(detected.doubts) // 4] > _MOST_DOUBT:
        return RhythmEstimate()
    if len(detected.doubts) < FEWEST_INTERVALS:
        return RhythmEstimate(heart_rate_bpm=_rate_bpm(detected, None))
    outputs = model.run_part(intervals=interval_features(detected))["kinds"].tolist()
    probabilities = {kind: round(probability, 4) for kind, probability in zip(CLASSES, outputs, strict=True)}
    kind = likeliest(probabilities)
    breathing = kind is RhythmKind.REGULAR and _swing_s(detected) > _BREATHING_S
    return RhythmEstimate(
        RhythmKind.BREATHING if breathing else kind, _rate_bpm(detected, kind), probabilities
    )


def likeliest(probabilities: Mapping[RhythmKind, float]) -> RhythmKind | None:
    """None unless one is likelier than all the others together."""
    return next((kind for kind, probability in probabilities.items() if probability > _NAMED_FROM), None)


def interval_features(detected: BeatIntervals) -> NDArray[np.float32]:
    """By channel and interval, for at least one interval. The last two channels are the rate, and ones."""
    logs = np.log(detected.lengths_s)
    typical = median(logs.tolist())
    joined = np.concatenate([[False], detected.starts_s[1:] == detected.ends_s[:-1]])
    steps = (logs - np.concatenate([[0], logs[:-1]])) * joined
    rows = [
        2 * (logs - typical),
        np.tanh(6 * (logs - typical)),
        np.tanh(4 * steps),
        np.tanh(15 * np.abs(steps)),
        joined,
        3 * detected.doubts,
        np.full(len(logs), 2 * typical + 0.7),
        np.ones(len(logs)),
    ]
    return np.array(rows, np.float32)


def _rate_bpm(detected: BeatIntervals, kind: RhythmKind | None) -> float:
    weights = (
        _sinus_weights(detected)
        if kind is RhythmKind.REGULAR
        else (1 - detected.doubts) ** _CONFIDENCE_POWERS[kind]
    )
    return round(60 / float((detected.lengths_s * weights).sum() / weights.sum()), 1)


def _sinus_weights(detected: BeatIntervals) -> NDArray[np.float64]:
    weights = (1 - detected.doubts) ** _CONFIDENCE_POWERS[
        RhythmKind.REGULAR
    ] * detected.confidence**_STATES_POWER
    shares = detected.lengths_s / _quantiles(detected, weights, 0.5)
    return np.asarray(weights * (shares > _SINUS_RANGE[0]) * (shares < _SINUS_RANGE[1]))


def _swing_s(detected: BeatIntervals) -> float:
    return float(np.ptp(_quantiles(detected, _sinus_weights(detected), 0.05, 0.95)))


def _quantiles(detected: BeatIntervals, weights: NDArray[np.float64], *shares: float) -> NDArray[np.float64]:
    order = np.argsort(detected.lengths_s)
    reached = np.cumsum(weights[order])
    return np.asarray(detected.lengths_s[order[np.searchsorted(reached, np.multiply(shares, reached[-1]))]])
