"""Hands a script in the browser its messages."""

from collections.abc import Mapping
from typing import TypedDict

from pcgweb.language.catalogue import ENGLISH, catalogue
from pcgweb.language.choice import current_language
from pcgweb.language.messages import plural_template, tr

# Every CLDR category of whole numbers has a member among these.
_SAMPLE_COUNTS = (*range(1, 120), 0, 1_000_000)


class ScriptMessages(TypedDict):
    locale: str
    messages: dict[str, str | dict[str, str]]


def script_messages(messages: Mapping[str, str | tuple[str, str]]) -> ScriptMessages:
    """A script's messages in the current language, ready for JSON.

    Args:
        messages: By the script's own keys, each from `translatable` or `translatable_plural`.

    Returns:
        `locale`, a tag for `Intl` and the `lang` attribute, and `messages` with their placeholders unfilled.
        A plural has a form for each category that `Intl.PluralRules` gives a whole number.
    """
    code = current_language()
    return {
        "locale": code if code == ENGLISH else str(catalogue(code).locale).replace("_", "-"),
        "messages": {
            key: tr(text) if isinstance(text, str) else _by_category(code, *text)
            for key, text in messages.items()
        },
    }


def _by_category(code: str, singular: str, plural: str) -> dict[str, str]:
    if code == ENGLISH:
        return {"one": singular, "other": plural}
    forms: dict[str, str] = {}
    for count in _SAMPLE_COUNTS:
        forms.setdefault(catalogue(code).locale.plural_form(count), plural_template(singular, plural, count))
    return forms
