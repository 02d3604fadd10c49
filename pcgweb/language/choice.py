"""Which language is spoken now: that of the innermost `use_language`, else the visitor's, else English."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from pcgweb.language.catalogue import ENGLISH, check_language, offered

_chosen: ContextVar[str | None] = ContextVar("language", default=None)
_source: Callable[[], str | None] | None = None


def current_language() -> str:
    """The code of the language in which `tr` answers here and now."""
    if chosen := _chosen.get():
        return chosen
    supplied = _source() if _source else None
    return (supplied and offered(supplied)) or ENGLISH


@contextmanager
def use_language(code: str | None) -> Iterator[None]:
    """Speaks this language within the block, in this thread or task alone. Also a decorator.

    Args:
        code: One of `language_codes()`, with or without a region. None leaves the language as it is.

    Raises:
        PcgError: With the code bad_language.

    Examples:
        >>> with use_language("es"):
        ...     pcgweb.Verdict.MURMUR.words
        'Se oyó un soplo'
    """
    token = _chosen.set(current_language() if code is None else check_language(code))
    try:
        yield
    finally:
        _chosen.reset(token)


def set_language_source(source: Callable[[], str | None] | None) -> None:
    """Names, once for the process, the function that knows the language of whoever is being served.

    Streamlit runs callbacks before a script and fragments without it, where no `use_language` in the script
    could reach. So the function is asked for each message, and should read the visitor's session.

    Args:
        source: Gives a code, or None in a thread that serves no visitor. None removes the function.
    """
    global _source
    _source = source


def negotiate(accept_language: str | None) -> str:
    """The offered language that a browser likes best.

    Args:
        accept_language: The header of that name, if there was one.

    Returns:
        A code; that of English if the browser names no language that is offered.

    Examples:
        >>> negotiate("de, pt-BR;q=0.9, en;q=0.8")
        'pt'
    """
    best, best_weight = ENGLISH, 0.0
    for wish in (accept_language or "").split(","):
        tag, _, parameter = wish.partition(";")
        try:
            weight = float(parameter.strip().lower().removeprefix("q=") or 1)
        except ValueError:
            continue
        if best_weight < weight <= 1 and (code := offered(tag)):
            best, best_weight = code, weight
    return best
