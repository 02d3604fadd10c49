"""What to tell the person while they record, from the same analysis that gives the verdict."""

from enum import StrEnum
from statistics import median
from weakref import WeakKeyDictionary

import numpy as np
from pydantic import computed_field

from pcgweb.capture.speech import hears_speech
from pcgweb.language import english
from pcgweb.recording import Recording, Value
from pcgweb.runtime import Model, ModelsDir, load_model
from pcgweb.screening.calibration import Calibration
from pcgweb.screening.findings import Fault
from pcgweb.screening.verdict import Decision, decide_murmur, measure

ENOUGH_BEATS = 10
ENOUGH_S = 8.0
# Holds the three beats that an answer needs, down to 35 a minute.
RECENT_S = 7.0
_FIRST_JUDGED_S = 3.0
_NOW_S = 1.0

# Until a recording is longer than RECENT_S, its cue and its share rest on one analysis.
_decisions: WeakKeyDictionary[Recording, tuple[Model, Decision]] = WeakKeyDictionary()


class Cue(StrEnum):
    LISTENING = "listening"
    NO_HEARTBEAT = "no_heartbeat"
    TOO_QUIET = "too_quiet"
    TOO_LOUD = "too_loud"
    TALKING = "talking"
    NOISY = "noisy"
    NOISE_REDUCTION = "noise_reduction"
    MUFFLED = "muffled"
    GOOD = "good"


CUE_WORDS = {
    Cue.LISTENING: english("Listening. Hold still."),
    Cue.NO_HEARTBEAT: english("No heartbeat yet. Press more firmly on bare skin."),
    Cue.TOO_QUIET: english("Too quiet. Press more firmly, or raise the input volume."),
    Cue.TOO_LOUD: english("Too loud. Press less, or lower the input volume."),
    Cue.TALKING: english("Someone is talking. Ask for quiet."),
    Cue.NOISY: english("Too much noise. Keep the microphone and its cable still."),
    Cue.NOISE_REDUCTION: english("Noise reduction is on. Turn it off, or use another microphone."),
    Cue.MUFFLED: english("Muffled. Use bare skin, and a stethoscope's diaphragm mode."),
    Cue.GOOD: english("Good. Hold still."),
}
_DEVICE_CUES = {Fault.NOISE_REDUCTION: Cue.NOISE_REDUCTION, Fault.MUFFLED: Cue.MUFFLED}


class Coaching(Value):
    """`share` runs from 0 to 1, where the recording has enough clean beats to stop.

    `words` are English, since the person and each listener may read another language.
    """

    cue: Cue
    share: float = 0

    @computed_field  # type: ignore[prop-decorator]
    @property
    def words(self) -> str:
        return CUE_WORDS[self.cue]


def cue_for(recording: Recording, models: ModelsDir = None) -> Cue:
    """The one thing to say about the last moments of a recording that is still growing."""
    now = _last(recording, _NOW_S)
    if np.count_nonzero(np.abs(now.samples) > 0.97) > 0.002 * recording.rate_hz:
        return Cue.TOO_LOUD
    if hears_speech(now):
        return Cue.TALKING
    if recording.duration_s < _FIRST_JUDGED_S:
        return Cue.LISTENING
    recent = _decide(_last(recording, RECENT_S), models)
    faults = recent.quality.faults
    if faults and faults[0] in _DEVICE_CUES:
        return _DEVICE_CUES[faults[0]]
    if Fault.CLIPPED in faults:
        return Cue.TOO_LOUD
    if Fault.TOO_QUIET in faults:
        return Cue.TOO_QUIET
    if _still_beating(recent, min(recording.duration_s, RECENT_S)):
        return Cue.GOOD
    if Fault.NO_HEARTBEAT in faults:
        return Cue.NO_HEARTBEAT
    if Fault.TOO_NOISY in faults or recent.quality.noisy:
        return Cue.NOISY
    return Cue.LISTENING if recording.duration_s < RECENT_S else Cue.NO_HEARTBEAT


def share_recorded(recording: Recording, models: ModelsDir = None) -> float:
    """How near a recording is to enough. It is 1 only when the analysis would give an answer."""
    quality = _decide(recording, models).quality
    share = min(quality.clean_beats / ENOUGH_BEATS, recording.duration_s / ENOUGH_S)
    return min(share, 1.0 if quality.usable else 0.9)


def _decide(recording: Recording, models: ModelsDir) -> Decision:
    """The analysis as far as its verdict. The rhythm and the murmur's description would add a third."""
    model = load_model("screening", models)
    known = _decisions.get(recording)
    if known is None or known[0] is not model:
        decision = decide_murmur(measure(recording, model), Calibration.of(model.card))
        known = _decisions[recording] = model, decision
    return known[1]


def _still_beating(decision: Decision, duration_s: float) -> bool:
    """Whether the clean beats reach the end, but for the beat that is cut off there."""
    # A borderline sound is well recorded, and more of it may settle the answer.
    if set(decision.quality.faults) - {Fault.BORDERLINE} or not decision.beats:
        return False
    beat_s = median([beat.edges_s[4] - beat.edges_s[0] for beat in decision.beats if beat.closed] or [1.0])
    return duration_s - decision.beats[-1].edges_s[4] < beat_s + 0.5


def _last(recording: Recording, duration_s: float) -> Recording:
    if recording.duration_s <= duration_s:
        return recording
    return Recording(recording.samples[-round(duration_s * recording.rate_hz) :], recording.rate_hz)
