"""What a listener is shown of the exam. It leaves out the person's name and notes."""

from collections.abc import Mapping
from dataclasses import dataclass, field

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
