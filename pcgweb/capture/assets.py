"""The browser's half of capture, from the files in web/."""

import re
from pathlib import Path

_FOLDER = Path(__file__).with_name("web")
_IMPORT = re.compile(r'^import .* from "\./(.+)";$', re.MULTILINE)


def asset(name: str) -> str:
    return (_FOLDER / name).read_text(encoding="utf-8")


def script(name: str) -> str:
    """A module joined with those that it imports. Streamlit loads it from a blob, which has no neighbours."""
    return "\n".join(_IMPORT.sub("", asset(part)) for part in dict.fromkeys(_parts(name)))


def _parts(name: str) -> list[str]:
    return [part for imported in _IMPORT.findall(asset(name)) for part in _parts(imported)] + [name]
