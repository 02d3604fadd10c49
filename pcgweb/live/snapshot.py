"""What a listener is shown of the exam. It leaves out the person's name and notes."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

from pcgweb.exam.exam import Exam, Take
from pcgweb.exam.next_step import Advice
from pcgweb.recording import Position
from pcgweb.screening.findings import Verdict


@dataclass(frozen=True, eq=False)
class Snapshot:
    """`position` is the one on the person's screen. `exam` and `advice` come with the first recording."""

    position: Position | None = None
    takes: Mapping[Position, Take] = field(default_factory=dict)
    verdicts: Mapping[Position, Verdict] = field(default_factory=dict)
    exam: Exam | None = None
    advice: Advice | None = None
    age_years: float | None = None
    clear: bool = False
    example: bool = False
    # A recording that was replaced or left out, and does not count, had a murmur.
    murmur_set_aside: bool = False
    # Both are set by `after`.
    newest: Position | None = None
    revision: int = 0

    def after(self, earlier: Snapshot) -> Self:
        """As the successor of `earlier`. The `revision` moves on only if something has changed."""
        new = [position for position, take in self.takes.items() if take is not earlier.takes.get(position)]
        known = [position for position in (*self.takes, earlier.newest, *new) if position in self.takes]
        revision = earlier.revision + (bool(new) or self._shown() != earlier._shown())
        return replace(self, newest=known[-1] if known else None, revision=revision)

    def _shown(self) -> tuple[object, ...]:
        exam = self.exam and (self.exam.summary, self.exam.unread, len(self.exam.takes))
        flags = self.clear, self.example, self.murmur_set_aside
        return self.position, [*self.takes], self.verdicts, exam, self.advice, self.age_years, flags
