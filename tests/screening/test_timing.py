import numpy as np
import pytest

from pcgweb.analysis import analyze
from pcgweb.screening.findings import Timing
from pcgweb.screening.timing import name_timing
from pcgweb.simulator import simulate


@pytest.mark.parametrize(
    ("proposed", "logit", "levels_db", "named"),
    [
        ("holosystolic", 5, (15, 16, 15), "holosystolic"),
        ("holosystolic", 5, (10, 16, 10), "mid_systolic"),
        ("holosystolic", 5, (16, 15, 7), None),
        ("holosystolic", 5, (3, 14, 19), None),
        ("holosystolic", 1, (15, 16, 15), None),
        ("early_systolic", 5, (16, 15, 7), "early_systolic"),
        ("early_systolic", 5, (15, 15, 14), None),
        ("late_systolic", 5, (3, 10, 19), "late_systolic"),
        ("late_systolic", 5, (15, 15, 15), None),
        ("continuous", 5, (3, 5, 8), "continuous"),
    ],
)
def test_a_timing_is_named_only_where_the_shape_bears_it_out(proposed, logit, levels_db, named):
    logits = np.array([logit * (timing == proposed) for timing in Timing], np.float32)
    assert name_timing(logits, levels_db) == named


@pytest.mark.parametrize("bpm", [75, 100])
@pytest.mark.parametrize("timing", list(Timing))
def test_a_clear_murmur_gets_its_timing(timing, bpm):
    heart = simulate(seed=bpm, murmur=timing.value, heart_rate_bpm=bpm)
    assert analyze(heart.recording).murmur.timing is timing
