"""Sentences that are made and kept in English, and translated only when they are shown.

Errors, warnings and methods' reasons go into exam files and JSON, and may be read years later in another
language. `from_english` knows them by their templates, so a template that a release has stored must stay.

What stands in a placeholder is shown as it is, but for a number with a format and for these names:
`position` and `positions` are chest positions, `alternatives` is a list with "or", `names` is a list of
quoted names that may end in "and 3 more", and `reason` is another such sentence.
"""

import re
from functools import cache
from itertools import islice
from string import Formatter

from pcgweb.language.catalogue import ENGLISH, catalogue
from pcgweb.language.choice import current_language
from pcgweb.language.formats import format_list, localise_digits
from pcgweb.language.messages import tr

# An exam file can hold any text. These bound the work, and lie above all that pcgweb itself writes.
_MAX_CHARS, _MAX_SENTENCES, _MAX_NESTING = 2000, 12, 2

_NUMBER = r"[-+]?(?:\d[\d.,]*(?:e[-+]\d+)?%?|inf|nan)"
_REPR = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|\S+"""


def english(template: str, /, **values: object) -> str:
    """The sentence in English, whatever the current language. Its template goes into the catalogues."""
    return template.format(**values) if values else template


# `errors` lies below this package, and so cannot mark its own sentence.
english("This computer ran out of memory. Trim the recording to 30 seconds, or close other programs.")


def from_english(text: str) -> str:
    """What `english` made, here or in an earlier release, in the current language.

    Args:
        text: Such as an error's message or a recording's warning; one such sentence or several in a row.

    Returns:
        The translation, with file names and other values as they were. What no template fits stays as it is.

    Examples:
        >>> from pcgweb.language import use_language
        >>> with use_language("fr"):
        ...     from_english("The recording is silent.")
        "L'enregistrement est silencieux."
    """
    if current_language() == ENGLISH or len(text) > _MAX_CHARS * _MAX_SENTENCES:
        return text
    return re.sub(r"\S[^\n]*", lambda line: _line(line[0]), text)


def _line(text: str) -> str:
    """Takes the longest known message off the front, again and again."""
    if len(text) > _MAX_CHARS:
        return text
    ends = [*(stop.start() + 1 for stop in islice(re.finditer(r"\. ", text), _MAX_SENTENCES)), len(text)]
    start, parts = 0, []
    while start < len(text):
        found = ((end, _message(text[start:end], 0)) for end in reversed(ends) if end > start)
        end, translation = next((each for each in found if each[1]), (len(text), None))
        parts.append(translation or text[start:])
        start = end + 1
    return " ".join(parts)


def _message(text: str, nesting: int) -> str | None:
    code = current_language()
    for template, opening in _templates(code):
        if not text.startswith(opening) or not (match := _pattern(template).fullmatch(text)):
            continue
        values = match.groupdict()
        if "reason" in values:
            if nesting == _MAX_NESTING or not (reason := _message(values["reason"], nesting + 1)):
                continue
            values["reason"] = reason
        return "".join(
            literal + (_value(name, spec, values[name]) if name else "")
            for literal, name, spec, _ in Formatter().parse(catalogue(code).forms[None, template][0])
        )
    return None


def _value(name: str, spec: str | None, text: str) -> str:
    if spec:
        return localise_digits(text)
    if name in ("position", "positions"):
        return format_list([tr(each, context="position") for each in re.split(", | and ", text)])
    if name == "names":
        # Each name is in quotes, so that only pcgweb's own ending can fit a template.
        return (text[-1] not in "'\"" and _message(text, _MAX_NESTING)) or text
    return format_list(text.split(" or "), "or") if name == "alternatives" else text


@cache
def _templates(code: str) -> list[tuple[str, str]]:
    """Each with the words that it opens with. One with more words of its own is the better fit."""
    templates = sorted(catalogue(code).stored, key=lambda each: -len(re.sub(r"{.*?}", "", each)))
    return [(template, template.partition("{")[0]) for template in templates]


@cache
def _pattern(template: str) -> re.Pattern[str]:
    pattern, seen = "", set()
    for literal, name, spec, conversion in Formatter().parse(template):
        pattern += re.escape(literal)
        if name in seen:
            pattern += f"(?P={name})"
        elif name:
            pattern += f"(?P<{name}>{_NUMBER if spec else _REPR if conversion else '.+?'})"
            seen.add(name)
    return re.compile(pattern)
