"""Duration-aware segmentation: from the probability of each state in each frame to whole beats.

It searches over candidate sounds, not over frames as a semi-Markov model does. That is a hundred times less
work, needs no estimate of the heart rate, and lets the chain of beats break where the heart is lost.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pcgweb.recording import Segment, State
from pcgweb.screening.features import FRAME_S

_CANDIDATE = 0.2
# Between the centres of the sounds, for 30 to 220 beats a minute.
_SYSTOLE_S = (0.1, 0.6)
_DIASTOLE_S = (0.09, 1.9)
# Systole barely changes from beat to beat, even in an irregular rhythm; diastole may halve or double.
_SYSTOLE_SPREAD, _DIASTOLE_SPREAD = 0.15, 0.5
_LINK_REWARD, _BREAK_COST = 1.0, 1.0


class _Sound(NamedTuple):
    centre_s: float
    width_s: float
    probability: float
    is_s1: bool


@dataclass(frozen=True)
class Beat:
    """The times at which S1, systole, S2 and diastole start, and at which the beat ends.

    Where a chain of beats starts or ends, the states that were cut off have no length.
    """

    edges_s: tuple[float, float, float, float, float]
    _edge_frames: list[int] = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "_edge_frames", [math.floor(edge / FRAME_S + 0.5) for edge in self.edges_s])

    @property
    def closed(self) -> bool:
        """Whether it runs from one heard S1 to the next."""
        return self.edges_s[1] > self.edges_s[0] and self.edges_s[4] > self.edges_s[3]

    def has(self, state: State) -> bool:
        index = _ORDER[state]
        return self.edges_s[index + 1] > self.edges_s[index]

    def frames(self, first: State, last: State | None = None) -> slice:
        """The frames of one state, or from one state through another; at least one."""
        start, end = self._edge_frames[_ORDER[first]], self._edge_frames[_ORDER[last or first] + 1]
        return slice(start, end if end > start else start + 1)

    def segments(self) -> list[Segment]:
        edges = [round(edge, 3) for edge in self.edges_s]
        return [
            Segment(start_s=edges[index], end_s=edges[index + 1], state=state)
            for state, index in _ORDER.items()
            if edges[index + 1] > edges[index]
        ]


_ORDER = {state: index for index, state in enumerate(State)}


def count_beats(beats: Sequence[Beat]) -> int:
    """Pairs of sounds: the S2 that opens a recording and the S1 that ends it make one beat between them."""
    return sum(beat.has(State.S1) + beat.has(State.S2) for beat in beats) // 2


def segment_beats(states: NDArray[np.float32]) -> list[Beat]:
    """The likeliest beats, in order and without overlap."""
    sounds = sorted(_candidates(states[0], is_s1=True) + _candidates(states[2], is_s1=False))
    systole_s, diastole_s = _typical_gap(sounds, from_s1=True), _typical_gap(sounds, from_s1=False)
    end_s = (states.shape[1] - 1) * FRAME_S
    beats: list[Beat] = []
    for chain in _best_chains(sounds, systole_s, diastole_s):
        if len(chain) < (2 if chain[0].is_s1 else 3):
            continue
        edges = _edges(chain, beats[-1].edges_s[-1] if beats else 0.0, end_s)
        if not chain[0].is_s1:
            edges = edges[:1] * 2 + edges
        edges += edges[-1:] * (-len(edges) % 4 + 1)
        for first in range(0, len(edges) - 1, 4):
            s1, systole, s2, diastole, end = edges[first : first + 5]
            beats.append(Beat((s1, systole, s2, diastole, end)))
    return beats


def _candidates(probabilities: NDArray[np.float32], *, is_s1: bool) -> list[_Sound]:
    above = probabilities > _CANDIDATE
    starts = np.flatnonzero(above > np.concatenate([[False], above[:-1]]))
    if not len(starts):
        return []
    kept = probabilities * above
    mass, peak = np.add.reduceat(kept, starts), np.maximum.reduceat(kept, starts)
    centre = np.add.reduceat(kept * np.arange(len(kept)), starts) / mass
    rows = zip((centre * FRAME_S).tolist(), (mass / peak * FRAME_S).tolist(), peak.tolist(), strict=True)
    return [_Sound(*row, is_s1) for row in rows]


def _typical_gap(sounds: list[_Sound], *, from_s1: bool) -> float | None:
    sure = [sound for sound in sounds if sound.probability > 0.6]
    gaps = sorted(
        after.centre_s - before.centre_s
        for before, after in pairwise(sure)
        if before.is_s1 == from_s1 != after.is_s1
    )
    return max(gaps[len(gaps) // 2], FRAME_S) if len(gaps) >= 2 else None


def _best_chains(
    sounds: list[_Sound], systole_s: float | None, diastole_s: float | None
) -> list[list[_Sound]]:
    """Viterbi search. Each sound is left out, follows one of the other kind, or starts a new chain."""
    scores: list[float] = []
    before: list[tuple[int, bool]] = []
    best, best_score = -1, 0.0
    for index, sound in enumerate(sounds):
        score, way = best_score - _BREAK_COST, (best, False)
        (shortest, longest), typical, spread = (
            (_DIASTOLE_S, diastole_s, _DIASTOLE_SPREAD)
            if sound.is_s1
            else (_SYSTOLE_S, systole_s, _SYSTOLE_SPREAD)
        )
        for earlier in range(index - 1, -1, -1):
            gap = sound.centre_s - sounds[earlier].centre_s
            if gap > longest:
                break
            if gap >= shortest and sounds[earlier].is_s1 != sound.is_s1:
                cost = 0.5 * (math.log(gap / typical) / spread) ** 2 if typical else 0.5
                if (linked := scores[earlier] + _LINK_REWARD - cost) > score:
                    score, way = linked, (earlier, True)
        scores.append(score + 4 * (sound.probability - 0.5))
        before.append(way)
        if scores[-1] > best_score:
            best, best_score = index, scores[-1]
    chains: list[list[_Sound]] = []
    joined = False
    while best >= 0:
        if not joined:
            chains.append([])
        chains[-1].append(sounds[best])
        best, joined = before[best]
    return [chain[::-1] for chain in reversed(chains)]


def _edges(chain: list[_Sound], earliest_s: float, latest_s: float) -> list[float]:
    """The start and end of each sound, trimmed so that a frame's gap stays between neighbours."""
    edges = []
    for index, sound in enumerate(chain):
        start, end = sound.centre_s - sound.width_s / 2, sound.centre_s + sound.width_s / 2
        if index:
            start = max(start, (chain[index - 1].centre_s + sound.centre_s + FRAME_S) / 2)
        if index + 1 < len(chain):
            end = min(end, (chain[index + 1].centre_s + sound.centre_s - FRAME_S) / 2)
        edges += [start, end]
    return [min(max(edge, earliest_s), latest_s) for edge in edges]
