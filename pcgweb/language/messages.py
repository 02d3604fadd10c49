"""Messages in the current language. `extraction` finds them by the names of these functions."""

from collections.abc import Mapping
from string import Formatter

from pcgweb.language.catalogue import ENGLISH, catalogue
from pcgweb.language.choice import current_language
from pcgweb.language.formats import format_number


class _LocalNumbers(Formatter):
    def format_field(self, value: object, format_spec: str) -> str:
        if format_spec and not isinstance(value, str):
            return format_number(value, format_spec)  # type: ignore[arg-type]
        return format(value, format_spec)


def tr(text: str, /, *, context: str | None = None, **values: object) -> str:
    """A message in the current language.

    Args:
        text: A whole sentence or label in English, as a literal or a `translatable` constant. Never a
            person's own text, which goes into `values`.
        context: Tells apart texts that are alike in English alone.
        values: For its placeholders. A number with a format, as in {rate:.1f}, gets the language's signs.

    Returns:
        The translation, or the English if there is none.

    Examples:
        >>> tr("Page {page} of {pages}", page=1, pages=2)
        'Page 1 of 2'
    """
    if (code := current_language()) != ENGLISH:
        text = catalogue(code).forms.get((context, text), (text,))[0]
    return _filled(text, values) if values else text


def tr_plural(singular: str, plural: str, count: float, /, **values: object) -> str:
    """As `tr`, in the form that the language has for `count`, which fills the placeholder {count}."""
    return _filled(plural_template(singular, plural, count), {"count": count, **values})


def plural_template(singular: str, plural: str, count: float) -> str:
    if (code := current_language()) != ENGLISH and (forms := catalogue(code).forms.get((None, singular))):
        return forms[catalogue(code).form_for(count)]
    return singular if count == 1 else plural


def translatable(text: str, /, *, context: str | None = None) -> str:
    """Puts a constant into the catalogues and leaves it English. `tr` translates it where it is shown."""
    return text


def translatable_plural(singular: str, plural: str, /) -> tuple[str, str]:
    """As `translatable`, for `tr_plural` and `script_messages`."""
    return singular, plural


def _filled(template: str, values: Mapping[str, object]) -> str:
    return _LocalNumbers().vformat(template, (), values)
