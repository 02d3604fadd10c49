"""What the network does with distorted hearts, with the same heart in another format, and with no heart."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.random import Generator

from pcgweb.analysis import load
from pcgweb.audio.encode import encode
from pcgweb.recording import Recording
from pcgweb.screening.features import RATE_HZ
from pcgweb.screening.findings import Screening, Verdict
from pcgweb.screening.verdict import screen
from pcgweb.simulator import simulate
from pcgweb.training.augmentation import devices, noises
from pcgweb.training.augmentation.augmenter import concatenate_pieces
from pcgweb.training.augmentation.waveforms import Wave, decibels, rms
from pcgweb.training.data.datasets import NOT_A_HEART
from pcgweb.training.evaluation.cases import Case, sample, subjects_of
from pcgweb.training.evaluation.distortions import score_distortions
from pcgweb.training.evaluation.long_recordings import score_lengths
from pcgweb.training.evaluation.murmur_kinds import score_kinds
from pcgweb.training.evaluation.report import Report
from pcgweb.training.evaluation.statistics import share
from pcgweb.training.job import Job
from pcgweb.training.progress import track

_NOISE_LENGTH = 15 * RATE_HZ


def score_robustness(report: Report, cases: Sequence[Case], job: Job) -> None:
    # Another stream than the one that made the training examples.
    rng = np.random.default_rng([job.seed, 1])
    hearts = [case for case in cases if case.clip.label != NOT_A_HEART and case.analysis.duration_s >= 5]
    score_distortions(report, hearts, rng, job.steps(300))
    score_kinds(report, cases, rng, job.steps(100))
    score_lengths(report, hearts, rng, job.steps(150))
    _score_formats(report, sample(rng, hearts, job.steps(150)))
    _score_no_heart(report, cases, rng, job.steps(50))
    _score_simulated_rates(report, cases[0], rng)


def _score_formats(report: Report, cases: Sequence[Case]) -> None:
    formats: dict[str, Callable[[Recording], Recording]] = {
        "48_khz": lambda sound: load(encode(sound.resampled(48_000), "wav")),
        "30_db_quieter": lambda sound: load(encode(Recording(sound.samples / 10**1.5, sound.rate_hz), "wav")),
        "inverted": lambda sound: Recording(-sound.samples, sound.rate_hz),
        "mp3": lambda sound: load(encode(sound, "mp3")),
        "aac": lambda sound: load(encode(sound, "m4a")),
        "opus": lambda sound: load(encode(sound, "opus")),
    }
    for name in track(list(formats), "Trying other formats"):
        same = [
            case.verdict_on(formats[name](case.measurement.recording)) is case.analysis.verdict
            for case in cases
        ]
        report.add(f"same_verdict/{name}", share(same, subjects_of(cases)))


def _score_no_heart(report: Report, cases: Sequence[Case], rng: Generator, count: int) -> None:
    trials: list[tuple[str, str, Screening]] = []
    made: dict[str, Callable[[Generator, int], Wave]] = {
        **noises.SOUNDS,
        "silence": lambda rng, length: np.round(rng.normal(0, rng.random(), length)) / 2**15,
    }
    for kind, sound in made.items():
        for number in range(count):
            wave = sound(rng, _NOISE_LENGTH)
            if kind != "silence":
                wave = wave / rms(wave) + noises.room(rng, _NOISE_LENGTH) * decibels(rng, -60, -15)
                wave = devices.pass_through(rng, 0.05 * wave, devices.ACOUSTICS)
            found = cases[int(rng.integers(len(cases)))].screen(Recording(wave, RATE_HZ))
            trials.append((f"simulated_{kind}", f"{kind}/{number}", found))
    real = [case for case in cases if case.clip.label == NOT_A_HEART]
    for case in real:
        found = case.analysis
        if case.clip.source == "speech":
            # One spoken digit would be refused for its length alone.
            words = [
                c.measurement.recording.resampled(RATE_HZ).samples
                for c in real
                if c.clip.subject == case.clip.subject
            ]
            found = case.screen(Recording(concatenate_pieces(rng, words, _NOISE_LENGTH), RATE_HZ))
        trials.append((case.clip.source, case.clip.subject, found))
    for kind in ["all", *dict.fromkeys(trial[0] for trial in trials)]:
        chosen = [trial for trial in trials if kind in ("all", trial[0])]
        subjects = [subject for _, subject, _ in chosen]
        refused = [found.verdict is Verdict.INCONCLUSIVE for _, _, found in chosen]
        taken = [found.quality.usable or found.heart_rate_bpm is not None for _, _, found in chosen]
        report.add(f"not_a_heart/{kind}/refused", share(refused, subjects))
        report.add(f"not_a_heart/{kind}/verdict_or_rate", share(taken, subjects))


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
