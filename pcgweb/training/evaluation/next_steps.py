"""What whole patients are advised, from murmur, rhythm and rate together. No symptoms are entered."""

from collections import defaultdict
from collections.abc import Sequence

from pcgweb.age import Age, parse_age
from pcgweb.exam.next_step import NextStep, Reason, advise
from pcgweb.training.evaluation.cases import Case, Patient, patients_of, subjects_of
from pcgweb.training.evaluation.report import Report
from pcgweb.training.evaluation.statistics import share

_YOUNG_YEARS = 30
_REASONS = (Reason.MURMUR, Reason.IRREGULAR_RHYTHM, Reason.PAUSES, Reason.FAST_RATE, Reason.SLOW_RATE)


def score_next_steps(report: Report, cases: Sequence[Case]) -> None:
    groups = defaultdict(list)
    for patient in patients_of(case for case in cases if case.clip.source in ("circor", "bmdhs", "manifest")):
        clip, age = patient.clip, _age_of(patient)
        valve_disease = clip.source == "bmdhs" and clip.label != "normal"
        name = f"{clip.source}/{'valve_disease' if valve_disease else clip.label}"
        groups[name].append(patient)
        # BMD-HS's healthy adults are all young. If the model used age, its young patients would be cleared.
        if valve_disease and age is not None:
            young = isinstance(age, float | int) and age < _YOUNG_YEARS
            groups[f"{name}/{'under' if young else 'from'}_{_YOUNG_YEARS}"].append(patient)
    for name, patients in groups.items():
        advice = [
            advise([c.analysis for c in each.cases], each.summary, age=_age_of(each)) for each in patients
        ]
        subjects = subjects_of(patients)
        for step in NextStep:
            report.add(
                f"next_step/{name}/{step}", share([each.next_step is step for each in advice], subjects)
            )
        for reason in _REASONS:
            given = [reason in each.next_step_reasons for each in advice]
            report.add(f"next_step/{name}/reason/{reason}", share(given, subjects))


def _age_of(patient: Patient) -> Age | None:
    return parse_age(patient.clip.facts.get("Age", ""))
