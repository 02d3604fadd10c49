"""Errors that a person can act on. Anything else that escapes is a bug."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class PcgError(ValueError):
    """Bad input, with what to do about it. It is a ValueError.

    Args:
        code: A name for programs, such as not_audio. It never changes.
        message: What happened and what to do, for people.
        candidates: The names to choose from, where the way out is a choice, as for ambiguous_signal.

    Examples:
        >>> try:
        ...     pcgweb.load(b"%PDF-1.7")
        ... except pcgweb.PcgError as error:
        ...     error.code
        'not_audio'
    """

    def __init__(self, code: str, message: str, *, candidates: Iterable[str] = ()) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message
        self.candidates = tuple(candidates)

    def __str__(self) -> str:
        return self.message

    def to_dict(self) -> dict[str, str]:
        return {"code": self.code, "message": self.message}


@contextmanager
def memory_errors() -> Iterator[None]:
    """Turns running out of memory into a PcgError with the code out_of_memory. Also a decorator."""
    try:
        yield
    except Exception as error:
        # onnxruntime reports a failed allocation as a general failure, in words.
        said = not isinstance(error, PcgError) and any(
            words in str(error) for words in ("bad_alloc", "bad allocation", "Failed to allocate memory")
        )
        if not (said or isinstance(error, MemoryError)):
            raise
        raise PcgError(
            "out_of_memory",
            "This computer ran out of memory. Trim the recording to 30 seconds, or close other programs.",
        ) from None
