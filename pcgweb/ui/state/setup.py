"""How the exam is being done, which decides the directions and the drawings."""

from pcgweb.recording import Value


class Setup(Value):
    """`mirrored` is for those who record themselves, and see the chest as in a mirror."""

    mirrored: bool = False

    def for_next_person(self) -> "Setup":
        """Without anything that was said of the person."""
        return Setup()
