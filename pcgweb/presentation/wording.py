"""What people are told, in the same words on the page, in the PDF and on the command line.

Functions answer in the current language. Constants are English, and go through `tr` where they are shown.
"""

from collections.abc import Sequence

from pcgweb.analysis import Analysis
from pcgweb.exam.exam import Exam, Unread
from pcgweb.exam.rule import Summary
from pcgweb.language import ENGLISH, current_language, format_list, from_english, tr, tr_plural, translatable
from pcgweb.presentation.murmurs import describe_murmur
from pcgweb.recording import Position, State
from pcgweb.screening.findings import Fault, RhythmKind, Verdict

PURPOSE = translatable(
    "pcgweb listens to four spots on the chest for a heart murmur or an irregular pulse, and tells "
    "you what to do next. It does not diagnose anything, and it cannot detect or rule out a heart "
    "attack."
)
EMERGENCY = translatable(
    "Chest pain, fainting or severe breathlessness: call emergency services now, whatever the result."
)
LIMITS = (
    translatable("This is a screening aid, not a diagnosis, and not an approved medical device."),
    translatable(
        "It listens for murmurs and to the pulse only. It cannot detect or rule out a heart attack, and "
        "many heart conditions make no sound."
    ),
    translatable(
        "It can miss a murmur, above all a soft one, and can hear one that is not there. A rhythm that "
        "comes and goes can be missed too."
    ),
    translatable(
        "Its accuracy was measured mostly on children, with digital stethoscopes. Other people and "
        "microphones may do worse."
    ),
)
SIMULATED = translatable("Simulated example: these sounds come from a computer, not from a person.")
NO_ALL_CLEAR = translatable(
    "A recording cannot rule out heart disease. With symptoms or worries, see a doctor anyway."
)
REPEATED = translatable("This is the same sound as at another position, so it does not count.")

MODEL_TRANSLATED = translatable(
    "Translated from English by a language model, and not checked by a clinician."
)

STATE_NAMES = {
    State.S1: "S1",
    State.SYSTOLE: translatable("Systole"),
    State.S2: "S2",
    State.DIASTOLE: translatable("Diastole"),
}
HOW_TO_FIND = {
    Position.AORTIC: translatable(
        "On the person's own right. From the notch between the collarbones, go down three finger "
        "widths, then just off the right edge of the breastbone, into the gap between two ribs."
    ),
    Position.PULMONIC: translatable(
        "On the person's own left. From the notch between the collarbones, go down three finger "
        "widths, then just off the left edge of the breastbone, level with the aortic spot."
    ),
    Position.TRICUSPID: translatable(
        "On the person's own left. Follow the left edge of the breastbone down, and stop two finger "
        "widths above its lower end, in the gap between two ribs."
    ),
    Position.MITRAL: translatable(
        "On the person's own left, straight below the middle of the collarbone: just under the "
        "nipple, or in the fold under the breast. You may feel the heart tap there."
    ),
}

RHYTHM_NOTES = {
    RhythmKind.EXTRA_BEATS: translatable(
        "Extra beats were heard. They are common; tell a doctor or nurse if they keep coming or can "
        "be felt. An ECG can tell what kind they are."
    ),
    RhythmKind.PAUSES: translatable("Pauses between beats; an ECG can tell why."),
    RhythmKind.IRREGULAR: translatable("Irregular rhythm; an ECG can tell why."),
}
# Each as a label, and as it stands after a colon or a comma.
_RHYTHM_NAMES = {
    None: (translatable("Not judged"), translatable("not judged")),
    RhythmKind.REGULAR: (translatable("Regular"), translatable("regular")),
    RhythmKind.BREATHING: (translatable("Varies with breathing"), translatable("varies with breathing")),
    RhythmKind.EXTRA_BEATS: (translatable("Extra beats"), translatable("extra beats")),
    RhythmKind.PAUSES: (translatable("Pauses"), translatable("pauses")),
    RhythmKind.IRREGULAR: (translatable("Irregular"), translatable("irregular")),
}
VARIES_SMOOTHLY = (translatable("Varies smoothly"), translatable("varies smoothly"))
_UNEVEN = (translatable("Uneven"), translatable("uneven"))
_POSITION_NAMES = {
    Position.AORTIC: translatable("Aortic"),
    Position.PULMONIC: translatable("Pulmonic"),
    Position.TRICUSPID: translatable("Tricuspid"),
    Position.MITRAL: translatable("Mitral"),
    None: translatable("Position not given"),
}
_FAULT_NAMES = {
    Fault.TOO_SHORT: translatable("too short"),
    Fault.TOO_QUIET: translatable("too quiet"),
    Fault.CLIPPED: translatable("clipped"),
    Fault.TOO_NOISY: translatable("too noisy"),
    Fault.NO_HEARTBEAT: translatable("no heartbeat"),
    Fault.NOISE_REDUCTION: translatable("noise reduction"),
    Fault.MUFFLED: translatable("muffled"),
    Fault.BORDERLINE: translatable("borderline"),
}

BOOK_A_VISIT = translatable("Book a visit with a doctor or nurse and take this exam with you.")
OFTEN_HARMLESS = translatable(
    "Many murmurs are harmless, above all in children; a clinician can tell whether this one needs a "
    "heart ultrasound."
)
AFTER_VERDICT = {
    Verdict.MURMUR: f"{BOOK_A_VISIT} {OFTEN_HARMLESS}",
    Verdict.NO_MURMUR: translatable(
        "This does not rule out heart disease. If you have symptoms or worries, see a doctor anyway."
    ),
    Verdict.INCONCLUSIVE: translatable(
        "Record again in a quiet room, holding the microphone still on bare skin. If there is still "
        "no answer, or you have symptoms, ask a doctor or nurse to listen."
    ),
}


