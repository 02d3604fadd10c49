"""The rarer kinds of murmur, and the extra sounds that are none: synthetic, in held-out hearts, and real."""

from collections.abc import Callable, Sequence

from numpy.random import Generator

from pcgweb.recording import Recording
from pcgweb.screening.features import RATE_HZ
from pcgweb.screening.findings import Fault, Screening, Verdict
from pcgweb.training.augmentation import murmurs, transforms
from pcgweb.training.augmentation.transforms import AnnotatedSound
from pcgweb.training.data.datasets import Clip
from pcgweb.training.evaluation.cases import Case, patients_of, sample, subjects_of
from pcgweb.training.evaluation.report import Report
from pcgweb.training.evaluation.statistics import share
from pcgweb.training.progress import track

_SYNTHETIC = (
    "blow",
    "rumble",
    "diastolic",
    "continuous",
    "loud_ejection",
    "loud_holosystolic",
    "loud_continuous",
)
_EXTRA_SOUNDS = ("split_s2", "s3", "s4")
_REAL: dict[str, Callable[[Clip], bool]] = {
    "yaseen_mitral_stenosis": lambda clip: clip.source == "yaseen" and clip.label == "ms",
    "circor_grade_3": lambda clip: (
        bool(clip.murmur) and clip.facts.get("Systolic murmur grading") == "III/VI"
    ),
    "pascal_extra_sound": lambda clip: clip.label == "extrahls",
}
_LEAST_S = 6


def score_kinds(report: Report, cases: Sequence[Case], rng: Generator, count: int) -> None:
    """The synthetic sounds are new draws from training's own generators, in hearts that were cleared."""
    normal, parts = cleared_hearts(cases, rng, count)
    for name in track([*_SYNTHETIC, *_EXTRA_SOUNDS], "Adding murmurs"):
        found = [
            case.screen(Recording(_with_synthetic(rng, part, name).wave, RATE_HZ))
            for case, part in zip(normal, parts, strict=True)
        ]
        _score(report, f"laid_in/{name}", found, normal)
    for name, belongs in _REAL.items():
        chosen = [case for case in cases if belongs(case.clip)]
        _score(report, f"real/{name}", [case.analysis for case in chosen], chosen)
    # Aortic regurgitation and mitral stenosis are the lesions whose murmurs are diastolic.
    patients = patients_of(
        c for c in cases if c.clip.source == "bmdhs" and c.clip.label in ("ar", "ms", "ar+ms")
    )
    for verdict in Verdict:
        given = [patient.summary.verdict is verdict for patient in patients]
        report.add(f"kinds/real/bmdhs_diastolic_lesions/{verdict}", share(given, subjects_of(patients)))


def cleared_hearts(
    cases: Sequence[Case], rng: Generator, count: int
) -> tuple[list[Case], list[AnnotatedSound]]:
    """Some normal recordings that were cleared, and the longest run of clean beats in each."""
    parts = {
        id(case): part
        for case in cases
        if case.clip.label == "normal"
        and case.analysis.verdict is Verdict.NO_MURMUR
        and (part := transforms.annotated_part(AnnotatedSound.of(case.wave, case.analysis.segments)))
        and len(part.wave) >= _LEAST_S * RATE_HZ
    }
    normal = sample(rng, [case for case in cases if id(case) in parts], count)
    return normal, [parts[id(case)] for case in normal]


def _with_synthetic(rng: Generator, heart: AnnotatedSound, name: str) -> AnnotatedSound:
    if name in _EXTRA_SOUNDS:
        return transforms.with_short_sound(rng, heart, name)
    return transforms.with_kind_of_murmur(rng, heart, murmurs.KINDS[name])[0]


def _score(report: Report, name: str, found: Sequence[Screening], cases: Sequence[Case]) -> None:
    for verdict in Verdict:
        report.add(
            f"kinds/{name}/{verdict}", share([each.verdict is verdict for each in found], subjects_of(cases))
        )
    no_heartbeat = [Fault.NO_HEARTBEAT in each.quality.faults for each in found]
    report.add(f"kinds/{name}/no_heartbeat", share(no_heartbeat, subjects_of(cases)))
