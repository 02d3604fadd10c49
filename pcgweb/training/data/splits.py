"""Folds of whole subjects."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Mapping

from pcgweb.errors import PcgError
from pcgweb.training.data.datasets import Clip

FOLDS = 5
FEWEST_SUBJECTS = 5


def subject_folds(clips: Iterable[Clip], *, folds: int = FOLDS, seed: int = 0) -> dict[str, int]:
    """Each subject's fold. Within a source, each label's subjects are dealt out evenly."""
    strata: dict[str, tuple[str, str]] = {}
    for clip in clips:
        strata[clip.subject] = min(
            (clip.source, clip.label), strata.get(clip.subject, (clip.source, clip.label))
        )
    by_source = defaultdict(list)
    for subject, (source, label) in strata.items():
        by_source[source].append((label, hashlib.sha256(f"{seed}/{subject}".encode()).digest(), subject))
    return {
        subject: turn % folds
        for members in by_source.values()
        for turn, (_, _, subject) in enumerate(sorted(members))
    }


def require_subjects(counts: Mapping[str, int], of_what_kind: str = "") -> None:
    """Refuses classes too small to be both trained on and tested in every fold."""
    if len(counts) < 2:
        raise PcgError(
            "too_few_subjects", f"Training needs two classes or more, but all labels are {[*counts]}."
        )
    if small := [f"{name!r} has {count}" for name, count in counts.items() if count < FEWEST_SUBJECTS]:
        raise PcgError(
            "too_few_subjects",
            f"Too few subjects: each class needs at least {FEWEST_SUBJECTS}{of_what_kind}, "
            f"but {', '.join(small)}. Add subjects, or merge or drop the class.",
        )
