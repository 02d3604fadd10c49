"""What people are told, in the same words on the page, in the PDF and on the command line."""

from collections.abc import Sequence

from pcgweb.analysis import Analysis
from pcgweb.exam.exam import Exam, Unread
from pcgweb.exam.rule import Summary
from pcgweb.recording import Position, State
from pcgweb.screening.findings import RhythmKind, Verdict

PURPOSE = (
    "pcgweb listens to four spots on the chest for a heart murmur or an irregular pulse, and tells you what "
    "to do next. It does not diagnose anything, and it cannot detect or rule out a heart attack."
)
EMERGENCY = "Chest pain, fainting or severe breathlessness: call emergency services now, whatever the result."
LIMITS = (
    "This is a screening aid, not a diagnosis, and not an approved medical device.",
    "It listens for murmurs and to the pulse only. It cannot detect or rule out a heart attack, and many "
    "heart conditions make no sound.",
    "It can miss a murmur, above all a soft one, and can hear one that is not there. "
    "A rhythm that comes and goes can be missed too.",
    "Its accuracy was measured mostly on children, with digital stethoscopes. "
    "Other people and microphones may do worse.",
)
SIMULATED = "Simulated example: these sounds come from a computer, not from a person."
NO_ALL_CLEAR = "A recording cannot rule out heart disease. With symptoms or worries, see a doctor anyway."
REPEATED = "This is the same sound as at another position, so it does not count."

STATE_NAMES = {State.S1: "S1", State.SYSTOLE: "Systole", State.S2: "S2", State.DIASTOLE: "Diastole"}
HOW_TO_FIND = {
    Position.AORTIC: "On the person's own right. From the notch between the collarbones, go down three "
    "finger widths, then just off the right edge of the breastbone, into the gap between two ribs.",
    Position.PULMONIC: "On the person's own left. From the notch between the collarbones, go down three "
    "finger widths, then just off the left edge of the breastbone, level with the aortic spot.",
    Position.TRICUSPID: "On the person's own left. Follow the left edge of the breastbone down, and stop two "
    "finger widths above its lower end, in the gap between two ribs.",
    Position.MITRAL: "On the person's own left, straight below the middle of the collarbone: just under the "
    "nipple, or in the fold under the breast. You may feel the heart tap there.",
}

RHYTHM_NOTES = {
    RhythmKind.EXTRA_BEATS: "Extra beats were heard. They are common; tell a doctor or nurse if they keep "
    "coming or can be felt. An ECG can tell what kind they are.",
    RhythmKind.PAUSES: "Pauses between beats; an ECG can tell why.",
    RhythmKind.IRREGULAR: "Irregular rhythm; an ECG can tell why.",
}
_RHYTHM_NAMES = {
    None: "Not judged",
    RhythmKind.REGULAR: "Regular",
    RhythmKind.BREATHING: "Varies with breathing",
    RhythmKind.EXTRA_BEATS: "Extra beats",
    RhythmKind.PAUSES: "Pauses",
    RhythmKind.IRREGULAR: "Irregular",
}

BOOK_A_VISIT = "Book a visit with a doctor or nurse and take this exam with you."
OFTEN_HARMLESS = (
    "Many murmurs are harmless, above all in children; "
    "a clinician can tell whether this one needs a heart ultrasound."
)
AFTER_VERDICT = {
    Verdict.MURMUR: f"{BOOK_A_VISIT} {OFTEN_HARMLESS}",
    Verdict.NO_MURMUR: "This does not rule out heart disease. "
    "If you have symptoms or worries, see a doctor anyway.",
    Verdict.INCONCLUSIVE: "Record again in a quiet room, holding the microphone still on bare skin. "
    "If there is still no answer, or you have symptoms, ask a doctor or nurse to listen.",
}


def position_name(position: Position | None) -> str:
    return position.value.capitalize() if position else "Position not given"


