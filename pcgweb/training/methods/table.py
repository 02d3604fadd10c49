"""A method's inputs for a list of clips, a row for each piece, made by the functions that inference calls."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pcgweb.errors import PcgError
from pcgweb.methods import pipeline
from pcgweb.methods.prediction import CannotRunError
from pcgweb.recording import Recording
from pcgweb.training.data.datasets import Clip
from pcgweb.training.job import Arrays, Job
from pcgweb.training.methods.classifiers import Numbers, Rows
from pcgweb.training.progress import track


@dataclass(frozen=True)
class Table:
    """`owner` is each row's clip. A `copy` row was made by augmentation: trained on, never scored."""

    name: str
    clips: Sequence[Clip]
    x: Rows
    owner: Numbers
    copy: NDArray[np.bool_]

    def by_row(self, by_clip: Sequence[Any]) -> NDArray[Any]:
        return np.asarray(by_clip)[self.owner]

    def by_clip(self, probabilities: Rows) -> Rows:
        """The mean over each clip's rows; NaN for a clip on which the method could not run."""
        sums = np.zeros((len(self.clips), probabilities.shape[1]), np.float32)
        np.add.at(sums, self.owner[~self.copy], probabilities[~self.copy])
        counts = np.bincount(self.owner[~self.copy], minlength=len(self.clips))
        return np.asarray(sums / np.where(counts, counts, np.nan)[:, None], np.float32)

    def only(self, rows: NDArray[np.bool_]) -> "Table":
        return replace(self, x=self.x[rows], owner=self.owner[rows], copy=self.copy[rows])

    def balanced_weights(self, y: Numbers) -> NDArray[np.float64]:
        """Within each source every class weighs the same, so that knowing the device tells nothing.

        A source weighs as the square root of its number of rows.
        """
        cells = list(zip(self.by_row([clip.source for clip in self.clips]).tolist(), y.tolist(), strict=True))
        rows, sizes = Counter(cells), Counter(source for source, _ in cells)
        classes = Counter(source for source, _ in rows)
        return np.array([sizes[cell[0]] ** 0.5 / classes[cell[0]] / rows[cell] for cell in cells])


def make_table(name: str, clips: Sequence[Clip], job: Job) -> Table:
    """Each source is a checkpoint of its own, which training and evaluation share."""
    x, owner, copy = [], [], []
    for source in dict.fromkeys(clip.source for clip in clips):
        numbers = np.flatnonzero([clip.source == source for clip in clips])
        part = _source_rows(name, [clips[number] for number in numbers.tolist()], job)
        if len(part["x"]):
            x.append(part["x"])
            owner.append(numbers[part["owner"]])
            copy.append(part["copy"])
    if not x:
        raise PcgError("no_data", f"{name} could not run on any recording: all are silent or too short.")
    return Table(name, clips, np.concatenate(x), np.concatenate(owner), np.concatenate(copy))


def _source_rows(name: str, clips: Sequence[Clip], job: Job) -> Arrays:
    def compute() -> Arrays:
        rng, method = np.random.default_rng(job.seed), pipeline(name)
        x, owner, copy = [], [], []
        for number in track(range(len(clips)), f"Features, {clips[0].source}"):
            recording = clips[number].read()
            with suppress(CannotRunError):
                for turn, version in enumerate(_versions(name, recording, rng, job)):
                    rows = method.inputs(version, job.options)
                    x += list(rows)
                    owner += [number] * len(rows)
                    copy += [turn > 0] * len(rows)
        return {"x": np.array(x), "owner": np.array(owner), "copy": np.array(copy)}

    return replace(job, effort=1.0).checkpoint(f"{name}-{clips[0].source}", clips, compute)


def _versions(name: str, recording: Recording, rng: np.random.Generator, job: Job) -> Iterator[Recording]:
    """The recording, and for mfcc-lstm a slower and a faster copy: whole, or of one clip with faint noise."""
    yield recording
    if name == "mfcc-lstm":
        import librosa

        from pcgweb.methods.mfcc_lstm import CLIP_S, RATE_HZ

        samples = recording.resampled(RATE_HZ).samples
        for speed in (0.8, 1.2):
            if job.options.get("averaged"):
                yield Recording(librosa.effects.time_stretch(samples, rate=speed, n_fft=256), RATE_HZ)
                continue
            length = round(1.02 * CLIP_S * speed * RATE_HZ)
            part = samples[rng.integers(max(1, len(samples) - length)) :][:length]
            stretched = librosa.effects.time_stretch(part, rate=speed, n_fft=128)
            noise = rng.standard_normal(len(stretched)) * stretched.std() * rng.uniform(0, 0.005)
            yield Recording(stretched + noise, RATE_HZ)
