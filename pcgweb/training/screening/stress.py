"""What the network does with distorted hearts, with the same heart in another form, and with no heart."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.random import Generator

from pcgweb.audio.decode import load
from pcgweb.audio.encode import encode
from pcgweb.audio.simulator import simulate
from pcgweb.recording import Recording
from pcgweb.screening.features import RATE_HZ
from pcgweb.screening.findings import Verdict
from pcgweb.screening.verdict import screen
from pcgweb.training.datasets import NOT_A_HEART
from pcgweb.training.intervals import share
from pcgweb.training.job import Job
from pcgweb.training.progress import track
from pcgweb.training.report import Report
from pcgweb.training.screening import devices, sounds
from pcgweb.training.screening.cases import MAIN_SOURCES, Case, subjects_of
from pcgweb.training.screening.scenes import strung_together
from pcgweb.training.screening.shaping import Wave, decibels, rms

_NOISE_LENGTH = 15 * RATE_HZ


def score_stress(report: Report, cases: Sequence[Case], job: Job) -> None:
    # Another stream than the one that made the training examples.
    rng = np.random.default_rng([job.seed, 1])
    hearts = [case for case in cases if case.clip.label != NOT_A_HEART and case.analysis.duration_s >= 5]
    _score_distortions(
        report, _sample(rng, [c for c in hearts if c.clip.label == "normal"], job.steps(300)), rng
    )
    _score_forms(report, _sample(rng, hearts, job.steps(150)))
    _score_no_heart(report, cases, rng, job.steps(50))
    _score_simulated_rates(report, cases[0], rng)


def _sample(rng: Generator, cases: Sequence[Case], count: int) -> list[Case]:
    """Half from the main source, half from all the others."""
    halves = [
        [case for case in cases if (case.clip.source in MAIN_SOURCES) == main] for main in (True, False)
    ]
    return [half[number] for half in halves for number in rng.permutation(len(half))[: (count + 1) // 2]]


def _beside(sound: Callable[[Generator, int], Wave]) -> devices.Distortion:
    def mixed(rng: Generator, wave: Wave) -> Wave:
        noise = sound(rng, len(wave))
        return wave + noise * (decibels(rng, -15, 0) * rms(wave) / rms(noise))

    return mixed


def _score_distortions(report: Report, normal: Sequence[Case], rng: Generator) -> None:
    distortions: dict[str, devices.Distortion] = {"none": lambda _, wave: wave}
    distortions |= {each.__name__: each for each in (*devices.ACOUSTICS, *devices.HARSH, *devices.OUTPUT)}
    distortions |= {f"with_{name}": _beside(sounds.SOUNDS[name]) for name in ("breath", "bowel", "voice")}
    distortions |= {f"{each.__name__}_unseen": each for each in devices.UNSEEN}
    waves = [case.hearing.recording.resampled(RATE_HZ).samples for case in normal]
    for name in track(list(distortions), "Distorting normal hearts"):
        verdicts = [
            case.verdict_on(Recording(distortions[name](rng, wave - wave.mean()), RATE_HZ))
            for case, wave in zip(normal, waves, strict=True)
        ]
        for figure, verdict in (("false_murmurs", Verdict.MURMUR), ("refused", Verdict.INCONCLUSIVE)):
            report.add(
                f"distortion/{name}/{figure}", share([v is verdict for v in verdicts], subjects_of(normal))
            )


def _score_forms(report: Report, cases: Sequence[Case]) -> None:
    forms: dict[str, Callable[[Recording], Recording]] = {
        "48_khz": lambda sound: load(encode(sound.resampled(48_000), "wav")),
        "30_db_quieter": lambda sound: load(encode(Recording(sound.samples / 10**1.5, sound.rate_hz), "wav")),
        "inverted": lambda sound: Recording(-sound.samples, sound.rate_hz),
        "mp3": lambda sound: load(encode(sound, "mp3")),
        "aac": lambda sound: load(encode(sound, "m4a")),
        "opus": lambda sound: load(encode(sound, "opus")),
    }
    for name in track(list(forms), "Trying other formats"):
        same = [
            case.verdict_on(forms[name](case.hearing.recording)) is case.analysis.verdict for case in cases
        ]
        report.add(f"same_verdict/{name}", share(same, subjects_of(cases)))


def _score_no_heart(report: Report, cases: Sequence[Case], rng: Generator, count: int) -> None:
    trials: list[tuple[str, str, Verdict]] = []
    made: dict[str, Callable[[Generator, int], Wave]] = {
        **sounds.SOUNDS,
        "silence": lambda rng, length: np.round(rng.normal(0, rng.random(), length)) / 2**15,
    }
    for kind, sound in made.items():
        for number in range(count):
            wave = sound(rng, _NOISE_LENGTH)
            if kind != "silence":
                wave = wave / rms(wave) + sounds.room(rng, _NOISE_LENGTH) * decibels(rng, -60, -15)
                wave = devices.pass_through(rng, 0.05 * wave, devices.ACOUSTICS)
            verdict = cases[int(rng.integers(len(cases)))].verdict_on(Recording(wave, RATE_HZ))
            trials.append((f"simulated_{kind}", f"{kind}/{number}", verdict))
    real = [case for case in cases if case.clip.label == NOT_A_HEART]
    for case in real:
        verdict = case.analysis.verdict
        if case.clip.source == "speech":
            # One spoken digit would be refused for its length alone.
            words = [
                c.hearing.recording.resampled(RATE_HZ).samples
                for c in real
                if c.clip.subject == case.clip.subject
            ]
            verdict = case.verdict_on(Recording(strung_together(rng, words, _NOISE_LENGTH), RATE_HZ))
        trials.append((case.clip.source, case.clip.subject, verdict))
    for kind in ["all", *dict.fromkeys(trial[0] for trial in trials)]:
        chosen = [trial for trial in trials if kind in ("all", trial[0])]
        refused = [verdict is Verdict.INCONCLUSIVE for _, _, verdict in chosen]
        report.add(f"not_a_heart/{kind}/refused", share(refused, [subject for _, subject, _ in chosen]))


def _score_simulated_rates(report: Report, case: Case, rng: Generator) -> None:
    """Real recordings barely reach the ends of the range."""
    rates = range(35, 201, 5)
    hearts = (
        simulate(seed=int(rng.integers(2**20)), heart_rate_bpm=rate, noise_level=0.05) for rate in rates
    )
    found = [screen(heart.recording, case.model).heart_rate_bpm or 0 for heart in hearts]
    report.add(
        "heart_rate/simulated/within_5_bpm",
        share(np.abs(np.subtract(found, rates)) <= 5, list(map(str, rates))),
    )
