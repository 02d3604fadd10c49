"""Remembers what was worked out for a recording, for exactly as long as that recording is held.

Streamlit's caches are shared between visitors and would outlive "Delete my recordings".
"""

import secrets
from collections.abc import Callable, Hashable
from functools import wraps
from typing import Any, Concatenate, ParamSpec, TypeVar
from weakref import WeakKeyDictionary, ref

from pcgweb.exam.exam import Take
from pcgweb.language import (
    current_language,
)
from pcgweb.recording import Recording

_P = ParamSpec("_P")
_T = TypeVar("_T")

_caches: WeakKeyDictionary[Recording, tuple[ref[Take], dict[Hashable, Any]]] = WeakKeyDictionary()


def cache_of(take: Take) -> dict[Hashable, Any]:
    """Values must not refer to the take or its recording, or neither would ever be freed."""
    known = _caches.get(take.recording)
    if known is None or known[0]() is not take:
        known = _caches[take.recording] = (ref(take), {})
    return known[1]


def cached_per_take(work: Callable[Concatenate[Take, _P], _T]) -> Callable[Concatenate[Take, _P], _T]:
    return _cached(work, str)


def cached_per_language(work: Callable[Concatenate[Take, _P], _T]) -> Callable[Concatenate[Take, _P], _T]:
    """As `cached_per_take`, for what holds words."""
    return _cached(work, current_language)


def _cached(
    work: Callable[Concatenate[Take, _P], _T], variant: Callable[[], str]
) -> Callable[Concatenate[Take, _P], _T]:
    @wraps(work)
    def remembered(take: Take, /, *args: _P.args, **kwargs: _P.kwargs) -> _T:
        values, key = cache_of(take), (work, variant(), args, tuple(kwargs.items()))
        if key not in values:
            values[key] = work(take, *args, **kwargs)
        value: _T = values[key]
        return value

    return remembered


@cached_per_take
def key_of(take: Take) -> str:
    """A name for the widgets that belong to this take."""
    return secrets.token_hex(4)
