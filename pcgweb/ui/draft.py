"""An exam while it is being put together."""

import secrets
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Self

from pcgweb.analysis import analyze
from pcgweb.exam.exam import Exam, Take
from pcgweb.exam.record import ExamRecord, Person
from pcgweb.exam.rule import Summary
from pcgweb.recording import Position, Value
from pcgweb.runtime import ModelsDir

MAX_SPARE = 12


class Origin(Value):
    """What an opened exam file said, shown until one of its recordings changes."""

    summary: Summary
    created: datetime
    model_hashes: dict[str, str]


@dataclass
class Draft:
    """`takes` and `further` count towards the answer. `spare` were replaced, or await a position.

    `further` holds an opened file's recordings that have no position or repeat one. `key` names the widgets
    that belong to this draft.
    """

    models: ModelsDir = None
    takes: dict[Position, Take] = field(default_factory=dict)
    further: tuple[Take, ...] = ()
    spare: tuple[Take, ...] = ()
    person: Person = field(default_factory=Person)
    simulated: bool = False
    origin: Origin | None = None
    key: str = field(default_factory=lambda: secrets.token_hex(4))

    @classmethod
    def opened(cls, record: ExamRecord, models: ModelsDir) -> Self:
        takes: dict[Position, Take] = {}
        for take in record.exam.takes:
            if take.analysis.position:
                takes.setdefault(take.analysis.position, take)
        return cls(
            models,
            takes,
            further=_without(record.exam.takes, takes),
            person=record.person,
            simulated=record.simulated,
            origin=Origin(
                summary=record.exam.summary, created=record.created, model_hashes=record.model_hashes
            ),
        )

    @property
    def counted(self) -> tuple[Take, ...]:
        return (*(self.takes[position] for position in Position if position in self.takes), *self.further)

    @property
    def empty(self) -> bool:
        return not (self.takes or self.further or self.spare)

    def exam(self) -> Exam:
        if self.origin:
            return Exam(self.counted, self.origin.summary)
        return Exam.of(self.counted)

    def record(self) -> ExamRecord:
        if origin := self.origin:
            return ExamRecord(self.exam(), self.person, self.simulated, origin.created, origin.model_hashes)
        return ExamRecord.of(self.exam(), person=self.person, simulated=self.simulated, models=self.models)

    def previous(self, position: Position) -> Take | None:
        """The recording that the present one at this position replaced."""
        return next((take for take in reversed(self.spare) if take.analysis.position is position), None)

    def next_missing(self, after: Position) -> Position | None:
        later = list(Position)[list(Position).index(after) + 1 :]
        return next((position for position in later if position not in self.takes), None)

    def set_aside(self, *takes: Take) -> None:
        self.spare = (*self.spare, *takes)[-MAX_SPARE:]

    def arrange(self, chosen: Mapping[Position, Take]) -> None:
        """Make these the exam's recordings. Those that they displace are set aside, not lost."""
        if all(chosen.get(position) is self.takes.get(position) for position in Position):
            return
        displaced = _without(tuple(self.takes.values()), chosen)
        self.spare = _without(self.spare, chosen)
        self.set_aside(*displaced)
        self.takes = {position: _moved(take, position) for position, take in chosen.items()}
        if self.origin:
            # One answer must not rest on the results of two different models.
            self.analyse_again()

    def put(self, position: Position, take: Take) -> None:
        self.arrange({**self.takes, position: take})

    def analyse_again(self) -> None:
        def again(takes: tuple[Take, ...]) -> tuple[Take, ...]:
            return tuple(
                replace(take, analysis=analyze(take.recording, take.analysis.position, models=self.models))
                for take in takes
            )

        self.takes = dict(zip(self.takes, again(tuple(self.takes.values())), strict=True))
        self.further, self.spare, self.origin = again(self.further), again(self.spare), None


def _without(takes: tuple[Take, ...], chosen: Mapping[Position, Take]) -> tuple[Take, ...]:
    return tuple(take for take in takes if not any(take is other for other in chosen.values()))


def _moved(take: Take, position: Position) -> Take:
    """Screening does not depend on the position, but the published methods do."""
    if take.analysis.position is position:
        return take
    return replace(take, analysis=take.analysis.model_copy(update={"position": position, "methods": {}}))
