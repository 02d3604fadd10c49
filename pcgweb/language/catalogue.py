"""The gettext catalogues: a .po file for each language, read as it is on first use."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from pcgweb.errors import PcgError

if TYPE_CHECKING:
    from babel import Locale

ENGLISH = "en"
FOLDER = Path(__file__).with_name("catalogues")
# The comment by which a catalogue tells the sentences that `from_english` may meet.
STORED = "Kept in English, and translated when shown."


@dataclass(frozen=True)
class Catalogue:
    """`forms` has the translations by context and English text. `locale` is that of the Language header."""

    locale: "Locale"
    forms: Mapping[tuple[str | None, str], tuple[str, ...]]
    stored: tuple[str, ...]
    plural_index: Callable[[int], int]

    def form_for(self, count: float) -> int:
        if count % 1:
            # gettext knows whole numbers alone; CLDR tells that 1.5 is singular in French.
            count = 1 if self.locale.plural_form(count) == "one" else 2
        return self.plural_index(int(count))


@cache
def language_codes() -> tuple[str, ...]:
    """English, and then the name of each catalogue."""
    return (ENGLISH, *sorted(file.stem for file in FOLDER.glob("*.po")))


def check_language(code: str) -> str:
    """The offered language that a code such as es, ES or pt-BR names. Raises PcgError, bad_language."""
    if found := offered(code):
        return found
    raise PcgError("bad_language", f"language must be one of {', '.join(language_codes())}, not {code!r}.")


def offered(tag: str) -> str | None:
    """The language of this very tag, else that of the tag without its region."""
    codes = {code.lower().replace("_", "-"): code for code in language_codes()}
    tag = str(tag).strip().lower().replace("_", "-")
    return codes.get(tag) or codes.get(tag.partition("-")[0])


def language_name(code: str) -> str:
    """What its own speakers call the language, for a menu."""
    if (code := check_language(code)) == ENGLISH:
        return "English"
    name = catalogue(code).locale.get_language_name() or code
    return name[0].upper() + name[1:]


@cache
def catalogue(code: str) -> Catalogue:
    """Leaves out what is fuzzy or not wholly translated, which then shows in English."""
    from gettext import c2py

    from babel import Locale
    from babel.messages.pofile import read_po

    with (FOLDER / f"{code}.po").open("rb") as file:
        entries = read_po(file, abort_invalid=True)
    forms, stored = {}, []
    for entry in entries:
        text = entry.id if isinstance(entry.id, str) else entry.id[0]
        strings = (entry.string,) if isinstance(entry.string, str) else tuple(entry.string or ("",))
        if text and all(strings) and not entry.fuzzy:
            forms[entry.context, text] = strings
            if STORED in entry.auto_comments:
                stored.append(text)
    return Catalogue(entries.locale or Locale.parse(code), forms, tuple(stored), c2py(entries.plural_expr))
