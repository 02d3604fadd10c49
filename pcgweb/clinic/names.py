"""People's names: tidied for storage, and cut into the terms by which they are found."""

import re
import unicodedata

from pcgweb.errors import PcgError
from pcgweb.exam.record import MAX_NAME_CHARS, writable
from pcgweb.language import english

_TERM_CHARS = 12
_MAX_QUERY_WORDS = 8
# Thai, Lao, Myanmar, Khmer, kana, Han and Hangul names are written without spaces.
_UNSPACED = re.compile("[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u9fff\uac00-\ud7af]")
_LETTERS = str.maketrans({"ł": "l", "ø": "o", "đ": "d", "\u0131": "i", "'": None, "\u2019": None})


def tidy_name(text: str) -> str:
    name = writable(unicodedata.normalize("NFC", " ".join(text.split())))
    if not 0 < len(name) <= MAX_NAME_CHARS:
        raise PcgError(
            "bad_name", english("A name must have from 1 to {most} characters.", most=MAX_NAME_CHARS)
        )
    return name


def index_terms(text: str) -> set[str]:
    """The beginnings of each word."""
    terms: set[str] = set()
    for word in _words(text):
        for start in range(len(word) if _UNSPACED.search(word) else 1):
            terms.update(word[start : start + length] for length in range(1, _TERM_CHARS + 1))
    return terms


def query_terms(text: str) -> list[str]:
    return [word[:_TERM_CHARS] for word in _words(text[:MAX_NAME_CHARS])[:_MAX_QUERY_WORDS]]


def _words(text: str) -> list[str]:
    """Without letter case and accents. The vowel signs of Indic scripts stay within their word."""
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text).casefold().translate(_LETTERS))
    letters = (each if unicodedata.category(each)[0] in "LMN" else " " for each in plain)
    return unicodedata.normalize("NFC", "".join(letters)).split()
