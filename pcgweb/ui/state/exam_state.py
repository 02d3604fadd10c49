"""An exam while it is being put together."""

import secrets
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Self

from pcgweb.analysis import analyze
from pcgweb.errors import PcgError
from pcgweb.exam.exam import Exam, Take, Unread
from pcgweb.exam.next_step import Advice
from pcgweb.exam.record import ExamRecord, Person
from pcgweb.exam.rule import Summary
from pcgweb.exam.schema import MAX_UNREAD
from pcgweb.language import (
    english,
)
from pcgweb.presentation.advice import is_clear
from pcgweb.presentation.risk import Risk, position_risks, position_verdicts, threshold_of
from pcgweb.recording import Position, Value
from pcgweb.runtime import ModelsDir
from pcgweb.screening.findings import Verdict
from pcgweb.ui.state.cache import key_of
from pcgweb.ui.state.uploads import Batch, Question

MAX_SPARE = 12
MAX_FURTHER = 12


class Origin(Value):
    """What an opened exam file said, shown until one of its recordings changes."""

    summary: Summary
    created: datetime
    model_hashes: dict[str, str]
    analysed: datetime | None = None


@dataclass(frozen=True)
class _Conclusion:
    """`basis` is all that the rest follows from."""

    basis: object
    exam: Exam
    advice: Advice
    clear: bool


