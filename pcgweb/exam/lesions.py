"""The valve lesions that an exam's murmur suggests."""

from pcgweb.age import Age
from pcgweb.exam.exam import Exam, Take
from pcgweb.methods.lesions import LesionAdvice, suggest_lesions
from pcgweb.runtime import ModelsDir
from pcgweb.screening.findings import Verdict


def exam_lesions(exam: Exam, *, age: Age | None = None, models: ModelsDir = None) -> LesionAdvice | None:
    """Which lesions the sound suggests. It never changes the verdict or the next step.

    Args:
        exam: Of several recordings at a position, the one with the strongest murmur is used.
        age: In years, or a range. A lesion is named only for an adult.
        models: A folder whose models take the place of the shipped ones.

    Returns:
        Each lesion as suggested, not suggested or cannot tell, with the reason. None if no murmur was heard.

    Raises:
        PcgError: With the code bad_age or bad_model.

    References:
        The labels are from Ali et al., 2024, BUET Multi-disease Heart Sound Dataset.

    Examples:
        >>> recording = pcgweb.simulate(seed=1, murmur="mid_systolic").recording
        >>> exam = pcgweb.Exam.of([pcgweb.Take(recording, pcgweb.analyze(recording, "aortic"))])
        >>> len(pcgweb.exam_lesions(exam, age=7).cannot_tell)
        5
    """
    if exam.summary.verdict is not Verdict.MURMUR:
        return None
    takes = {
        position: take
        for take in sorted(exam.takes, key=_clarity)
        if (position := take.analysis.position) and position not in exam.summary.repeated
    }
    return suggest_lesions(
        {position: take.recording for position, take in takes.items()},
        age=age,
        screenings={position: take.analysis for position, take in takes.items()},
        models=models,
    )


def _clarity(take: Take) -> tuple[int, float]:
    murmur = take.analysis.murmur
    return -list(Verdict).index(take.analysis.verdict), murmur.strength if murmur else 0