def position_name(position: Position | None) -> str:
    return tr(_POSITION_NAMES[position])


def translation_notice() -> list[str]:
    """Says how the words were translated, unless they are English."""
    return [] if current_language() == ENGLISH else [tr(MODEL_TRANSLATED)]


def describe_take(analysis: Analysis) -> str:
    """What lies behind one recording's verdict."""
    if analysis.quality.reasons:
        return " ".join(map(from_english, analysis.quality.reasons))
    if analysis.verdict is Verdict.NO_MURMUR:
        beats = analysis.quality.clean_beats
        return tr_plural("No murmur in {count:,} clean beat.", "No murmur in {count:,} clean beats.", beats)
    return describe_murmur(analysis.murmur)


def describe_unread(unread: Unread) -> str:
    """Which file could not be read, and why."""
    if unread.file:
        which = tr("{file} could not be read.", file=unread.file)
    else:
        recorded = unread.code == "not_kept"
        which = tr("The recording could not be read.") if recorded else tr("A file could not be read.")
    return f"{which} {from_english(unread.message)}"


def describe_quality(analysis: Analysis) -> str:
    quality, beats = analysis.quality, analysis.quality.clean_beats
    if not quality.usable:
        return ", ".join(tr(_FAULT_NAMES[fault]) for fault in quality.faults).capitalize()
    if quality.noisy:
        return tr_plural("Some noise, {count:,} clean beat", "Some noise, {count:,} clean beats", beats)
    return tr_plural("Good, {count:,} clean beat", "Good, {count:,} clean beats", beats)


def describe_rate(analysis: Analysis) -> str:
    return rate_words(analysis.heart_rate_bpm)


def rate_words(heart_rate_bpm: float | None) -> str:
    if heart_rate_bpm is None:
        return tr("Unknown", context="heart rate")
    return tr("{rate:.0f} bpm", rate=heart_rate_bpm)


def rhythm_name(kind: RhythmKind | None, *, inline: bool = False) -> str:
    """As a label, or `inline` as it stands after a colon or a comma."""
    return tr(_RHYTHM_NAMES[kind][inline])


def name_rhythm(analysis: Analysis, *, inline: bool = False) -> str:
    """One recording's rhythm, in a word or two. Only a whole exam may put a rhythm down to breathing."""
    rhythm = analysis.rhythm
    if rhythm and rhythm.kind is RhythmKind.BREATHING:
        return tr(VARIES_SMOOTHLY[inline])
    if rhythm and rhythm.irregular and rhythm.kind is None:
        return tr(_UNEVEN[inline])
    return rhythm_name(rhythm.kind if rhythm else None, inline=inline)


def describe_rhythm(analysis: Analysis) -> str | None:
    """A note on one recording's rhythm; there is nothing to say of a regular or smoothly varying one."""
    if not (rhythm := analysis.rhythm):
        return None
    if rhythm.kind:
        return tr(RHYTHM_NOTES[rhythm.kind]) if rhythm.kind in RHYTHM_NOTES else None
    return tr("The beats were unevenly spaced; an ECG can tell why.") if rhythm.irregular else None


def describe_exam(exam: Exam) -> str:
    """What the overall answer rests on."""
    summary = exam.summary
    analyses = [take.analysis for take in exam.takes]
    if summary.verdict is Verdict.INCONCLUSIVE:
        if not analyses:
            return tr("No file could be read.") if exam.unread else tr("Nothing was recorded.")
        if exam.unread:
            return tr_plural(
                "{count:,} file could not be read, and the rest is too little to judge.",
                "{count:,} files could not be read, and the rest is too little to judge.",
                len(exam.unread),
            )
        if any(analysis.quality.usable for analysis in analyses):
            return tr("Too few of the recordings were clear enough to judge.")
        return tr("No recording was clear enough to judge.")
    placed = any(analysis.position and analysis.quality.usable for analysis in analyses)
    basis = (
        tr("This rests on {used} of {total} positions.", used=summary.positions_used, total=len(Position))
        if placed
        else tr("The position on the chest was not given.")
    )
    if summary.verdict is Verdict.NO_MURMUR:
        partial = summary.positions_used < len(Position)
        caveat = tr("A murmur can be missed when a position is left out.")
        return f"{basis} {caveat}" if partial else basis
    counted = [position for position in Position if position not in summary.repeated]
    heard = [p for p in counted if any(a.position is p and a.murmur for a in analyses)]
    return f"{_where_heard(heard, summary.loudest_position)} {basis}" if heard or placed else basis


def _where_heard(heard: Sequence[Position], loudest: Position | None) -> str:
    if not heard:
        return tr("Heard away from the four positions, or at one not given.")
    positions = format_list([position.words for position in heard])
    if len(heard) == 1:
        return tr("Heard at the {position} position.", position=positions)
    if len(heard) == len(Position):
        if loudest:
            return tr("Heard at all four positions, loudest at the {loudest}.", loudest=loudest.words)
        return tr("Heard at all four positions.")
    if loudest:
        return tr(
            "Heard at the {positions} positions, loudest at the {loudest}.",
            positions=positions,
            loudest=loudest.words,
        )
    return tr("Heard at the {positions} positions.", positions=positions)


def next_step(summary: Summary) -> str:
    """What follows from the answer on murmurs alone. `advice.describe_step` has the person's next step."""
    if summary.verdict is Verdict.MURMUR:
        return f"{tr(BOOK_A_VISIT)} {tr(OFTEN_HARMLESS)}"
    return tr(AFTER_VERDICT[summary.verdict])


def count(number: int, noun: str) -> str:
    """For English alone. Other languages need the whole sentence, from `tr_plural`."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(words: Sequence[str]) -> str:
    return format_list(words)
