"""An exam: one person's recordings, their analyses, and the one answer that they add up to."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Self

from pcgweb.age import Age
from pcgweb.analysis import Analysis
from pcgweb.exam.duplicates import fingerprint, group_duplicates
from pcgweb.exam.next_step import Advice, advise
from pcgweb.exam.rule import Summary, summarize
from pcgweb.recording import Position, Recording


@dataclass(frozen=True)
class Take:
    """A recording with its analysis.

    Attributes:
        recording: The sound.
        analysis: What `analyze` found in it, which also holds its position.
        file: The name that it came under, if any.
        recorded: When it was made, if that is known; by default, the time that the recording carries.

    Examples:
        >>> recording = pcgweb.simulate(seed=1).recording
        >>> pcgweb.Take(recording, pcgweb.analyze(recording, "mitral")).analysis.position.value
        'mitral'
    """

    recording: Recording
    analysis: Analysis
    file: str | None = None
    recorded: datetime | None = None

    def __post_init__(self) -> None:
        if self.recorded is None:
            object.__setattr__(self, "recorded", self.recording.recorded)

    def to_dict(self) -> dict[str, Any]:
        recorded = {"recorded": self.recorded.isoformat()} if self.recorded else {}
        return {"file": self.file, **recorded, **self.analysis.to_dict()}


@dataclass(frozen=True)
class Unread:
    """A file that was given for an exam and could not be read.

    Attributes:
        file: The name that it came under, if any.
        position: The position that it was given for, if any.
        code: The code of the PcgError that refused it.
        message: That error's message.

    Examples:
        >>> pcgweb.Unread("a.pdf", "apex", "not_audio", "It is a PDF.").position.value
        'mitral'
    """

    file: str | None
    position: Position | None
    code: str
    message: str

    def __post_init__(self) -> None:
        if self.position is not None:
            object.__setattr__(self, "position", Position.parse(self.position))

    def to_dict(self) -> dict[str, Any]:
        error = {"code": self.code, "message": self.message}
        return {"file": self.file, "position": self.position, "error": error}


@dataclass(frozen=True)
class Exam:
    """One person's recordings, and the answer that they add up to. Make one with `Exam.of`.

    Attributes:
        takes: The recordings with their analyses.
        summary: The verdict for the person, its probability, and the position to record next.
        unread: The files that could not be read.

    Examples:
        >>> recording = pcgweb.simulate(seed=1, murmur="holosystolic").recording
        >>> exam = pcgweb.Exam.of([pcgweb.Take(recording, pcgweb.analyze(recording, "mitral"))])
        >>> exam.summary.verdict.value, exam.summary.loudest_position.value
        ('murmur', 'mitral')
    """

    takes: tuple[Take, ...]
    summary: Summary
    unread: tuple[Unread, ...] = ()

    @classmethod
    def of(cls, takes: Iterable[Take], unread: Iterable[Unread] = ()) -> Self:
        """Sums recordings up into one answer, in `summary`.

        A murmur in any recording is a murmur. "No murmur" needs an answer at half of the positions tried.
        The same sound given for several positions counts once, with a warning.

        Args:
            takes: The recordings with their analyses. A position may have several.
            unread: The files that could not be read. Each counts as a position that was tried.

        Returns:
            The exam.

        Examples:
            >>> unread = Unread("a.pdf", Position.MITRAL, "not_audio", "It is a PDF.")
            >>> Exam.of([], [unread]).summary.retake.value
            'mitral'
        """
        takes, unread = tuple(takes), tuple(unread)
        summary = summarize(
            [take.analysis for take in takes],
            unread=[each.position for each in unread],
            duplicates=group_duplicates([fingerprint(take.recording) for take in takes]) if takes[1:] else (),
        )
        return cls(takes, summary, unread)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Sentences on the exam as a whole. Each recording's own are in its analysis."""
        return self.summary.warnings

    def advise(self, *, age: Age | None = None, symptoms: Iterable[str] = ()) -> Advice:
        """The one next step, with its reasons and the rhythm over all the recordings.

        Args:
            age: In years, or an `AgeRange`. Without it, only a rate that is abnormal at every age counts.
            symptoms: Whatever the person reports. Any leads to a clinician.

        Returns:
            The step, its reasons, and the limits that the heart rate was held to.

        Raises:
            PcgError: With the code bad_age.

        References:
            The limits: Fleming et al., Lancet 2011;377:1011; NEWS2, Royal College of Physicians, 2017.

        Examples:
            >>> Exam.of([]).advise(age=70, symptoms=["Dizziness"]).next_step.value
            'see_clinician'
        """
        return advise([take.analysis for take in self.takes], self.summary, age=age, symptoms=symptoms)

    def to_dict(self, *, age: Age | None = None, symptoms: Iterable[str] = ()) -> dict[str, Any]:
        """The next step, the answer and the recordings, as JSON values.

        Args:
            age: As for `advise`.
            symptoms: As for `advise`.

        Returns:
            What `pcgweb exam --json` prints, without `person`, `simulated` and `lesions`.

        Raises:
            PcgError: With the code bad_age.

        Examples:
            >>> pcgweb.Exam.of([]).to_dict()["next_step"]
            'retake'
        """
        recordings = [take.to_dict() for take in self.takes] + [each.to_dict() for each in self.unread]
        advice = self.advise(age=age, symptoms=symptoms).model_dump(mode="json")
        return {**advice, **self.summary.model_dump(mode="json"), "recordings": recordings}
