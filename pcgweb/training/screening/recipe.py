"""Trains the screening model: five times held out, for thresholds and figures, then on everything."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from pcgweb.errors import PcgError
from pcgweb.runtime import Card, Model, load_model
from pcgweb.screening.calibration import Calibration
from pcgweb.screening.features import RATE_HZ
from pcgweb.screening.findings import Verdict
from pcgweb.screening.verdict import find_beats, hear
from pcgweb.training.cards import Trained, count_subjects, make_card
from pcgweb.training.datasets import MANIFEST, NOT_A_HEART, Clip, credit, read_states
from pcgweb.training.export import side_by_side
from pcgweb.training.job import Arrays, Job
from pcgweb.training.progress import track
from pcgweb.training.report import Report
from pcgweb.training.screening.beats import score_beats
from pcgweb.training.screening.cases import EXPECTED, MAIN_SOURCES, Case
from pcgweb.training.screening.examples import Examples, make_examples
from pcgweb.training.screening.fitting import fit, fit_map
from pcgweb.training.screening.hearts import Heart
from pcgweb.training.screening.map_examples import make_map_examples
from pcgweb.training.screening.map_network import map_to_onnx
from pcgweb.training.screening.network import to_onnx
from pcgweb.training.screening.scoring import score_main, score_source
from pcgweb.training.screening.stress import score_stress
from pcgweb.training.screening.traits import score_traits
from pcgweb.training.screening.tuning import calibrate
from pcgweb.training.splits import FOLDS, require_subjects, subject_folds

_EXAMPLES = 200_000
# Twice as many steps fitted the training patients better and unseen ones worse.
_STEPS = 6000
_MAP_EXAMPLES, _MAP_STEPS = 70_000, 1500
# Each held-out network lacks a fifth of CirCor and these whole sources, so five networks give both the
# cross-validation and the figures on unseen devices.
_LEFT_OUT_OF = {
    "bmdhs": 0,
    "cinc-d": 0,
    "cinc-a": 1,
    "yaseen": 1,
    "cinc-b": 2,
    "pascal-a": 2,
    "cinc-e": 3,
    "cinc-c": 3,
    "pascal-b": 4,
    "cinc-f": 4,
}


def train_screening(clips: Sequence[Clip], job: Job) -> Trained:
    trainer = Trainer(clips, job)
    report, calibration = trainer.cross_validate()
    onnx = trainer.network(None)
    return Trained(onnx, trainer.card(onnx, calibration, report), report)


def score_cases(report: Report, cases: Sequence[Case], job: Job, *, others: str) -> None:
    """Every figure but the traits. `others` heads the names of those on sources besides the main one."""
    for source in dict.fromkeys(case.clip.source for case in cases if case.clip.label != NOT_A_HEART):
        part = [case for case in cases if case.clip.source == source]
        if source in MAIN_SOURCES:
            score_main(report, part)
        else:
            score_source(report, f"{others}/{source}", part)
    score_beats(report, cases)
    score_stress(report, cases, job)


def with_murmur_labels(clips: Sequence[Clip]) -> list[Clip]:
    """A manifest's labels as screening reads them. A subject with a murmur in any recording has a murmur."""
    if clips[0].source != MANIFEST:
        return list(clips)
    names = {"present": "murmur", "abnormal": "murmur", "absent": "normal", "no_murmur": "normal"}
    labels = [names.get(clip.label.lower(), clip.label.lower()) for clip in clips]
    for clip, label in zip(clips, labels, strict=True):
        if label not in EXPECTED:
            raise PcgError(
                "bad_manifest",
                f"{clip.facts['origin']}: screening takes murmur, normal or unknown, not {label!r}. "
                "The five methods take any class names.",
            )
    given = {(clip.subject, label) for clip, label in zip(clips, labels, strict=True)}
    return [
        replace(
            clip,
            label=next(each for each in ("murmur", "normal", "unknown") if (clip.subject, each) in given),
            murmur=None if label == "unknown" else label == "murmur",
        )
        for clip, label in zip(clips, labels, strict=True)
    ]


