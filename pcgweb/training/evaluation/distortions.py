"""Each distortion both ways: does it clear a murmur, and does it invent one or refuse a normal heart?"""

from collections.abc import Callable, Sequence

from numpy.random import Generator, default_rng

from pcgweb.recording import Recording
from pcgweb.screening.features import RATE_HZ
from pcgweb.screening.findings import Screening, Verdict
from pcgweb.training.augmentation import degradations, devices, noises
from pcgweb.training.augmentation.waveforms import Wave, decibels, rms
from pcgweb.training.data.datasets import has_valve_disease, read_states
from pcgweb.training.evaluation.cases import MAIN_SOURCES, Case, sample, subjects_of
from pcgweb.training.evaluation.report import Report
from pcgweb.training.evaluation.segmentation import score_sounds
from pcgweb.training.evaluation.statistics import share
from pcgweb.training.progress import track

_ON_MURMURS = {
    "murmurs_heard": Verdict.MURMUR,
    "murmurs_cleared": Verdict.NO_MURMUR,
    "murmurs_refused": Verdict.INCONCLUSIVE,
}
_ON_NORMAL_HEARTS = {"false_murmurs": Verdict.MURMUR, "refused": Verdict.INCONCLUSIVE}
_HARD_ON_BEATS = ("noise_gate", "gate_unseen", "saturation", "overdriven_and_gated", "phone_250_hz")


def _mixed_with(sound: Callable[[Generator, int], Wave]) -> devices.Distortion:
    def mixed(rng: Generator, wave: Wave) -> Wave:
        noise = sound(rng, len(wave))
        return wave + noise * (decibels(rng, -15, 0) * rms(wave) / rms(noise))

    return mixed


DISTORTIONS: dict[str, devices.Distortion] = {
    "none": lambda _, wave: wave,
    **degradations.TUNED_ON,
    **degradations.KEPT_OUT,
    **{each.__name__: each for each in (*devices.ACOUSTICS, *devices.HARSH, *devices.OUTPUT)},
    **{f"with_{name}": _mixed_with(noises.SOUNDS[name]) for name in ("breath", "bowel", "voice")},
    **{f"{each.__name__}_unseen": each for each in devices.UNSEEN},
}


def score_distortions(report: Report, hearts: Sequence[Case], rng: Generator, count: int) -> None:
    """On `count` true murmurs that were heard on the clean sound, and on as many normal hearts."""
    diseased = [case for case in hearts if case.clip.murmur or has_valve_disease(case.clip)]
    murmurs = sample(rng, [case for case in diseased if case.analysis.verdict is Verdict.MURMUR], count)
    normal = sample(rng, [case for case in hearts if case.clip.label == "normal"], count)
    others = [case for case in hearts if case.clip.source not in MAIN_SOURCES and case.clip.states_path]
    annotated = [(case, truth) for case in sample(rng, others, count) if (truth := read_states(case.clip))]
    # A stream for each, so that a distortion's metrics do not change with the list.
    seed = int(rng.integers(2**31))
    for name in track(list(DISTORTIONS), "Distorting hearts"):
        rng = default_rng([seed, *name.encode()])
        for cases, metrics in ((murmurs, _ON_MURMURS), (normal, _ON_NORMAL_HEARTS)):
            verdicts = [_screen_distorted(name, case, rng).verdict for case in cases]
            for metric, verdict in metrics.items():
                report.add(
                    f"distortion/{name}/{metric}", share([v is verdict for v in verdicts], subjects_of(cases))
                )
        cleared = [n for n, case in enumerate(normal) if case.analysis.verdict is Verdict.NO_MURMUR]
        report.add(
            f"distortion/{name}/still_cleared",
            share(
                [verdicts[n] is Verdict.NO_MURMUR for n in cleared], subjects_of(normal[n] for n in cleared)
            ),
        )
        if name in _HARD_ON_BEATS:
            found = [(case, _screen_distorted(name, case, rng).segments, truth) for case, truth in annotated]
            score_sounds(report, f"distortion/{name}/beats_f1", found)


def _screen_distorted(name: str, case: Case, rng: Generator) -> Screening:
    return case.screen(Recording(degradations.in_16_bits(DISTORTIONS[name](rng, case.wave)), RATE_HZ))
