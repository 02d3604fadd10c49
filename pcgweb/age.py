"""A person's age, as a number of years or as a range, and how people write it."""

import re
import unicodedata
from typing import NamedTuple

from pcgweb.errors import PcgError
from pcgweb.language import english, tr, tr_plural, translatable_plural

MAX_AGE_YEARS = 130
ADULT_FROM_YEARS = 18


class AgeRange(NamedTuple):
    """An age that is known only to lie between two, both included.

    Attributes:
        youngest_years: From 0.
        oldest_years: Up to 130.

    Examples:
        >>> pcgweb.Exam.of([]).advise(age=pcgweb.AgeRange(18, 65)).heart_rate_limits_bpm
        (50, 110)
    """

    youngest_years: float
    oldest_years: float


Age = float | AgeRange
ANY_AGE = AgeRange(0, MAX_AGE_YEARS)

_DAY = 1 / 365.25
# The first five are the NICHD's groups, which CirCor uses.
_GROUPS = {
    "neonate|newborn": AgeRange(0, 27 * _DAY),
    "infant": AgeRange(28 * _DAY, 1),
    "child": AgeRange(1, 11),
    "adolescent|teen(ager)?": AgeRange(12, 18),
    "young adult": AgeRange(19, 21),
    "baby": AgeRange(0, 1),
    "toddler": AgeRange(1, 3),
    "adult": AgeRange(ADULT_FROM_YEARS, MAX_AGE_YEARS),
}
_UNITS_YEARS = {
    r"y|yo|y/o|y\.o|yrs?|years?|anos?|ans?|jahre?|tahun|thn": 1.0,
    "m|mos?|mths?|months?|mes|meses|mois|monate?|bulan|bln": 1 / 12,
    "w|wks?|weeks?|semanas?|semaines?|wochen?|minggu": 7 * _DAY,
    "d|days?|dias?|jours?|tage?|hari": _DAY,
}
# Put into English first, since a Hindi word has marks that the patterns above would lose.
_HINDI_UNITS = {
    "साल|वर्ष|बरस": "years",
    "महीन[ाे]|माह": "months",
    "हफ\u093c?्त[ाे]|सप्ताह": "weeks",
    "दिन": "days",
}
_COUNTED = {
    "day": translatable_plural("{count:g} day", "{count:g} days"),
    "month": translatable_plural("{count:g} month", "{count:g} months"),
    "year": translatable_plural("{count:g} year", "{count:g} years"),
}
_UNKNOWN = re.compile(r"|-+|\?+|\.|#?n/?a|nan|null|none|unk(nown)?|missing|not (known|given|stated)")
_NUMBER = r"\d{1,6}(?:[.,]\d+)?|[.,]\d+"
_PART = rf"({_NUMBER}) ?-?([a-z][a-z/.]*)?"


def age_range(age: Age | None) -> AgeRange:
    """The ages that the person may have. Refuses an impossible age with the code bad_age."""
    span = ANY_AGE if age is None else AgeRange(*age) if isinstance(age, tuple) else AgeRange(age, age)
    if not 0 <= span.youngest_years <= span.oldest_years <= MAX_AGE_YEARS:
        raise PcgError(
            "bad_age",
            english(
                "An age must be from 0 to {max_age_years} years, not {age}.",
                max_age_years=MAX_AGE_YEARS,
                age=age,
            ),
        )
    return span


def is_adult(age: Age | None) -> bool:
    """Whether the person is known to be one."""
    return age_range(age).youngest_years >= ADULT_FROM_YEARS


def unit_years(word: str) -> float | None:
    """The length in years of the unit that the word names, if it names one."""
    word = _plain(word).rstrip(".")
    return next((years for names, years in _UNITS_YEARS.items() if re.fullmatch(names, word)), None)


def parse_age(text: str, *, unit_years: float = 1) -> Age | None:
    """Read an age as people write it.

    Args:
        text: Such as "42", "7,5", "6 months", "2y 3m", "40-49", "90+" or "Infant".
        unit_years: What a bare number counts: 1 for years, 1 / 12 for months.

    Returns:
        Years, or a range for a range or an age group; None for an empty text, "unknown" and the like.

    Raises:
        PcgError: With the code bad_age.

    Examples:
        >>> parse_age("1 year 6 months"), parse_age("Child"), parse_age("n/a")
        (1.5, AgeRange(youngest_years=1, oldest_years=11), None)
    """
    plain = _plain(text[:100])
    if _UNKNOWN.fullmatch(plain):
        return None
    try:
        age = _read(plain, unit_years)
        age_range(age)
    except ValueError:
        raise PcgError(
            "bad_age",
            english(
                "{text!r} is not an age. Give years from 0 to {max_age_years}, such as 42 or 7.5, or name "
                "the unit, as in 6 months.",
                text=text[:100],
                max_age_years=MAX_AGE_YEARS,
            ),
        ) from None
    return age


def parse_exact_age(text: str) -> float | None:
    """As `parse_age`, but a range is refused too."""
    if isinstance(age := parse_age(text), AgeRange):
        raise PcgError(
            "bad_age",
            english("{text!r} is a range of ages. Give one age, such as 42 or 6 months.", text=text[:100]),
        )
    return age


def describe_age(age_years: float) -> str:
    """In the unit in which that age is usually told."""
    if age_years == 0:
        return tr("under 1 year")
    unit, length = next(
        (unit, length)
        for unit, length, below in (("day", _DAY, 1 / 12), ("month", 1 / 12, 2), ("year", 1, float("inf")))
        if age_years < below - 1e-3
    )
    number = round(age_years / length, 0 if unit == "day" else 1)
    return tr_plural(*_COUNTED[unit], number)


def _plain(text: str) -> str:
    letters = unicodedata.normalize("NFKD", re.sub("[\u2010-\u2015\u2212]", "-", text).casefold())
    for names, unit in _HINDI_UNITS.items():
        letters = re.sub(names, unit, letters)
    return " ".join("".join(each for each in letters if not unicodedata.combining(each)).split())


def _read(text: str, unit: float) -> Age:
    for names, span in _GROUPS.items():
        if re.fullmatch(names, text):
            return span
    text = re.sub(r"^(aged?|about|approx\.?|~) ?|[ -]?old$", "", text)
    if match := re.fullmatch("(?:>=?|\u2265|over) ?(.+)", text) or re.fullmatch(r"(.+?) ?\+", text):
        return AgeRange(_years(match[1], unit), MAX_AGE_YEARS)
    if match := re.fullmatch("(?:<=?|\u2264|under) ?(.+)", text):
        return AgeRange(0, _years(match[1], unit))
    if match := re.fullmatch(rf"({_NUMBER}) ?(?:-|to) ?({_NUMBER})( ?[a-z]*)", text):
        return AgeRange(_years(match[1] + match[3], unit), _years(match[2] + match[3], unit))
    return _years(text, unit)


def _years(text: str, unit: float) -> float:
    """The sum of numbers with units. Only a lone number may go without one."""
    text = re.sub(r"(?<=[a-z.]),? (and )?(?=\d)", " ", text)
    parts = re.findall(_PART, text)
    lengths = [unit_years(word) if word or parts[1:] else unit for _, word in parts]
    if not parts or re.sub(_PART, "", text).strip() or None in lengths or len(set(lengths)) < len(parts):
        raise ValueError(text)
    numbers = (float(number.replace(",", ".")) for number, _ in parts)
    return round(sum(number * (length or 0) for number, length in zip(numbers, lengths, strict=True)), 4)