class Trainer:
    def __init__(self, clips: Sequence[Clip], job: Job) -> None:
        self.clips, self.job = with_murmur_labels(clips), job
        main = [clip for clip in self.clips if clip.source in MAIN_SOURCES]
        self.subjects = count_subjects(main, lambda clip: clip.label, ("normal", "murmur"))
        require_subjects(self.subjects, " in CirCor or the manifest")
        folds = subject_folds(self.clips, seed=job.seed)
        self.folds = np.array([_LEFT_OUT_OF.get(clip.source, folds[clip.subject]) for clip in self.clips])
        self._fitted: dict[str, bytes] = {}

    def cross_validate(self) -> tuple[Report, Calibration]:
        """A main fold is judged with thresholds from the other folds, all else with the shipped ones."""
        models = [self._opened(self.network(fold)) for fold in range(FOLDS)]
        cases = [
            Case(clip, models[fold], hear(clip.read(), models[fold]), Calibration())
            for clip, fold in track(list(zip(self.clips, self.folds, strict=True)), "Listening")
        ]
        main = np.array([clip.source in MAIN_SOURCES for clip in self.clips])
        shipped = calibrate([cases[number] for number in np.flatnonzero(main)])
        inner = [
            calibrate([cases[n] for n in np.flatnonzero(main & (self.folds != f))]) for f in range(FOLDS)
        ]
        cases = [
            replace(case, calibration=inner[fold] if is_main else shipped)
            for case, fold, is_main in zip(cases, self.folds, main, strict=True)
        ]
        report = Report()
        score_cases(report, cases, self.job, others="left_out")
        return report, score_traits(report, cases, shipped)

    def network(self, fold: int | None) -> bytes:
        """The two networks that heard nothing of this fold, neither as a heart nor as a noise."""
        return side_by_side(self._frame_network(fold), self._map_network(fold))

    def card(self, onnx: bytes, calibration: Calibration, report: Report) -> Card:
        return make_card(
            onnx,
            self.job,
            name="screening",
            classes=(Verdict.NO_MURMUR.value, Verdict.MURMUR.value),
            input_rate_hz=RATE_HZ,
            threshold=calibration.threshold,
            sources=credit(self.clips),
            subjects=dict(
                zip((Verdict.NO_MURMUR.value, Verdict.MURMUR.value), self.subjects.values(), strict=True)
            ),
            figures=report.figures,
            options=calibration.model_dump(mode="json", exclude={"threshold"}),
        )

    def _opened(self, onnx: bytes) -> Model:
        return Model.of(self.card(onnx, Calibration(), Report()), onnx)

    def _frame_network(self, fold: int | None) -> bytes:
        def compute() -> bytes:
            rows = training_rows(self._examples, self.folds == fold)
            return to_onnx(fit(self._examples, rows, steps=self.job.steps(_STEPS), seed=self.job.seed))

        return self._once("screening", fold, compute)

    def _map_network(self, fold: int | None) -> bytes:
        def compute() -> bytes:
            rows, steps = training_rows(self._maps, self.folds == fold), self.job.steps(_MAP_STEPS)
            return map_to_onnx(fit_map(self._maps, rows, steps=steps, seed=self.job.seed))

        return self._once("screening-map", fold, compute)

    def _once(self, kind: str, fold: int | None, compute: Callable[[], bytes]) -> bytes:
        name = f"{kind}-all" if fold is None else f"{kind}-without-{fold}"
        if name not in self._fitted:
            kept = self.job.checkpoint(name, self.clips, lambda: {"onnx": np.frombuffer(compute(), np.uint8)})
            self._fitted[name] = kept["onnx"].tobytes()
        return self._fitted[name]

    @cached_property
    def _maps(self) -> Examples:
        """Each recording's beats are model-labelled by the frame network that never heard it, as in use."""

        def compute() -> Arrays:
            models = [self._opened(self._frame_network(fold)) for fold in range(FOLDS)]
            pairs = track(list(zip(self.clips, self.folds, strict=True)), "Finding beats")
            hearts = [_heart(clip, models[fold]) for clip, fold in pairs]
            tries = self.job.steps(_MAP_EXAMPLES)
            return {"examples": make_map_examples(self.clips, hearts, tries, seed=self.job.seed)}

        return self.job.checkpoint("screening-map-examples", self.clips, compute)["examples"]

    @cached_property
    def _examples(self) -> Examples:
        def compute() -> Arrays:
            # A manifest has no annotated beats, so its beats are model-labelled, by the shipped network.
            labeller = load_model("screening") if self.clips[0].source == MANIFEST else None
            hearts = [_heart(clip, labeller) for clip in track(self.clips, "Reading recordings")]
            return {
                "examples": make_examples(self.clips, hearts, self.job.steps(_EXAMPLES), seed=self.job.seed)
            }

        return self.job.checkpoint("screening-examples", self.clips, compute)["examples"]


def training_rows(examples: Examples, held_out: NDArray[np.bool_]) -> NDArray[np.intp]:
    """The examples that hold no sound of a held-out clip."""
    # An example with no clip is numbered -1, which reads the appended False.
    held_out = np.append(held_out, False)
    rows = np.flatnonzero(~held_out[examples["heart"]] & ~held_out[examples["other"]])
    if not len(rows):
        raise PcgError("no_data", "Too few clean beats were found to learn from. Try a higher --effort.")
    return rows


def _heart(clip: Clip, labeller: Model | None) -> Heart:
    """With the beats that this model finds, or else the annotated ones."""
    samples = clip.read().resampled(RATE_HZ).samples
    if labeller is None:
        return Heart.of(samples, read_states(clip))
    _, beats = find_beats(samples, labeller)
    return Heart.of(samples, [segment for beat in beats for segment in beat.segments()])
