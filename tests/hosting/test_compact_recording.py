import tracemalloc
from datetime import datetime

import numpy as np
import pytest

from pcgweb.analysis import analyze
from pcgweb.hosting.compact_recording import CompactRecording
from pcgweb.recording import Recording
from pcgweb.simulator import simulate

HEART = simulate(seed=1).recording
PCM = (HEART.samples * 32768).astype(np.int16)


@pytest.mark.parametrize(
    "samples", [PCM, HEART.samples, np.int16([-32768, 32767, 0]), [1.0, 0.5], [-3e38, 3e38], [2**-16], []]
)
def test_it_is_the_same_recording(samples):
    plain = Recording(samples, 4000, ("A warning.",), recorded=datetime(2026, 1, 2))
    compact = CompactRecording.of(plain)
    np.testing.assert_array_equal(compact.samples, plain.samples, strict=True)
    assert not compact.samples.flags.writeable
    for name in ("rate_hz", "duration_s", "warnings", "recorded"):
        assert getattr(compact, name) == getattr(plain, name)


def test_16_bit_sound_takes_half_the_memory_and_gives_the_same_answer():
    plain = Recording(PCM, HEART.rate_hz)
    tracemalloc.start()
    compact = CompactRecording.of(plain)
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert held < 0.55 * plain.samples.nbytes
    assert analyze(compact) == analyze(plain)
