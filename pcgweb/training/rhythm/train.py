"""Trains the rhythm model: three times held out, for its figures, then on everything."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
from numpy.random import Generator

from pcgweb.errors import PcgError
from pcgweb.runtime import Card, Model, load_model
from pcgweb.screening.arrhythmia import CLASSES, FEWEST_INTERVALS, MODEL_NAME, interval_features
from pcgweb.screening.beat_detection import BeatIntervals, detect_beats
from pcgweb.screening.features import RATE_HZ
from pcgweb.screening.findings import RhythmKind
from pcgweb.training.augmentation.waveforms import log_uniform
from pcgweb.training.cards import Trained, make_card
from pcgweb.training.data.beat_series import read_series
from pcgweb.training.data.datasets import Clip, credit_subjects
from pcgweb.training.data.splits import subject_folds
from pcgweb.training.evaluation.report import Report
from pcgweb.training.export import side_by_side
from pcgweb.training.job import Arrays, Job
from pcgweb.training.progress import track
from pcgweb.training.rhythm.examples import Example, packed, recorded_example, synthetic_example, unpacked
from pcgweb.training.rhythm.network import Frames, beats_to_onnx, fit_beats, fit_intervals, intervals_to_onnx
from pcgweb.training.rhythm.scoring import score_rhythm
from pcgweb.training.rhythm.synthesis import read_hearts, synthesize

_FOLDS = 3
_TRIALS, _BEAT_STEPS, _INTERVAL_STEPS = 4500, 3500, 1500
_MOST_INTERVALS = 90
# It is scored and never trained on, so that it can show what happens to adults with valve disease.
_LEFT_OUT = "bmdhs"
# A part of a series with no step of this size between two intervals holds no extra beat and no pause.
_LEAST_STEP = 0.2
# In the units of the rate's channel. Treated fibrillation is slower than on these tapes. So is a heart that
# drops beats: at an ordinary rate, beats in pairs are far more often bigeminy.
_SLOWED = {RhythmKind.IRREGULAR: 0.7, RhythmKind.PAUSES: 0.6}


def train_rhythm(clips: Sequence[Clip], job: Job) -> Trained:
    trainer = RhythmTrainer(clips, job)
    report, onnx = trainer.cross_validate(), trainer.network(None)
    return Trained(onnx, trainer.card(onnx, report), report)


class RhythmTrainer:
    def __init__(self, clips: Sequence[Clip], job: Job) -> None:
        if job.data is None:
            raise PcgError("bad_option", f"{MODEL_NAME} needs beat times from ECGs, so it takes --data only.")
        self.series, self.job = read_series(job.data / "rhythm"), job
        self.clips = [clip for clip in clips if clip.source.split("-")[0] in ("circor", "cinc", _LEFT_OUT)]
        if not any(clip.states_path for clip in self.clips):
            raise PcgError(
                "no_data", f"{MODEL_NAME} needs CirCor's or CinC's recordings with annotated beats."
            )
        records = sorted({each.subject for each in self.series})
        self.folds = subject_folds(self.clips, folds=_FOLDS, seed=job.seed)
        self.folds |= {subject: (number + job.seed) % _FOLDS for number, subject in enumerate(records)}
        self._fitted: dict[str, bytes] = {}

    def cross_validate(self) -> Report:
        models = [self._opened(self.network(fold)) for fold in range(_FOLDS)]
        return score_rhythm(
            self.examples, self._detections, [models[self.folds[e.subject]] for e in self.examples]
        )

    def network(self, fold: int | None) -> bytes:
        """Both networks, trained without this fold."""
        return side_by_side(self._beat_network(fold), self._interval_network(fold))

    def card(self, onnx: bytes, report: Report) -> Card:
        used = [(clip.source, clip.subject) for clip in self.clips if clip.source != _LEFT_OUT]
        learnt = [each for each in self.examples if each.group != _LEFT_OUT]
        return make_card(
            onnx,
            self.job,
            name=MODEL_NAME,
            classes=[kind.value for kind in CLASSES],
            input_rate_hz=RATE_HZ,
            threshold=None,
            sources=credit_subjects([*used, *((each.source, each.subject) for each in self.series)]),
            subjects={kind.value: len({e.subject for e in learnt if e.kind is kind}) for kind in CLASSES},
            figures=report.figures,
        )

    @cached_property
    def examples(self) -> list[Example]:
        screening = load_model("screening")

        def laid() -> Arrays:
            rng = np.random.default_rng(self.job.seed)
            beat_sources, children = read_hearts(rng, self.clips)
            synthetics = synthesize(
                rng, beat_sources, self.series + children, self.folds, self.job.steps(_TRIALS)
            )
            return packed([synthetic_example(synthetic, screening) for synthetic in synthetics])

        def recorded() -> Arrays:
            return packed([recorded_example(clip, screening) for clip in track(self.clips, "Listening")])

        parts = (
            self.job.checkpoint(f"rhythm-{make.__name__}", self.clips, make) for make in (laid, recorded)
        )
        return [example for part in parts for example in unpacked(part)]

    @cached_property
    def _detections(self) -> list[BeatIntervals]:
        """Each from the beat network that never heard it, so that they hold the errors made in use."""
        models = [self._opened(self._beat_network(fold)) for fold in range(_FOLDS)]
        return [
            detect_beats(each.features.astype(np.float32), models[self.folds[each.subject]])
            for each in track(self.examples, "Finding beats")
        ]

    def _rows(self, fold: int | None) -> list[int]:
        pairs = enumerate(self.examples)
        return [row for row, each in pairs if self.folds[each.subject] != fold and each.group != _LEFT_OUT]

    def _beat_network(self, fold: int | None) -> bytes:
        def compute() -> bytes:
            chosen = [self.examples[row] for row in self._rows(fold) if len(self.examples[row].s1_s)]
            features, targets = [each.features for each in chosen], [each.targets for each in chosen]
            steps = self.job.steps(_BEAT_STEPS)
            return beats_to_onnx(fit_beats(features, targets, steps=steps, seed=self.job.seed))

        return self._once(f"rhythm-beats-without-{fold}", compute)

    def _interval_network(self, fold: int | None) -> bytes:
        def compute() -> bytes:
            known = [(self.examples[row], self._detections[row]) for row in self._rows(fold)]
            known = [
                (each, detected)
                for each, detected in known
                if each.kind and len(detected.doubts) >= FEWEST_INTERVALS
            ]
            if not known:
                raise PcgError("no_data", "Too few beats were found to learn from. Try a higher --effort.")
            network = fit_intervals(
                lambda rng: _part_of(rng, *known[rng.integers(len(known))]),
                steps=self.job.steps(_INTERVAL_STEPS),
                seed=self.job.seed,
            )
            return intervals_to_onnx(network)

        return self._once(f"rhythm-intervals-without-{fold}", compute)

    def _once(self, name: str, compute: Callable[[], bytes]) -> bytes:
        if name not in self._fitted:
            kept = self.job.checkpoint(name, self.clips, lambda: {"onnx": np.frombuffer(compute(), np.uint8)})
            self._fitted[name] = kept["onnx"].tobytes()
        return self._fitted[name]

    def _opened(self, onnx: bytes) -> Model:
        return Model.of(self.card(onnx, Report()), onnx)


def _part_of(rng: Generator, example: Example, detected: BeatIntervals) -> tuple[Frames, int]:
    """The features of a random run of intervals, and its class."""
    count = min(len(detected.doubts), int(log_uniform(rng, FEWEST_INTERVALS, _MOST_INTERVALS)))
    first = rng.integers(len(detected.doubts) - count + 1)
    start_s, end_s = detected.starts_s[first], detected.ends_s[first + count - 1]
    kind = example.kind or RhythmKind.REGULAR
    if kind in (RhythmKind.EXTRA_BEATS, RhythmKind.PAUSES):
        true_s = example.s1_s[(example.s1_s > start_s - 0.1) & (example.s1_s < end_s + 0.1)]
        if np.abs(np.diff(np.log(np.diff(true_s)))).max(initial=0) < _LEAST_STEP:
            kind = RhythmKind.REGULAR
    features = interval_features(detected.within(start_s, end_s))
    # The rate is blurred, or the network would learn which set has which rates.
    features[-2] += rng.normal(0, 0.25) + rng.uniform(0, _SLOWED.get(kind, 0))
    return features, CLASSES.index(kind)
