"""Finds the channel that holds the heart.

Channels are never mixed: the other may hold louder noise, or the same sound inverted, which would cancel it.
"""

import numpy as np

from pcgweb.recording import Recording, Samples
from pcgweb.runtime import load_model
from pcgweb.screening.features import RATE_HZ
from pcgweb.screening.findings import Verdict
from pcgweb.screening.verdict import screen

# Above this correlation two channels are one sound, of which the louder is the original and the other a leak.
_SAME_SOUND = 0.98


def choose_channel(samples: Samples, rate_hz: int) -> tuple[int, bool]:
    """The best column of `samples` over their whole length, and whether their sounds differ."""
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
    results = {channel: screen(sounds[channel], model) for channel in distinct}
    most_beats = max(result.quality.clean_beats for result in results.values())

    def rank(channel: int) -> tuple[bool, bool, bool, int]:
        """Of channels that all hold a heart, one with a murmur comes first, so that none is dropped."""
        quality = results[channel].quality
        heart = 2 * quality.clean_beats >= most_beats
        return heart, results[channel].verdict is Verdict.MURMUR, quality.usable, quality.clean_beats

    return max(distinct, key=rank), True


def _same(one: Recording, other: Recording) -> bool:
    return bool(abs(np.corrcoef(one.samples, other.samples)[0, 1]) > _SAME_SOUND)
