"""Scripts, styles and markup for the browser, from the web/ folders of the package."""

import re
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(r'^import .* from "\./(.+)";$', re.MULTILINE)


@cache
def asset(name: str) -> str:
    """The file of this name, which is in exactly one of those folders."""
    (path,) = _PACKAGE.glob(f"*/web/{name}")
    return path.read_text(encoding="utf-8")


@cache
def style_sheet(*names: str) -> str:
    """These files as one style element, without their comments and indents."""
    rules = re.sub(r"(?s)/\*.*?\*/", "", "".join(map(asset, names)))
    return f"<style>{' '.join(rules.split())}</style>"


def script(name: str) -> str:
    """A module joined with those that it imports. Streamlit loads it from a blob, which has no neighbours."""
    return "\n".join(_IMPORT.sub("", asset(part)) for part in dict.fromkeys(_parts(name)))


def _parts(name: str) -> list[str]:
    return [part for imported in _IMPORT.findall(asset(name)) for part in _parts(imported)] + [name]
