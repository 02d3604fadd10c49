import pickle
import subprocess
import sys

import numpy as np
import pytest

from pcgweb import Recording, analyze
from pcgweb.errors import PcgError
from pcgweb.methods import METHOD_NAMES, choose_label, explain, load_method, position_forest, run_methods
from pcgweb.methods.pieces import heart_band, shannon_cycles
from pcgweb.methods.wavelet_cnn_lstm import denoised
from pcgweb.recording import Position
from pcgweb.simulator import simulate
from pcgweb.training.data.datasets import find_clips
from pcgweb.training.evaluation.statistics import auroc

NORMAL = simulate(seed=1).recording
MURMUR = simulate(seed=1, murmur="holosystolic").recording


def predict(name, recording, position=None):
    return run_methods(recording, name, position=position)[name]


@pytest.mark.parametrize("name", METHOD_NAMES)
class TestEachMethod:
    def test_a_murmur_is_less_normal(self, name):
        plain, murmur = predict(name, NORMAL), predict(name, MURMUR)
        assert sum(plain.probabilities.values()) == pytest.approx(1, abs=1e-3)
        assert plain.probabilities["normal"] > murmur.probabilities["normal"] + 0.1
        assert murmur.label != "normal"

    def test_level_and_offset_change_nothing(self, name):
        changed = Recording(MURMUR.samples / 50 + 0.2, MURMUR.rate_hz)
        assert predict(name, changed).probabilities == pytest.approx(
            predict(name, MURMUR).probabilities, abs=0.02
        )

    @pytest.mark.parametrize(
        ("samples", "cause"), [(np.zeros(40000), "silent"), (NORMAL.samples[:900], "short")]
    )
    def test_it_says_why_it_cannot_run(self, name, samples, cause):
        result = predict(name, Recording(samples, 4000))
        assert result.label is None
        assert cause in result.reason
        assert explain(name, Recording(samples, 4000)) is None

    @pytest.mark.parametrize("clicks", [[0], [20000], [100, 39999], range(0, 40000, 4000)])
    def test_clicks_in_silence_give_an_answer_or_a_reason(self, name, clicks):
        samples = np.zeros(40000)
        samples[list(clicks)] = 1
        result = predict(name, Recording(samples, 4000))
        assert result.reason or sum(result.probabilities.values()) == pytest.approx(1, abs=1e-3)

    def test_the_shipped_weights_detect_real_murmurs(self, name, data_dir):
        """A guard against a failed fit, or weights that no longer match their features."""
        clips = [clip for clip in find_clips(data_dir) if clip.source == "circor"]
        loud = [c for c in clips if c.murmur and c.facts["Systolic murmur grading"] == "III/VI"][:25]
        normal = [clip for clip in clips if clip.label == "normal"][:25]
        predictions = [predict(name, clip.read(), clip.position) for clip in loud + normal]
        assert (
            auroc([0] * 25 + [1] * 25, [each.probabilities.get("normal", 0.5) for each in predictions]) > 0.85
        )

    def test_it_shows_its_evidence(self, name):
        assert explain(name, NORMAL).title


@pytest.mark.parametrize(
    ("name", "options", "shape"),
    [
        ("position-forest", {}, (12,)),
        ("scalogram-cnn", {}, (35, 39, 3)),
        ("mfcc-lstm", {"averaged": True}, (1, 52)),
        ("wavelet-cnn-lstm", {}, (2942,)),
    ],
)
def test_inputs_have_the_papers_shapes(name, options, shape):
    assert load_method(name).inputs(NORMAL, options).shape[1:] == shape


def test_each_position_has_its_own_forest():
    assert (
        len({predict("position-forest", MURMUR, p).probabilities["normal"] for p in (None, *Position)}) == 5
    )


@pytest.mark.parametrize("bpm", [50, 75, 100])
def test_shannon_cycles_start_at_s1(bpm):
    simulation = simulate(seed=2, heart_rate_bpm=bpm)
    onsets = np.array([s.start_s for s in simulation.segments if s.state == "s1"])
    cycles = shannon_cycles(heart_band(simulation.recording, 2000), 2000)
    assert sum(np.abs(onsets - cycle.start / 2000).min() < 0.06 for cycle in cycles) >= len(onsets) - 2


def test_shannon_cycles_keep_their_length_where_systole_is_as_long_as_diastole():
    cycles = shannon_cycles(heart_band(simulate(seed=2, heart_rate_bpm=120).recording, 2000), 2000)
    assert len(cycles) >= 20
    assert np.median([cycle.end - cycle.start for cycle in cycles]) == pytest.approx(1000, abs=30)


def test_the_twelve_features_of_a_sine():
    sine = np.sin(2 * np.pi * 100 * (np.arange(2000) + 0.5) / 2000).astype(np.float32)
    values = dict(zip(position_forest.FEATURES, position_forest.features(sine), strict=True))
    expected = {
        "interquartile range": 2**0.5,
        "minimum": -1,
        "autocorrelation": np.cos(2 * np.pi * 100 * 4 / 2000),
        "negative turning points": 100,
        "zero-crossing rate": 200,
        "median frequency": 100,
    }
    assert {name: values[name] for name in expected} == pytest.approx(expected, rel=0.03)


def test_denoising_takes_out_noise():
    clean = simulate(seed=1, duration_s=2.8, rate_hz=1000, noise_level=0).recording.samples
    noise = np.random.default_rng(0).normal(0, 0.03, 2800).astype(np.float32)
    assert np.std(denoised(clean + noise) - clean) < 0.85 * noise.std()


def test_normal_stands_against_the_other_classes_together():
    classes, probabilities = ("artifact", "murmur", "normal"), np.array([0.25, 0.35, 0.4])
    assert (choose_label(probabilities, classes, 0.5), choose_label(probabilities, classes, None)) == (1, 2)


def test_an_unknown_method_is_refused():
    with pytest.raises(PcgError, match="'forest'"):
        analyze(NORMAL, methods="forest")


def test_the_verdict_loads_nothing_heavy():
    script = (
        "import sys, pcgweb; from pcgweb.simulator import simulate;"
        "pcgweb.analyze(simulate(seed=1).recording);"
        "print(sorted({'librosa', 'scipy', 'streamlit', 'torch', 'sklearn'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "[]\n"


def test_an_analysis_passes_between_processes_whole():
    analysis = analyze(MURMUR, "mitral", methods="all")
    assert pickle.loads(pickle.dumps(analysis)) == analysis
