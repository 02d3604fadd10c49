"""Finds the channel that holds the heart.

Channels are never mixed: the other may hold louder noise, or the same sound inverted, which would cancel it.
"""

import numpy as np

from pcgweb.recording import Recording, Samples
from pcgweb.runtime import load_model
from pcgweb.screening.features import RATE_HZ
from pcgweb.screening.verdict import screen

_LISTENED_S = 60
# Above this correlation two channels are one sound, of which the louder is the original and the other a leak.
_SAME_SOUND = 0.98


def find_heart(samples: Samples, rate_hz: int) -> tuple[int, bool]:
    """The best column of `samples`, and whether there were different sounds to choose from."""
    samples = samples[: _LISTENED_S * rate_hz]
    if samples.shape[1] == 1 or len(samples) < rate_hz // 2:
        return 0, False
    sounds = [Recording(channel, rate_hz).resampled(RATE_HZ) for channel in samples.T]
    # Rounded, so that of two equal channels the first is taken, and one that holds only an offset is silent.
    levels = [round(float(sound.samples.std(dtype=np.float64)), 7) for sound in sounds]
    distinct: list[int] = []
    for channel in sorted(range(len(sounds)), key=lambda each: -levels[each]):
        if levels[channel] and not any(_same(sounds[channel], sounds[other]) for other in distinct):
            distinct.append(channel)
    if len(distinct) < 2:
        return distinct[0] if distinct else 0, False
    # Simple measures of rhythm fall for a ticking clock or for counting aloud; the network does not.
    model = load_model("screening")
    qualities = {channel: screen(sounds[channel], model).quality for channel in distinct}
    return max(
        distinct, key=lambda channel: (qualities[channel].usable, qualities[channel].clean_beats)
    ), True


def _same(one: Recording, other: Recording) -> bool:
    return bool(abs(np.corrcoef(one.samples, other.samples)[0, 1]) > _SAME_SOUND)
