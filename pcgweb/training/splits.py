"""Folds of whole subjects."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable

from pcgweb.training.datasets import Clip

FOLDS = 5


def subject_folds(clips: Iterable[Clip], *, folds: int = FOLDS, seed: int = 0) -> dict[str, int]:
    """Each subject's fold. Within a source, each label's subjects are dealt out evenly."""
    strata: dict[str, tuple[str, str]] = {}
    for clip in clips:
        strata[clip.subject] = min((clip.source, clip.label), strata.get(clip.subject, (clip.source, clip.label)))
    by_source = defaultdict(list)
    for subject, (source, label) in strata.items():
        by_source[source].append((label, hashlib.sha256(f"{seed}/{subject}".encode()).digest(), subject))
    return {
        subject: turn % folds
        for members in by_source.values()
        for turn, (_, _, subject) in enumerate(sorted(members))
    }
