"""A murmur in one sentence. Each is written out, since other languages order and inflect its parts."""

from pcgweb.language import tr, translatable
from pcgweb.screening.findings import Loudness, Murmur, Timing

# For a murmur throughout the recording, and for one in a part of it.
_SENTENCES: dict[tuple[Loudness | None, Timing | None], tuple[str, str]] = {
    (None, None): (
        translatable("A murmur was heard."),
        translatable("A murmur was heard, most clearly from {start} to {end}."),
    ),
    (None, Timing.EARLY_SYSTOLIC): (
        translatable("A murmur was heard in early systole."),
        translatable("A murmur was heard in early systole, most clearly from {start} to {end}."),
    ),
    (None, Timing.MID_SYSTOLIC): (
        translatable("A murmur was heard in mid systole."),
        translatable("A murmur was heard in mid systole, most clearly from {start} to {end}."),
    ),
    (None, Timing.LATE_SYSTOLIC): (
        translatable("A murmur was heard in late systole."),
        translatable("A murmur was heard in late systole, most clearly from {start} to {end}."),
    ),
    (None, Timing.HOLOSYSTOLIC): (
        translatable("A murmur was heard through the whole of systole."),
        translatable("A murmur was heard through the whole of systole, most clearly from {start} to {end}."),
    ),
    (None, Timing.DIASTOLIC): (
        translatable("A murmur was heard in diastole."),
        translatable("A murmur was heard in diastole, most clearly from {start} to {end}."),
    ),
    (None, Timing.CONTINUOUS): (
        translatable("A murmur was heard through systole and diastole."),
        translatable("A murmur was heard through systole and diastole, most clearly from {start} to {end}."),
    ),
    (Loudness.SOFT, None): (
        translatable("A soft murmur was heard."),
        translatable("A soft murmur was heard, most clearly from {start} to {end}."),
    ),
    (Loudness.SOFT, Timing.EARLY_SYSTOLIC): (
        translatable("A soft murmur was heard in early systole."),
        translatable("A soft murmur was heard in early systole, most clearly from {start} to {end}."),
    ),
    (Loudness.SOFT, Timing.MID_SYSTOLIC): (
        translatable("A soft murmur was heard in mid systole."),
        translatable("A soft murmur was heard in mid systole, most clearly from {start} to {end}."),
    ),
    (Loudness.SOFT, Timing.LATE_SYSTOLIC): (
        translatable("A soft murmur was heard in late systole."),
        translatable("A soft murmur was heard in late systole, most clearly from {start} to {end}."),
    ),
    (Loudness.SOFT, Timing.HOLOSYSTOLIC): (
        translatable("A soft murmur was heard through the whole of systole."),
        translatable(
            "A soft murmur was heard through the whole of systole, most clearly from {start} to {end}."
        ),
    ),
    (Loudness.SOFT, Timing.DIASTOLIC): (
        translatable("A soft murmur was heard in diastole."),
        translatable("A soft murmur was heard in diastole, most clearly from {start} to {end}."),
    ),
    (Loudness.SOFT, Timing.CONTINUOUS): (
        translatable("A soft murmur was heard through systole and diastole."),
        translatable(
            "A soft murmur was heard through systole and diastole, most clearly from {start} to {end}."
        ),
    ),
    (Loudness.LOUD, None): (
        translatable("A loud murmur was heard."),
        translatable("A loud murmur was heard, most clearly from {start} to {end}."),
    ),
    (Loudness.LOUD, Timing.EARLY_SYSTOLIC): (
        translatable("A loud murmur was heard in early systole."),
        translatable("A loud murmur was heard in early systole, most clearly from {start} to {end}."),
    ),
    (Loudness.LOUD, Timing.MID_SYSTOLIC): (
        translatable("A loud murmur was heard in mid systole."),
        translatable("A loud murmur was heard in mid systole, most clearly from {start} to {end}."),
    ),
    (Loudness.LOUD, Timing.LATE_SYSTOLIC): (
        translatable("A loud murmur was heard in late systole."),
        translatable("A loud murmur was heard in late systole, most clearly from {start} to {end}."),
    ),
    (Loudness.LOUD, Timing.HOLOSYSTOLIC): (
        translatable("A loud murmur was heard through the whole of systole."),
        translatable(
            "A loud murmur was heard through the whole of systole, most clearly from {start} to {end}."
        ),
    ),
    (Loudness.LOUD, Timing.DIASTOLIC): (
        translatable("A loud murmur was heard in diastole."),
        translatable("A loud murmur was heard in diastole, most clearly from {start} to {end}."),
    ),
    (Loudness.LOUD, Timing.CONTINUOUS): (
        translatable("A loud murmur was heard through systole and diastole."),
        translatable(
            "A loud murmur was heard through systole and diastole, most clearly from {start} to {end}."
        ),
    ),
}


def describe_murmur(murmur: Murmur | None) -> str:
    throughout, in_part = _SENTENCES[(murmur.loudness, murmur.timing) if murmur else (None, None)]
    if not murmur or not (within := murmur.within):
        return tr(throughout)
    return tr(in_part, start=_clock(within.start_s), end=_clock(within.end_s))


def _clock(time_s: float) -> str:
    return f"{int(time_s // 60)}:{int(time_s % 60):02d}"
