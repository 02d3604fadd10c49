"""The next step, its reasons and the rhythm, in the same words on the page and in every export."""

from collections.abc import Sequence

from pcgweb.age import ADULT_FROM_YEARS, Age
from pcgweb.analysis import Analysis
from pcgweb.exam.next_step import OF_THE_PULSE, Advice, NextStep, Reason, lone_findings
from pcgweb.exam.rate_limits import rate_limits_bpm
from pcgweb.language import format_list, tr, translatable
from pcgweb.presentation import wording
from pcgweb.screening.findings import RhythmKind, Verdict

STEP_WORDS = {
    NextStep.SEE_CLINICIAN: translatable("See a clinician"),
    NextStep.RETAKE: translatable("Record again"),
    NextStep.NONE: translatable("No follow-up advised"),
}
REASON_WORDS = {
    Reason.MURMUR: translatable("murmur"),
    Reason.IRREGULAR_RHYTHM: translatable("irregular rhythm"),
    Reason.PAUSES: translatable("pauses"),
    Reason.FAST_RATE: translatable("fast heart rate"),
    Reason.SLOW_RATE: translatable("slow heart rate"),
    Reason.SYMPTOMS: translatable("symptoms"),
    Reason.INCONCLUSIVE: translatable("unclear sound"),
    Reason.UNKNOWN_RATE: translatable("unknown heart rate"),
    Reason.UNEVEN_RHYTHM: translatable("uneven beats"),
}

_SENTENCES = {
    Reason.MURMUR: translatable("A murmur was heard."),
    Reason.IRREGULAR_RHYTHM: wording.RHYTHM_NOTES[RhythmKind.IRREGULAR],
    Reason.PAUSES: wording.RHYTHM_NOTES[RhythmKind.PAUSES],
    Reason.FAST_RATE: translatable(
        "The heart rate of {rate:.0f} bpm is fast for this age: the limit is {fastest}."
    ),
    Reason.SLOW_RATE: translatable(
        "The heart rate of {rate:.0f} bpm is slow for this age: the limit is {slowest}."
    ),
    Reason.SYMPTOMS: translatable(
        "Symptoms were entered. They need a clinician, whatever the heart sounds like."
    ),
    Reason.INCONCLUSIVE: translatable("There is too little clear sound to judge."),
    Reason.UNKNOWN_RATE: translatable("The heart rate could not be counted."),
    Reason.UNEVEN_RHYTHM: translatable(
        "The beats were unevenly spaced, and the kind of rhythm is not known."
    ),
}
_WITHOUT_AGE = _SENTENCES | {
    Reason.FAST_RATE: translatable(
        "The heart rate of {rate:.0f} bpm is fast at any age: the limit is {fastest}."
    ),
    Reason.SLOW_RATE: translatable(
        "The heart rate of {rate:.0f} bpm is slow at any age: the limit is {slowest}."
    ),
}
_STEP_SENTENCES = {
    NextStep.SEE_CLINICIAN: translatable("See a clinician."),
    NextStep.RETAKE: translatable("Record again."),
    NextStep.NONE: translatable("No follow-up advised."),
}
_TAKE_IT_ALONG = translatable("Take this exam with you.")
_ECG = translatable("Ask a doctor or nurse for an ECG within days, and today if the person feels unwell.")
_STILL_FAST = translatable("If the rate is still this fast after ten minutes of rest, go today.")
_LONGER = translatable(
    "Record for 30 seconds, at rest and in a quiet room. If this comes up again, or you have "
    "symptoms, ask a doctor or nurse to check the pulse."
)


def describe_reasons(advice: Advice) -> list[str]:
    """A sentence for each reason."""
    slowest, fastest = advice.heart_rate_limits_bpm
    sentences = _WITHOUT_AGE if _has_no_age(advice) else _SENTENCES
    return [
        tr(sentences[reason], rate=advice.rhythm.heart_rate_bpm, slowest=slowest, fastest=fastest)
        for reason in advice.next_step_reasons
    ]


def name_reasons(advice: Advice) -> str:
    return ", ".join(tr(REASON_WORDS[reason]) for reason in advice.next_step_reasons)


def describe_action(advice: Advice) -> str:
    """How to take the step."""
    reasons = set(advice.next_step_reasons)
    if advice.next_step is NextStep.NONE:
        return tr(wording.AFTER_VERDICT[Verdict.NO_MURMUR])
    if advice.next_step is NextStep.RETAKE:
        return tr(wording.AFTER_VERDICT[Verdict.INCONCLUSIVE] if Reason.INCONCLUSIVE in reasons else _LONGER)
    sentences = {
        _ECG: bool(reasons & OF_THE_PULSE),
        _STILL_FAST: Reason.FAST_RATE in reasons,
        _TAKE_IT_ALONG: bool(reasons & OF_THE_PULSE),
        wording.BOOK_A_VISIT: not reasons & OF_THE_PULSE,
        # Beside another finding, a murmur is not to be played down.
        wording.OFTEN_HARMLESS: reasons == {Reason.MURMUR},
        wording.EMERGENCY: Reason.SYMPTOMS in reasons,
    }
    return " ".join(tr(sentence) for sentence, applies in sentences.items() if applies)


def describe_step(advice: Advice) -> str:
    """The step, its reasons and how to take it, as one paragraph."""
    return " ".join(
        [tr(_STEP_SENTENCES[advice.next_step]), *describe_reasons(advice), describe_action(advice)]
    )


def describe_pulse(advice: Advice) -> str:
    rhythm = advice.rhythm
    kind, rate = wording.rhythm_name(rhythm.kind, inline=True), rhythm.heart_rate_bpm
    if rate is None:
        return tr("Rhythm: {kind}. Heart rate: unknown.", kind=kind)
    return tr("Rhythm: {kind}. Heart rate: {rate:.0f} bpm.", kind=kind, rate=rate)


def cautions(advice: Advice, analyses: Sequence[Analysis], age: Age | None) -> list[str]:
    """What is no reason for the step, and yet must not go without a word."""
    notes = [tr(wording.RHYTHM_NOTES[RhythmKind.EXTRA_BEATS])] * (
        advice.rhythm.kind is RhythmKind.EXTRA_BEATS
    )
    notes += filter(None, [age_caution(advice)])
    for analysis, reasons in lone_findings(advice, analyses, age=age):
        findings = format_list([tr(REASON_WORDS[each]) for each in reasons])
        if place := analysis.position:
            alone = tr(
                "The {position} recording on its own suggests: {findings}.",
                position=place.words,
                findings=findings,
            )
        else:
            alone = tr("One recording on its own suggests: {findings}.", findings=findings)
        together = tr("The recordings together do not. See a clinician if that comes up in another exam.")
        notes.append(f"{alone} {together}")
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
    if rate > fastest:
        return tr(
            "No age was given. For an adult, {rate:.0f} bpm is too fast and a reason to see a "
            "clinician. Give the age to have the rate judged.",
            rate=rate,
        )
    return tr(
        "No age was given. For an adult, {rate:.0f} bpm is too slow and a reason to see a clinician. "
        "Give the age to have the rate judged.",
        rate=rate,
    )


def _has_no_age(advice: Advice) -> bool:
    return advice.heart_rate_limits_bpm == rate_limits_bpm(None)
