"""What screening finds in one recording."""

from enum import StrEnum
from typing import Annotated

from pydantic import Field, computed_field

from pcgweb.language import english, tr, translatable
from pcgweb.recording import Segment, Stretch, Value


class Verdict(StrEnum):
    """The answer on murmurs: murmur, no_murmur or inconclusive.

    Examples:
        >>> pcgweb.Verdict("inconclusive").words
        'Could not tell'
    """

    MURMUR = "murmur"
    NO_MURMUR = "no_murmur"
    INCONCLUSIVE = "inconclusive"

    @property
    def words(self) -> str:
        return tr(_VERDICT_WORDS[self])


_VERDICT_WORDS = {
    Verdict.MURMUR: translatable("Murmur heard"),
    Verdict.NO_MURMUR: translatable("No murmur heard"),
    Verdict.INCONCLUSIVE: translatable("Could not tell"),
}


class Fault(StrEnum):
    """Why a recording cannot be trusted."""

    TOO_SHORT = "too_short"
    TOO_QUIET = "too_quiet"
    CLIPPED = "clipped"
    TOO_NOISY = "too_noisy"
    NO_HEARTBEAT = "no_heartbeat"
    NOISE_REDUCTION = "noise_reduction"
    MUFFLED = "muffled"
    BORDERLINE = "borderline"

    @property
    def advice(self) -> str:
        return _ADVICE[self]


_ADVICE = {
    Fault.TOO_SHORT: english("Too short to judge. Record for 10 seconds or more."),
    Fault.TOO_QUIET: english("Too quiet. Check that the microphone is on, and press it firmly on bare skin."),
    Fault.CLIPPED: english(
        "Clipped: the sound is too loud for the microphone. Lower the input volume or press less."
    ),
    Fault.TOO_NOISY: english("Too noisy. Find a quiet room, do not talk, and hold the microphone still."),
    Fault.NO_HEARTBEAT: english(
        "No heartbeat found. Press the microphone firmly on bare skin at the marked spot."
    ),
    Fault.NOISE_REDUCTION: (
        english(
            "Noise reduction is on, and it can erase a murmur. Turn off noise suppression and voice "
            "isolation, or use another microphone."
        )
    ),
    Fault.MUFFLED: (
        english(
            "Muffled: the higher tones, where most murmurs lie, are missing. Record on bare skin, and set "
            "a stethoscope to its diaphragm or widest mode."
        )
    ),
    Fault.BORDERLINE: english(
        "Borderline: there may be a faint murmur. Record again for longer, in a quiet room."
    ),
}


class Quality(Value):
    """A recording with any fault gets no answer. The `noisy` stretches were left out of the verdict.

    `hum_hz` is the mains frequency, where its hum was removed before the analysis.
    """

    faults: tuple[Fault, ...]
    clean_beats: int
    noisy: tuple[Stretch, ...]
    hum_hz: int | None = None

    @computed_field  # type: ignore[prop-decorator]
    @property
    def usable(self) -> bool:
        return not self.faults

    @computed_field  # type: ignore[prop-decorator]
    @property
    def reasons(self) -> tuple[str, ...]:
        return tuple(fault.advice for fault in self.faults)


class RhythmKind(StrEnum):
    """The rhythm: regular, breathing, extra_beats, pauses or irregular.

    `IRREGULAR` is the pattern of atrial fibrillation; `BREATHING` is a pulse that follows the breath.

    Examples:
        >>> recording = pcgweb.simulate(seed=1, duration_s=30, rhythm="irregular").recording
        >>> pcgweb.analyze(recording).rhythm.kind is pcgweb.RhythmKind.IRREGULAR
        True
    """

    REGULAR = "regular"
    BREATHING = "breathing"
    EXTRA_BEATS = "extra_beats"
    PAUSES = "pauses"
    IRREGULAR = "irregular"


class Rhythm(Value):
    """Medians: systole from the start of S1 to the start of S2, diastole from there to the next S1.

    `intervals` run from the middle of each S1 to the next, wherever the heart stayed audible. `kind` is None
    with too few, or with no clear pattern. `irregular` is true of any uneven rhythm that breathing does not
    explain. In `probabilities`, `REGULAR` stands for any sinus rhythm.
    """

    systole_s: float
    diastole_s: float
    irregular: bool
    kind: RhythmKind | None = None
    intervals: tuple[Stretch, ...] = ()
    probabilities: dict[RhythmKind, Annotated[float, Field(ge=0, le=1)]] = Field(default_factory=dict)


class OverallRhythm(Value):
    """Over all of a person's recordings. Each is None where too few beats can be trusted."""

    kind: RhythmKind | None
    heart_rate_bpm: float | None


class Timing(StrEnum):
    EARLY_SYSTOLIC = "early_systolic"
    MID_SYSTOLIC = "mid_systolic"
    HOLOSYSTOLIC = "holosystolic"
    DIASTOLIC = "diastolic"
    LATE_SYSTOLIC = "late_systolic"
    CONTINUOUS = "continuous"

    @property
    def words(self) -> str:
        return tr(_TIMING_WORDS[self])


_TIMING_WORDS = {
    Timing.EARLY_SYSTOLIC: translatable("in early systole"),
    Timing.MID_SYSTOLIC: translatable("in mid systole"),
    Timing.HOLOSYSTOLIC: translatable("through the whole of systole"),
    Timing.DIASTOLIC: translatable("in diastole"),
    Timing.LATE_SYSTOLIC: translatable("in late systole"),
    Timing.CONTINUOUS: translatable("through systole and diastole"),
}


class Loudness(StrEnum):
    SOFT = "soft"
    LOUD = "loud"


class Murmur(Value):
    """A heard murmur. Timing and loudness are None where the model does not clearly beat guessing.

    `strength` ranks the recordings of one person by how audible the murmur is. `stretches` mark it in each
    beat. `within` is set when it stands out in one part of a long recording.
    """

    timing: Timing | None
    loudness: Loudness | None
    strength: float
    stretches: tuple[Stretch, ...]
    within: Stretch | None = None


class Screening(Value):
    """The verdict on one recording and what it rests on. `segments` cover the clean beats only."""

    verdict: Verdict
    murmur_probability: float | None = Field(ge=0, le=1)
    heart_rate_bpm: float | None
    quality: Quality
    rhythm: Rhythm | None
    murmur: Murmur | None
    segments: tuple[Segment, ...]
