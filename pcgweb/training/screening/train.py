"""Trains the screening model: five times held out, for thresholds and metrics, then on everything."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
import torch
from numpy.typing import NDArray

from pcgweb.dsp.hum import remove_hum
from pcgweb.errors import PcgError
from pcgweb.runtime import Card, Model, load_model
from pcgweb.screening.calibration import Calibration
from pcgweb.screening.features import RATE_HZ
from pcgweb.screening.findings import Verdict
from pcgweb.screening.verdict import find_beats, measure
from pcgweb.training.augmentation.transforms import AnnotatedSound
from pcgweb.training.cards import Trained, count_subjects, make_card
from pcgweb.training.data.datasets import MANIFEST, NOT_A_HEART, Clip, credit, read_states
from pcgweb.training.data.splits import FOLDS, require_subjects, subject_folds
from pcgweb.training.evaluation.cases import EXPECTED, MAIN_SOURCES, Case
from pcgweb.training.evaluation.murmur_description import score_descriptions
from pcgweb.training.evaluation.next_steps import score_next_steps
from pcgweb.training.evaluation.report import Report
from pcgweb.training.evaluation.robustness import score_robustness
from pcgweb.training.evaluation.segmentation import score_beats
from pcgweb.training.evaluation.verdicts import score_main, score_source
from pcgweb.training.export import side_by_side
from pcgweb.training.job import Arrays, Job
from pcgweb.training.progress import track
from pcgweb.training.screening.calibration import calibrate, degrade
from pcgweb.training.screening.examples import Examples, make_examples
from pcgweb.training.screening.fitting import fit, fit_map
from pcgweb.training.screening.map_examples import make_map_examples
from pcgweb.training.screening.map_network import map_to_onnx
from pcgweb.training.screening.network import Network, to_onnx

# A frame network is pretrained on some folds and then trained on all but one. Six networks share two
# pretrainings, each of which saw nothing of the folds that its networks are tested on.
_PRETRAINED_ON = ((0, 1, 2), (3, 4))
_PRETRAINING_EXAMPLES, _PRETRAINING_STEPS = 50_000, 3000
_EXAMPLES, _STEPS = 76_000, 1900
_MAP_EXAMPLES, _MAP_STEPS = 64_000, 1500
# With fewer, the map network is never sure that a sound is a heart, and nothing is cleared.
_FEWEST_MAP_STEPS = 70
# Examples are made, and kept for resuming, in this many parts.
_PARTS = 4
# Each held-out network lacks a fifth of CirCor and these whole sources, so five networks give both the
# cross-validation and the metrics on unseen devices.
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
    """All metrics but the murmur's description. `others` heads the names of those on the other sources."""
    for source in dict.fromkeys(case.clip.source for case in cases if case.clip.label != NOT_A_HEART):
        part = [case for case in cases if case.clip.source == source]
        if source in MAIN_SOURCES:
            score_main(report, part)
        else:
            score_source(report, f"{others}/{source}", part)
    score_beats(report, cases)
    score_next_steps(report, cases)
    score_robustness(report, cases, job)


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
                "The published methods take any class names.",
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
        self._weights: dict[str, Arrays] = {}

    def cross_validate(self) -> tuple[Report, Calibration]:
        """A main fold is scored with thresholds from the other folds, all else with the shipped ones."""
        models = [self._opened(self.network(fold)) for fold in range(FOLDS)]
        cases = [
            Case(clip, models[fold], measure(clip.read(), models[fold]), Calibration())
            for clip, fold in track(list(zip(self.clips, self.folds, strict=True)), "Predicting")
        ]
        main = np.array([clip.source in MAIN_SOURCES for clip in self.clips])
        degraded = degrade([cases[number] for number in np.flatnonzero(main)], self.job)
        shipped = calibrate([cases[number] for number in np.flatnonzero(main)], degraded)
        inner = [
            calibrate([cases[n] for n in np.flatnonzero(main & (self.folds != f))], degraded)
            for f in range(FOLDS)
        ]
        cases = [
            replace(case, calibration=inner[fold] if is_main else shipped)
            for case, fold, is_main in zip(cases, self.folds, main, strict=True)
        ]
        report = Report()
        score_cases(report, cases, self.job, others="left_out")
        return report, score_descriptions(report, cases, shipped, self.job)

    def network(self, fold: int | None) -> bytes:
        """The two networks that saw nothing of this fold, neither as a heart nor as a noise."""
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
            start = self._pretrained(next(folds for folds in _PRETRAINED_ON if fold not in folds))
            rows, steps = training_rows(self._examples, self.folds == fold), self.job.steps(_STEPS)
            return to_onnx(fit(self._examples, rows, steps=steps, seed=self.job.seed, start=start))

        return self._once("screening", fold, compute)

    def _pretrained(self, folds: tuple[int, ...]) -> Network:
        """A new copy on each call."""

        def compute() -> Arrays:
            chosen = np.flatnonzero(np.isin(self.folds, folds))
            clips, hearts = [self.clips[n] for n in chosen], [self._annotated[n] for n in chosen]
            count, steps = self.job.steps(_PRETRAINING_EXAMPLES), self.job.steps(_PRETRAINING_STEPS)
            examples = make_examples(clips, hearts, count, seed=self._seed(0, folds[0]))
            network = fit(examples, np.arange(count), steps=steps, seed=self.job.seed)
            return {name: weights.numpy() for name, weights in network.state_dict().items()}

        name = f"screening-pretrained-on-{''.join(map(str, folds))}"
        if name not in self._weights:
            self._weights[name] = self.job.checkpoint(name, self.clips, compute)
        network = Network()
        network.load_state_dict({key: torch.from_numpy(each) for key, each in self._weights[name].items()})
        return network.eval()

    def _map_network(self, fold: int | None) -> bytes:
        def compute() -> bytes:
            rows = training_rows(self._maps, self.folds == fold)
            steps = max(self.job.steps(_MAP_STEPS), _FEWEST_MAP_STEPS)
            return map_to_onnx(fit_map(self._maps, rows, steps=steps, seed=self.job.seed))

        return self._once("screening-map", fold, compute)

    def _once(self, kind: str, fold: int | None, compute: Callable[[], bytes]) -> bytes:
        name = f"{kind}-all" if fold is None else f"{kind}-without-{fold}"
        if name not in self._fitted:
            kept = self.job.checkpoint(name, self.clips, lambda: {"onnx": np.frombuffer(compute(), np.uint8)})
            self._fitted[name] = kept["onnx"].tobytes()
        return self._fitted[name]

    def _seed(self, stage: int, part: int) -> int:
        return int(np.random.SeedSequence([self.job.seed, stage, part]).generate_state(1)[0])

    @cached_property
    def _examples(self) -> Examples:
        return np.concatenate([self._examples_part(part) for part in range(_PARTS)])

    def _examples_part(self, part: int) -> Examples:
        def compute() -> Arrays:
            count = self.job.steps(_EXAMPLES // _PARTS)
            return {"examples": make_examples(self.clips, self._labelled, count, seed=self._seed(1, part))}

        return self.job.checkpoint(f"screening-examples-{part}", self.clips, compute)["examples"]

    @cached_property
    def _maps(self) -> Examples:
        return np.concatenate([self._maps_part(part) for part in range(_PARTS)])

    def _maps_part(self, part: int) -> Examples:
        def compute() -> Arrays:
            tries = self.job.steps(_MAP_EXAMPLES // _PARTS)
            return {
                "examples": make_map_examples(self.clips, self._as_found, tries, seed=self._seed(2, part))
            }

        return self.job.checkpoint(f"screening-map-examples-{part}", self.clips, compute)["examples"]

    @cached_property
    def _annotated(self) -> list[AnnotatedSound]:
        """With the publishers' beats. A manifest's are model-labelled, by the shipped network."""
        hearts = [
            AnnotatedSound.of(
                remove_hum(clip.read().resampled(RATE_HZ).samples, RATE_HZ)[0], read_states(clip)
            )
            for clip in track(self.clips, "Reading recordings")
        ]
        if self.clips[0].source == MANIFEST:
            return [_with_found_beats(heart, load_model("screening")) for heart in hearts]
        return hearts

    @cached_property
    def _labelled(self) -> list[AnnotatedSound]:
        """Normal hearts that nobody annotated get model-labelled beats, so that murmurs can be added."""
        models = {folds: self._opened(to_onnx(self._pretrained(folds))) for folds in _PRETRAINED_ON}
        return [
            _with_found_beats(heart, next(model for folds, model in models.items() if fold in folds))
            if clip.murmur is False and heart.clock.max(initial=-1) < 0
            else heart
            for clip, heart, fold in zip(self.clips, self._annotated, self.folds, strict=True)
        ]

    @cached_property
    def _as_found(self) -> list[AnnotatedSound]:
        """Each recording's beats are model-labelled by the frame network that never saw it, as in use."""
        models = [self._opened(self._frame_network(fold)) for fold in range(FOLDS)]
        pairs = track(list(zip(self._annotated, self.folds, strict=True)), "Finding beats")
        return [_with_found_beats(heart, models[fold]) for heart, fold in pairs]


def training_rows(examples: Examples, held_out: NDArray[np.bool_]) -> NDArray[np.intp]:
    """The examples that hold no sound of a held-out clip."""
    # An example with no clip is numbered -1, which reads the appended False.
    held_out = np.append(held_out, False)
    rows = np.flatnonzero(~held_out[examples["heart"]] & ~held_out[examples["other"]])
    if not len(rows):
        raise PcgError("no_data", "Too few clean beats were found to learn from. Try a higher --effort.")
    return rows


def _with_found_beats(heart: AnnotatedSound, model: Model) -> AnnotatedSound:
    _, beats = find_beats(np.asarray(heart.wave, np.float32), model)
    return AnnotatedSound.of(heart.wave, [segment for beat in beats for segment in beat.segments()])
