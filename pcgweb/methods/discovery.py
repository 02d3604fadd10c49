"""Finds the methods: the files in this folder that declare a METHOD.

They are listed from their text. Importing them would load SciPy, which takes a second, and which
neither a verdict nor the first page needs.
"""

import ast
import re
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from pcgweb.errors import PcgError
from pcgweb.language import english
from pcgweb.methods.declaration import Method, Option

_DECLARATION = re.compile(r"^METHOD\b *[:=]", re.MULTILINE)


class Listing(NamedTuple):
    """What is known of a method before it is imported."""

    order: int
    name: str
    options: tuple[Option, ...]


def list_methods(folder: Path) -> list[Listing]:
    """The methods that the files in this folder declare, in their order."""
    sources = {file: file.read_text(encoding="utf-8") for file in folder.glob("[a-z]*.py")}
    return sorted(_listing(file, source) for file, source in sources.items() if _DECLARATION.search(source))


def _listing(file: Path, source: str) -> Listing:
    for statement in ast.parse(source, file).body:
        match statement:
            case ast.Assign([ast.Name("METHOD")], call) | ast.AnnAssign(ast.Name("METHOD"), _, call):
                try:
                    order, options = _literals(call)
                except (KeyError, TypeError, ValueError):
                    break
                return Listing(order, file.stem.replace("_", "-"), options)
    raise TypeError(
        f"{file.name} must declare METHOD = Method(order=..., ...), with `order` and `options` as literals."
    )


def _literals(call: ast.expr | None) -> tuple[int, tuple[Option, ...]]:
    fields = {each.arg: each.value for each in call.keywords} if isinstance(call, ast.Call) else {}
    options = fields.get("options", ast.Tuple([]))
    if not isinstance(options, ast.Tuple):
        raise TypeError(ast.unparse(options))
    return int(ast.literal_eval(fields["order"])), tuple(map(_option, options.elts))


def _option(call: ast.expr) -> Option:
    if not isinstance(call, ast.Call):
        raise TypeError(ast.unparse(call))
    named = {str(each.arg): ast.literal_eval(each.value) for each in call.keywords}
    return Option(*map(ast.literal_eval, call.args), **named)


LISTINGS = list_methods(Path(__file__).parent)
METHOD_NAMES = tuple(listing.name for listing in LISTINGS)


def module_name(name: str) -> str:
    """The name of a method's file without its suffix, both here and in training."""
    return name.replace("-", "_")


def load_method(name: str) -> Method:
    """Import a method's file.

    Args:
        name: One of METHOD_NAMES.

    Returns:
        What the file declares.

    Raises:
        PcgError: With the code bad_method for an unknown name.
    """
    if name not in METHOD_NAMES:
        raise PcgError(
            "bad_method",
            english(
                "name must be one of {choices}, not {name!r}.", choices=", ".join(METHOD_NAMES), name=name
            ),
        )
    method: Method = import_module(f"{__package__}.{module_name(name)}").METHOD
    return method
