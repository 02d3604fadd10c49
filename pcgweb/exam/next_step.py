"""The one place where a person's next step is decided."""

from collections.abc import Iterable, Sequence
from enum import StrEnum

from pcgweb.age import Age
from pcgweb.analysis import Analysis
from pcgweb.exam.rate_limits import rate_limits_bpm
from pcgweb.exam.rule import Summary, summarize
from pcgweb.recording import Value
from pcgweb.screening.findings import OverallRhythm, RhythmKind, Verdict
from pcgweb.screening.rhythm import overall_rhythm


class NextStep(StrEnum):
    """What to do next: see_clinician, retake or none.

    Examples:
        >>> pcgweb.Exam.of([]).advise().next_step is pcgweb.NextStep.RETAKE
        True
    """

    SEE_CLINICIAN = "see_clinician"
    RETAKE = "retake"
    NONE = "none"


class Reason(StrEnum):
    """The first six lead to a clinician, and the others to a retake."""

    MURMUR = "murmur"
    IRREGULAR_RHYTHM = "irregular_rhythm"
    PAUSES = "pauses"
    FAST_RATE = "fast_rate"
    SLOW_RATE = "slow_rate"
    SYMPTOMS = "symptoms"
    INCONCLUSIVE = "inconclusive"
    UNKNOWN_RATE = "unknown_heart_rate"
    UNEVEN_RHYTHM = "uneven_rhythm"


OF_THE_PULSE = frozenset({Reason.IRREGULAR_RHYTHM, Reason.PAUSES, Reason.FAST_RATE, Reason.SLOW_RATE})


class Advice(Value):
    """What a person should do next, and why.

    Attributes:
        next_step: Act on this, not on the verdict alone.
        next_step_reasons: Empty exactly when nothing is advised.
        rhythm: The kind and the heart rate over all the recordings.
        heart_rate_limits_bpm: The slowest and the fastest rate that pass at the person's age.

    Examples:
        >>> advice = pcgweb.Exam.of([]).advise(symptoms=["Dizziness"])
        >>> [reason.value for reason in advice.next_step_reasons]
        ['symptoms']
    """

    next_step: NextStep
    next_step_reasons: tuple[Reason, ...]
    rhythm: OverallRhythm
    heart_rate_limits_bpm: tuple[int, int]


def decide_next_step(
    verdict: Verdict,
    rhythm: OverallRhythm,
    *,
    age: Age | None = None,
    symptoms: Iterable[str] = (),
    uneven: bool = False,
) -> Advice:
    """Any finding leads to a clinician. Without one, whatever could not be judged leads to a retake.

    Args:
        verdict: The person's answer on murmurs.
        rhythm: Their rhythm and heart rate.
        age: In years, or a range. A rate counts only if it is abnormal at every age that the person may have.
        symptoms: Whatever was entered.
        uneven: Whether any recording's beats were unevenly spaced. It counts only if the rhythm has no kind.

    Raises:
        PcgError: With the code bad_age.

    Examples:
        >>> fast = OverallRhythm(kind=RhythmKind.REGULAR, heart_rate_bpm=150)
        >>> [decide_next_step(Verdict.NO_MURMUR, fast, age=age).next_step.value for age in (0.5, 40)]
        ['none', 'see_clinician']
    """
    slowest, fastest = rate_limits_bpm(age)
    # Rounded as it is shown, so that "110 bpm" is never called faster than 110.
    rate = None if rhythm.heart_rate_bpm is None else round(rhythm.heart_rate_bpm)
    findings = {
        Reason.MURMUR: verdict is Verdict.MURMUR,
        Reason.IRREGULAR_RHYTHM: rhythm.kind is RhythmKind.IRREGULAR,
        Reason.PAUSES: rhythm.kind is RhythmKind.PAUSES,
        Reason.FAST_RATE: rate is not None and rate > fastest,
        Reason.SLOW_RATE: rate is not None and rate < slowest,
        Reason.SYMPTOMS: any(text.strip() for text in symptoms),
    }
    doubts = {
        Reason.INCONCLUSIVE: verdict is Verdict.INCONCLUSIVE,
        Reason.UNKNOWN_RATE: verdict is not Verdict.INCONCLUSIVE and rate is None,
        Reason.UNEVEN_RHYTHM: uneven and rhythm.kind is None,
    }
    step, reasons = NextStep.NONE, {}
    if any(findings.values()):
        step, reasons = NextStep.SEE_CLINICIAN, findings
    elif any(doubts.values()):
        step, reasons = NextStep.RETAKE, doubts
    return Advice(
        next_step=step,
        next_step_reasons=tuple(reason for reason, holds in reasons.items() if holds),
        rhythm=rhythm,
        heart_rate_limits_bpm=(slowest, fastest),
    )


def advise(
    analyses: Sequence[Analysis],
    summary: Summary | None = None,
    *,
    age: Age | None = None,
    symptoms: Iterable[str] = (),
) -> Advice:
    """The next step for the person whose recordings these are.

    Args:
        analyses: One for each recording.
        summary: What they add up to, where that is known already.
        age: In years, or a range.
        symptoms: Whatever was entered.

    Raises:
        PcgError: With the code bad_age.
    """
    summary = summary or summarize(analyses)
    counted = [each for each in analyses if each.position not in summary.repeated]
    uneven = any(each.rhythm and each.rhythm.irregular for each in counted)
    return decide_next_step(
        summary.verdict, overall_rhythm(counted), age=age, symptoms=symptoms, uneven=uneven
    )


def lone_findings(
    advice: Advice, analyses: Sequence[Analysis], *, age: Age | None = None
) -> list[tuple[Analysis, list[Reason]]]:
    """The recordings whose pulse would lead to a clinician, in an exam that as a whole does not."""
    if advice.next_step is NextStep.SEE_CLINICIAN:
        return []
    found = ((each, advise([each], age=age).next_step_reasons) for each in analyses)
    return [
        (analysis, lone)
        for analysis, reasons in found
        if (lone := [reason for reason in reasons if reason in OF_THE_PULSE])
    ]
