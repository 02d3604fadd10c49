"""Long recordings, made by joining held-out ones: normal throughout, or with a murmur in one stretch."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from pcgweb.recording import Recording
from pcgweb.screening.features import RATE_HZ
from pcgweb.screening.findings import Verdict
from pcgweb.training.augmentation.waveforms import beat_level
from pcgweb.training.evaluation.cases import MAIN_SOURCES, Case, subjects_of
from pcgweb.training.evaluation.report import Report
from pcgweb.training.evaluation.statistics import share
from pcgweb.training.progress import track

_JOINED = (1, 4, 12)


def score_lengths(report: Report, hearts: Sequence[Case], rng: Generator, count: int) -> None:
    """Each part of a long recording is from a subject that the same network never trained on."""
    main = [case for case in hearts if case.clip.source in MAIN_SOURCES]
    normal = [case for case in main if case.clip.label == "normal"]
    detected = [case for case in main if case.clip.murmur and case.analysis.verdict is Verdict.MURMUR]
    if not normal:
        return

    def normal_others(case: Case, others: int) -> list[Case]:
        pool = [each for each in normal if each.model is case.model] or normal
        return [pool[number] for number in rng.integers(len(pool), size=others)]

    firsts = [normal[number] for number in rng.permutation(len(normal))[:count]]
    for size in track(_JOINED, "Joining recordings"):
        verdicts = [case.verdict_on(joined([case, *normal_others(case, size - 1)])) for case in firsts]
        for verdict in Verdict:
            report.add(
                f"joined/{size}_normal/{verdict}",
                share([v is verdict for v in verdicts], subjects_of(firsts)),
            )
    murmurs, found, marked = [detected[number] for number in rng.permutation(len(detected))[:count]], [], []
    for case in murmurs:
        parts, place = normal_others(case, 3), int(rng.integers(4))
        found.append(screening := case.screen(joined([*parts[:place], case, *parts[place:]])))
        if screening.murmur and (within := screening.murmur.within):
            middle_s = (within.start_s + within.end_s) / 2 - sum(
                each.analysis.duration_s for each in parts[:place]
            )
            marked.append((0 <= middle_s <= case.analysis.duration_s, case.clip.subject))
    for verdict in Verdict:
        given = [each.verdict is verdict for each in found]
        report.add(f"joined/murmur_in_1_of_4/{verdict}", share(given, subjects_of(murmurs)))
    report.add(
        "joined/murmur_in_1_of_4/marked_rightly", share([m for m, _ in marked], [s for _, s in marked])
    )


def joined(cases: Sequence[Case]) -> Recording:
    """One after another, with the heart sounds at one level."""
    return Recording(np.concatenate([0.2 * case.wave / beat_level(case.wave) for case in cases]), RATE_HZ)
