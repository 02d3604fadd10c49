"""From the publishers' labels to the classes that a method learns."""

from collections.abc import Callable, Sequence

from pcgweb.methods.prediction import ABNORMAL, NORMAL
from pcgweb.training.data.datasets import Clip, has_valve_disease

FIVE_CLASSES = (NORMAL, "as", "mr", "ms", "mvp")

# A clip's class, or None for a clip that is not trained on.
LabelOf = Callable[[Clip], str | None]


def labelled(clips: Sequence[Clip], source: str) -> list[Clip]:
    """The clips of one source, without those whose label is unknown."""
    return [clip for clip in clips if clip.source == source and clip.label != "unknown"]


def own_label(clip: Clip) -> str:
    """The publisher's or the manifest's label, as it is."""
    return clip.label


def two_classes(clip: Clip) -> str | None:
    """Normal, or abnormal for a murmur or valve disease.

    Args:
        clip: Of any public data set.

    Returns:
        The class. None for a sound that is neither, and for a position without the murmur that its patient
        has elsewhere.

    Examples:
        >>> from pathlib import Path
        >>> two_classes(Clip("bmdhs", "bmdhs/001", Path(), "as+mr"))
        'abnormal'
    """
    if clip.murmur or has_valve_disease(clip):
        return ABNORMAL
    return NORMAL if clip.label == NORMAL else None
