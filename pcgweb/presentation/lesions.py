"""The lesion stage's answer in words, for the page and the terminal."""

from pcgweb.language import tr, translatable
from pcgweb.methods.lesions import LESION_NAMES, LesionAdvice
from pcgweb.presentation.wording import listed

NEEDS_AN_ECHO = translatable("Only an echocardiogram can confirm or exclude a lesion.")


def lesion_groups(advice: LesionAdvice) -> list[tuple[str, str]]:
    """A title and the lesions' names, for each group that has any."""
    groups = {
        tr("The sound suggests"): advice.suggested,
        tr("The sound does not suggest"): advice.not_suggested,
        tr("Sound alone cannot tell"): advice.cannot_tell,
    }
    return [
        (title, listed([f"{tr(LESION_NAMES[code])} ({code})" for code in codes]))
        for title, codes in groups.items()
        if codes
    ]


def describe_lesions(advice: LesionAdvice) -> list[str]:
    """A line for each group that has any."""
    return [tr("{title}: {lesions}.", title=title, lesions=names) for title, names in lesion_groups(advice)]
