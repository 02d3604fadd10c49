"""The languages that people read. English is the source, and needs neither catalogue nor Babel."""

from pcgweb.language.catalogue import ENGLISH, check_language, language_codes, language_name
from pcgweb.language.choice import current_language, negotiate, set_language_source, use_language
from pcgweb.language.formats import format_day, format_list, format_moment, format_number
from pcgweb.language.messages import tr, tr_plural, translatable, translatable_plural
from pcgweb.language.scripts import script_messages
from pcgweb.language.stored import english, from_english

__all__ = [
    "ENGLISH",
    "check_language",
    "current_language",
    "english",
    "format_day",
    "format_list",
    "format_moment",
    "format_number",
    "from_english",
    "language_codes",
    "language_name",
    "negotiate",
    "script_messages",
    "set_language_source",
    "tr",
    "tr_plural",
    "translatable",
    "translatable_plural",
    "use_language",
]