def describe_take(analysis: Analysis) -> str:
    """What lies behind one recording's verdict."""
    if analysis.quality.reasons:
        return " ".join(analysis.quality.reasons)
    if analysis.verdict is Verdict.NO_MURMUR:
        return f"No murmur in {count(analysis.quality.clean_beats, 'clean beat')}."
    murmur = analysis.murmur
    loudness = f"{murmur.loudness.value} " if murmur and murmur.loudness else ""
    timing = f" {murmur.timing.words}" if murmur and murmur.timing else ""
    within = murmur and murmur.within
    when = f", most clearly from {_clock(within.start_s)} to {_clock(within.end_s)}" if within else ""
    return f"A {loudness}murmur was heard{timing}{when}."


def _clock(time_s: float) -> str:
    return f"{int(time_s // 60)}:{int(time_s % 60):02d}"


def describe_unread(unread: Unread) -> str:
    """Which file could not be read, and why."""
    return f"{unread.file or 'A file'} could not be read. {unread.message}"


def describe_quality(analysis: Analysis) -> str:
    quality = analysis.quality
    if not quality.usable:
        return ", ".join(fault.value.replace("_", " ") for fault in quality.faults).capitalize()
    return f"{'Some noise' if quality.noisy else 'Good'}, {count(quality.clean_beats, 'clean beat')}"


def describe_rate(analysis: Analysis) -> str:
    return rate_words(analysis.heart_rate_bpm)


def rate_words(heart_rate_bpm: float | None) -> str:
    return "Unknown" if heart_rate_bpm is None else f"{heart_rate_bpm:.0f} bpm"


def rhythm_name(kind: RhythmKind | None) -> str:
    return _RHYTHM_NAMES[kind]


def name_rhythm(analysis: Analysis) -> str:
    """One recording's rhythm, in a word or two. Only a whole exam may put a rhythm down to breathing."""
    rhythm = analysis.rhythm
    if rhythm and rhythm.kind is RhythmKind.BREATHING:
        return "Varies smoothly"
    if rhythm and rhythm.irregular and rhythm.kind is None:
        return "Uneven"
    return rhythm_name(rhythm.kind if rhythm else None)


def describe_rhythm(analysis: Analysis) -> str | None:
    """A note on one recording's rhythm; there is nothing to say of a regular or smoothly varying one."""
    if not (rhythm := analysis.rhythm):
        return None
    if rhythm.kind:
        return RHYTHM_NOTES.get(rhythm.kind)
    return "The beats were unevenly spaced; an ECG can tell why." if rhythm.irregular else None


def describe_exam(exam: Exam) -> str:
    """What the overall answer rests on."""
    summary = exam.summary
    analyses = [take.analysis for take in exam.takes]
    if summary.verdict is Verdict.INCONCLUSIVE:
        if not analyses:
            return "No file could be read." if exam.unread else "Nothing was recorded."
        if exam.unread:
            return (
                f"{count(len(exam.unread), 'file')} could not be read, and the rest is too little to judge."
            )
        if any(analysis.quality.usable for analysis in analyses):
            return "Too few of the recordings were clear enough to judge."
        return "No recording was clear enough to judge."
    placed = any(analysis.position and analysis.quality.usable for analysis in analyses)
    basis = (
        f"This rests on {summary.positions_used} of {len(Position)} positions."
        if placed
        else "The position on the chest was not given."
    )
    if summary.verdict is Verdict.NO_MURMUR:
        partial = summary.positions_used < len(Position)
        return basis + (" A murmur can be missed when a position is left out." if partial else "")
    counted = [position for position in Position if position not in summary.repeated]
    heard = [p.value for p in counted if any(a.position is p and a.murmur for a in analyses)]
    if len(heard) > 1:
        loudest = summary.loudest_position
        where = "all four" if len(heard) == len(Position) else f"the {listed(heard)}"
        return f"Heard at {where} positions{f', loudest at the {loudest.value}' if loudest else ''}. {basis}"
    if heard:
        return f"Heard at the {heard[0]} position. {basis}"
    return f"Heard away from the four positions, or at one not given. {basis}" if placed else basis


def next_step(summary: Summary) -> str:
    """What follows from the answer on murmurs alone. `advice.describe_step` has the person's next step."""
    return AFTER_VERDICT[summary.verdict]


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(words: Sequence[str]) -> str:
    return f"{', '.join(words[:-1])} and {words[-1]}" if len(words) > 1 else "".join(words)
