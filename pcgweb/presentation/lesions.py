"""The lesion stage's answer in words, for the page and the terminal."""

from pcgweb.methods.lesions import LESION_NAMES, LesionAdvice
from pcgweb.presentation.wording import listed

NEEDS_AN_ECHO = "Only an echocardiogram can confirm or exclude a lesion."


def lesion_groups(advice: LesionAdvice) -> list[tuple[str, str]]:
    """A title and the lesions' names, for each group that has any."""
    groups = {
        "The sound suggests": advice.suggested,
        "The sound does not suggest": advice.not_suggested,
        "Sound alone cannot tell": advice.cannot_tell,
    }
    return [
        (title, listed([f"{LESION_NAMES[code]} ({code})" for code in codes]))
        for title, codes in groups.items()
        if codes
    ]
