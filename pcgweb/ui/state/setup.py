"""How the exam is being done, which decides the directions and the drawings."""

from __future__ import annotations

from pcgweb.presentation.directions import SMALL_CHILD_UNDER_YEARS, Body
from pcgweb.presentation.holding import Device
from pcgweb.recording import Value


class Setup(Value):
    """None is a question not answered. `mirrored` is for those who record themselves."""

    device: Device | None = None
    body: Body | None = None
    mirrored: bool = False

    def at_age(self, age_years: float | None) -> Setup:
        """As it applies: the age stands in for an answer, and a small child is recorded by someone else."""
        small = age_years is not None and age_years < SMALL_CHILD_UNDER_YEARS
        body = self.body or (Body.SMALL_CHILD if small else None)
        return Setup(device=self.device, body=body, mirrored=self.mirrored and body is not Body.SMALL_CHILD)

    def for_next_person(self) -> Setup:
        """Without anything that was said of the person."""
        return Setup(device=self.device)