@dataclass
class ExamState:
    """`takes` and `further` count towards the answer, and `unread` count as tried. `spare` do not count.

    `further` holds the recordings that have no position or repeat one; `spare`, those that were replaced or
    left out. Each of the `questions` is about one of the `unread`. `key` names this draft's widgets.
    """

    models: ModelsDir = None
    takes: dict[Position, Take] = field(default_factory=dict)
    further: tuple[Take, ...] = ()
    spare: tuple[Take, ...] = ()
    person: Person = field(default_factory=Person)
    simulated: bool = False
    origin: Origin | None = None
    unread: tuple[Unread, ...] = ()
    questions: tuple[Question, ...] = ()
    key: str = field(default_factory=lambda: secrets.token_hex(4))
    saved_as: Hashable = field(default=None, compare=False)
    _conclusion: _Conclusion | None = field(default=None, init=False, compare=False, repr=False)

    @classmethod
    def opened(cls, record: ExamRecord, models: ModelsDir) -> Self:
        takes, further = by_position(record.exam.takes)
        origin = Origin(
            summary=record.exam.summary,
            created=record.created,
            model_hashes=record.model_hashes,
            analysed=record.analysed,
        )
        opened = cls(models, takes, further, (), record.person, record.simulated, origin, record.exam.unread)
        opened.mark_saved()
        return opened

    @property
    def counted(self) -> tuple[Take, ...]:
        return (*(self.takes[position] for position in Position if position in self.takes), *self.further)

    @property
    def empty(self) -> bool:
        """Whether it holds no recording. It may still have unread files on record."""
        return not (self.takes or self.further or self.spare)

    @property
    def begun(self) -> bool:
        return not self.empty or bool(self.unread)

    def exam(self) -> Exam:
        return self._concluded().exam

    def advice(self) -> Advice:
        return self._concluded().advice

    def is_clear(self) -> bool:
        return self._concluded().clear

    def _concluded(self) -> _Conclusion:
        """Worked out once for each change, since one drawing of the page asks a dozen times."""
        takes, origin, person = self.counted, self.origin, self.person
        basis = (takes, self.unread, origin, person)
        if (known := self._conclusion) is None or known.basis != basis:
            exam = Exam(takes, origin.summary, self.unread) if origin else Exam.of(takes, self.unread)
            advice = exam.advise(age=person.age_years, symptoms=person.symptoms)
            clear = is_clear(advice, [take.analysis for take in takes], person.age_years)
            known = self._conclusion = _Conclusion(basis, exam, advice, clear)
        return known

    def record(self) -> ExamRecord:
        if origin := self.origin:
            return ExamRecord(
                self.exam(), self.person, self.simulated, origin.created, origin.model_hashes, origin.analysed
            )
        return ExamRecord.of(self.exam(), person=self.person, simulated=self.simulated, models=self.models)

    def verdicts(self) -> dict[Position, Verdict]:
        return position_verdicts(self.exam())

    def risks(self) -> dict[Position, Risk]:
        hashes = self.origin.model_hashes if self.origin else None
        return position_risks(self.exam(), threshold_of(hashes, self.models))

    @property
    def is_saved(self) -> bool:
        """Whether a file holds all that counts in it."""
        return self.saved_as == self._contents()

    def mark_saved(self) -> None:
        self.saved_as = self._contents()

    def _contents(self) -> Hashable:
        return (*map(key_of, self.counted), self.unread, self.person)

    def previous(self, position: Position) -> Take | None:
        """The recording that the present one at this position replaced."""
        return next((take for take in reversed(self.spare) if take.analysis.position is position), None)

    def next_missing(self, after: Position) -> Position | None:
        later = list(Position)[list(Position).index(after) + 1 :]
        return next((position for position in later if position not in self.takes), None)

    def set_aside(self, *takes: Take) -> None:
        self.spare = (*self.spare, *takes)[-MAX_SPARE:]

    def assign(self, chosen: Sequence[tuple[Take, Position | None]]) -> None:
        """Make these the recordings that count. Those that they displace are set aside, not lost."""
        takes, further = by_position(_moved(take, position) for take, position in chosen)
        if len(further) > MAX_FURTHER:
            raise PcgError(
                "too_large",
                english(
                    "An exam holds four positions and {most} further recordings, and this would be more. "
                    "Leave some out first, under Correct the positions.",
                    most=MAX_FURTHER,
                ),
            )
        before, after = self.counted, (*(takes[p] for p in Position if p in takes), *further)
        if len(before) == len(after) and not _without(after, before) and takes == self.takes:
            return
        kept = [take for take, _ in chosen]
        self.spare = _without(self.spare, kept)
        self.set_aside(*_without(before, kept))
        self.takes, self.further = takes, further
        self._changed()

    def arrange(self, chosen: Mapping[Position, Take]) -> None:
        """Make these the four positions' recordings. The further ones go on counting."""
        further = _without(self.further, chosen.values())
        self.assign([*((t, p) for p, t in chosen.items()), *((t, t.analysis.position) for t in further)])

    def put(self, position: Position, take: Take) -> None:
        self.arrange({**self.takes, position: take})

    def add(self, batch: Batch) -> None:
        """All of the batch counts, in place of what its positions held and of its files' earlier tries."""
        # Of several recordings of a position, the page shows one with a murmur, or else with an answer.
        order = (Verdict.MURMUR, Verdict.NO_MURMUR, Verdict.INCONCLUSIVE)
        takes, _ = by_position(sorted(batch.takes, key=lambda t: order.index(t.analysis.verdict)))
        counted = (*(self.takes | takes).values(), *self.further, *_without(batch.takes, takes.values()))
        self.assign([(take, take.analysis.position) for take in counted])
        again = [(t.file, t.analysis.position) for t in batch.takes]
        again += [(unread.file, unread.position) for unread in batch.unread]
        # Phones give many files one name, so the name alone does not show that it is the same file.
        self.withdraw(
            *(
                old
                for old in self.unread
                if any(old.file == file and old.position in (position, None) for file, position in again)
            )
        )
        if batch.unread:
            self.unread = (*self.unread, *batch.unread)[-MAX_UNREAD:]
            self.questions = (*self.questions, *batch.questions)[-MAX_SPARE:]
            self._changed()

    def withdraw(self, *unread: Unread) -> None:
        """Take these files off the record."""
        if unread:
            self.unread = tuple(each for each in self.unread if each not in unread)
            self.questions = tuple(each for each in self.questions if each.unread not in unread)
            self._changed()

    def analyse_again(self) -> None:
        def again(takes: tuple[Take, ...]) -> tuple[Take, ...]:
            return tuple(
                replace(take, analysis=analyze(take.recording, take.analysis.position, models=self.models))
                for take in takes
            )

        self.takes = dict(zip(self.takes, again(tuple(self.takes.values())), strict=True))
        self.further, self.spare, self.origin = again(self.further), again(self.spare), None

    def _changed(self) -> None:
        if self.origin:
            # The stored answer goes first: it must not outlive a change, even if the analysis then fails.
            self.origin = None
            # One answer must not rest on the results of two different models.
            self.analyse_again()


def by_position(takes: Iterable[Take]) -> tuple[dict[Position, Take], tuple[Take, ...]]:
    """The first take of each position, and the others."""
    first: dict[Position, Take] = {}
    others = []
    for take in takes:
        if (position := take.analysis.position) and position not in first:
            first[position] = take
        else:
            others.append(take)
    return first, tuple(others)


def _without(takes: Iterable[Take], others: Iterable[Take]) -> tuple[Take, ...]:
    identities = set(map(id, others))
    return tuple(take for take in takes if id(take) not in identities)


def _moved(take: Take, position: Position | None) -> Take:
    """Screening does not depend on the position, but the published methods do."""
    if take.analysis.position is position:
        return take
    return replace(take, analysis=take.analysis.model_copy(update={"position": position, "methods": {}}))
