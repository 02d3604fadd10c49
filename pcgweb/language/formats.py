"""Numbers, lists and dates as the current language writes them."""

from collections.abc import Sequence
from datetime import UTC, date, datetime
from typing import Literal

from pcgweb.language.catalogue import ENGLISH, catalogue
from pcgweb.language.choice import current_language


def format_number(number: float, spec: str = "g") -> str:
    """With the digits that Python's `spec` gives, such as ".1f", "," or ".0%", and the language's signs."""
    text = format(number, spec)
    if (code := current_language()) == ENGLISH:
        return text
    from babel import numbers

    locale = catalogue(code).locale
    if spec == ",":
        return numbers.format_decimal(number, locale=locale)
    digits = localise_digits(text.removesuffix("%"))
    return numbers.format_percent(0, locale=locale).replace("0", digits) if text.endswith("%") else digits


def localise_digits(digits: str) -> str:
    """A number that was written in English, with the signs of the current language, which is another."""
    from babel import numbers

    locale = catalogue(current_language()).locale
    signs = {".": numbers.get_decimal_symbol(locale), ",": numbers.get_group_symbol(locale)}
    return digits.translate(str.maketrans(signs))


def format_list(words: Sequence[str], conjunction: Literal["and", "or"] = "and") -> str:
    """As in "a, b and c"."""
    if len(words) < 2:
        return "".join(words)
    if (code := current_language()) == ENGLISH:
        return f"{', '.join(words[:-1])} {conjunction} {words[-1]}"
    from babel import lists

    return lists.format_list(words, "or" if conjunction == "or" else "standard", catalogue(code).locale)


def format_moment(moment: datetime) -> str:
    """The day, with the month's name, and the time in UTC."""
    moment = moment.astimezone(UTC)
    if (code := current_language()) == ENGLISH:
        return f"{moment:%d %B %Y, %H:%M} UTC"
    from babel import dates

    return f"{dates.format_date(moment, 'long', catalogue(code).locale)}, {moment:%H:%M} UTC"


def format_day(day: date) -> str:
    """With the month's short name."""
    if (code := current_language()) == ENGLISH:
        return f"{day:%d %b %Y}"
    from babel import dates

    return dates.format_skeleton(
        "yMMMd", datetime(day.year, day.month, day.day), locale=catalogue(code).locale
    )
