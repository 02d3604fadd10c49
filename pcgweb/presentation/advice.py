"""The next step, its reasons and the rhythm, in the same words on the page and in every export."""

from collections.abc import Sequence

from pcgweb.age import ADULT_FROM_YEARS, Age
from pcgweb.analysis import Analysis
from pcgweb.exam.next_step import OF_THE_PULSE, Advice, NextStep, Reason, lone_findings
from pcgweb.exam.rate_limits import rate_limits_bpm
from pcgweb.presentation import wording
from pcgweb.screening.findings import RhythmKind, Verdict

STEP_WORDS = {
    NextStep.SEE_CLINICIAN: "See a clinician",
    NextStep.RETAKE: "Record again",
    NextStep.NONE: "No follow-up advised",
}
REASON_WORDS = {
    Reason.MURMUR: "murmur",
    Reason.IRREGULAR_RHYTHM: "irregular rhythm",
    Reason.PAUSES: "pauses",
    Reason.FAST_RATE: "fast heart rate",
    Reason.SLOW_RATE: "slow heart rate",
    Reason.SYMPTOMS: "symptoms",
    Reason.INCONCLUSIVE: "unclear sound",
    Reason.UNKNOWN_RATE: "unknown heart rate",
    Reason.UNEVEN_RHYTHM: "uneven beats",
}

_SENTENCES = {
    Reason.MURMUR: "A murmur was heard.",
    Reason.IRREGULAR_RHYTHM: wording.RHYTHM_NOTES[RhythmKind.IRREGULAR],
    Reason.PAUSES: wording.RHYTHM_NOTES[RhythmKind.PAUSES],
    Reason.FAST_RATE: "The heart rate of {rate:.0f} bpm is fast {age}: the limit is {fastest}.",
    Reason.SLOW_RATE: "The heart rate of {rate:.0f} bpm is slow {age}: the limit is {slowest}.",
    Reason.SYMPTOMS: "Symptoms were entered. They need a clinician, whatever the heart sounds like.",
    Reason.INCONCLUSIVE: "There is too little clear sound to judge.",
    Reason.UNKNOWN_RATE: "The heart rate could not be counted.",
    Reason.UNEVEN_RHYTHM: "The beats were unevenly spaced, and the kind of rhythm is not known.",
}
_ECG = "Ask a doctor or nurse for an ECG within days, and today if the person feels unwell."
_STILL_FAST = "If the rate is still this fast after ten minutes of rest, go today."
_LONGER = (
    "Record for 30 seconds, at rest and in a quiet room. "
    "If this comes up again, or you have symptoms, ask a doctor or nurse to check the pulse."
)


def describe_reasons(advice: Advice) -> list[str]:
    """A sentence for each reason."""
    slowest, fastest = advice.heart_rate_limits_bpm
    age = "at any age" if _has_no_age(advice) else "for this age"
    return [
        _SENTENCES[reason].format(
            rate=advice.rhythm.heart_rate_bpm, age=age, slowest=slowest, fastest=fastest
        )
        for reason in advice.next_step_reasons
    ]


def name_reasons(advice: Advice) -> str:
    return ", ".join(REASON_WORDS[reason] for reason in advice.next_step_reasons)


def describe_action(advice: Advice) -> str:
    """How to take the step."""
    reasons = set(advice.next_step_reasons)
    if advice.next_step is NextStep.NONE:
        return wording.AFTER_VERDICT[Verdict.NO_MURMUR]
    if advice.next_step is NextStep.RETAKE:
        return wording.AFTER_VERDICT[Verdict.INCONCLUSIVE] if Reason.INCONCLUSIVE in reasons else _LONGER
    sentences = {
        _ECG: bool(reasons & OF_THE_PULSE),
        _STILL_FAST: Reason.FAST_RATE in reasons,
        "Take this exam with you.": bool(reasons & OF_THE_PULSE),
        wording.BOOK_A_VISIT: not reasons & OF_THE_PULSE,
        # Beside another finding, a murmur is not to be played down.
        wording.OFTEN_HARMLESS: reasons == {Reason.MURMUR},
        wording.EMERGENCY: Reason.SYMPTOMS in reasons,
    }
    return " ".join(sentence for sentence, applies in sentences.items() if applies)


def describe_step(advice: Advice) -> str:
    """The step, its reasons and how to take it, as one paragraph."""
    return " ".join([f"{STEP_WORDS[advice.next_step]}.", *describe_reasons(advice), describe_action(advice)])


def describe_pulse(advice: Advice) -> str:
    rhythm = advice.rhythm
    kind, rate = wording.rhythm_name(rhythm.kind), wording.rate_words(rhythm.heart_rate_bpm)
    return f"Rhythm: {kind.lower()}. Heart rate: {rate.lower()}."


def cautions(advice: Advice, analyses: Sequence[Analysis], age: Age | None) -> list[str]:
    """What is no reason for the step, and yet must not go without a word."""
    notes = [wording.RHYTHM_NOTES[RhythmKind.EXTRA_BEATS]] * (advice.rhythm.kind is RhythmKind.EXTRA_BEATS)
    notes += filter(None, [age_caution(advice)])
    for analysis, reasons in lone_findings(advice, analyses, age=age):
        which = f"The {analysis.position.value} recording" if analysis.position else "One recording"
        notes.append(
            f"{which} on its own suggests: {wording.listed([REASON_WORDS[each] for each in reasons])}. "
            "The recordings together do not. See a clinician if that comes up in another exam."
        )
    return list(dict.fromkeys(notes))


def is_clear(advice: Advice, analyses: Sequence[Analysis], age: Age | None) -> bool:
    """Whether "No murmur heard" may have its tick: nothing is advised, and there is no caution."""
    return advice.next_step is NextStep.NONE and not cautions(advice, analyses, age)


def age_caution(advice: Advice) -> str | None:
    """For a rate that passed only because the person might be a child."""
    rate = advice.rhythm.heart_rate_bpm
    if (
        rate is None
        or not _has_no_age(advice)
        or {Reason.FAST_RATE, Reason.SLOW_RATE} & {*advice.next_step_reasons}
    ):
        return None
    slowest, fastest = rate_limits_bpm(ADULT_FROM_YEARS)
    if slowest <= round(rate) <= fastest:
        return None
    return (
        f"No age was given. For an adult, {rate:.0f} bpm is too {'fast' if rate > fastest else 'slow'} "
        "and a reason to see a clinician. Give the age to have the rate judged."
    )


def _has_no_age(advice: Advice) -> bool:
    return advice.heart_rate_limits_bpm == rate_limits_bpm(None)
