"""Brings the catalogues up to date with the source: `make catalogues`, or with NEW=CODE a new one."""

import ast
import io
import sys
from collections.abc import Iterator
from pathlib import Path

from babel.messages.catalog import Catalog
from babel.messages.pofile import read_po, write_po

from pcgweb.language.catalogue import FOLDER, STORED

PACKAGE = Path(__file__).parents[1]
# How many of each function's first arguments are texts.
MARKERS = {"english": 1, "tr": 1, "translatable": 1, "tr_plural": 2, "translatable_plural": 2}


def marked_calls(tree: ast.AST) -> Iterator[tuple[str, ast.Call]]:
    """Each call of a marker, with the marker's name, in the order of the source."""
    calls = (node for node in ast.walk(tree) if isinstance(node, ast.Call))
    for call in sorted(calls, key=lambda call: (call.lineno, call.col_offset)):
        if isinstance(call.func, ast.Name) and call.func.id in MARKERS:
            yield call.func.id, call


def source_messages(package: Path = PACKAGE) -> Catalog:
    """Every literal that the source marks. Its places have no line numbers, which each edit would change."""
    messages = Catalog()
    for file in sorted(package.rglob("*.py")):
        for marker, call in marked_calls(ast.parse(file.read_bytes())):
            texts = tuple(filter(None, map(_literal, call.args[: MARKERS[marker]])))
            if len(texts) == MARKERS[marker]:
                messages.add(
                    texts if texts[1:] else texts[0],
                    locations=[(file.relative_to(package).as_posix(), 0)],
                    auto_comments=[STORED] * (marker == "english"),
                    context=next((_literal(k.value) for k in call.keywords if k.arg == "context"), None),
                )
    return messages


def _literal(node: ast.expr) -> str | None:
    return node.value if isinstance(node, ast.Constant) and isinstance(node.value, str) else None


def update(file: Path, messages: Catalog) -> None:
    """Adds new messages and drops stale ones. A reworded one keeps its translation, marked fuzzy."""
    entries = read_po(io.BytesIO(file.read_bytes())) if file.exists() else _new(file.stem)
    entries.update(messages, update_creation_date=False)
    for entry in entries:
        if entry.id and (source := messages.get(entry.id, entry.context)):
            entry.auto_comments = list(source.auto_comments)
    content = io.BytesIO()
    write_po(content, entries, width=110, ignore_obsolete=True, include_lineno=False)
    # Babel fills these headers with invented people, addresses and dates.
    unused = (
        b'"Report-Msgid',
        b'"POT-Creation',
        b'"PO-Revision',
        b'"Last-Transl',
        b'"Language-Team',
        b'"Gener',
    )
    lines = [line for line in content.getvalue().rstrip().split(b"\n") if not line.startswith(unused)]
    file.write_bytes(b"\n".join(lines) + b"\n")


def _new(code: str) -> Catalog:
    header = "# Say here who or what translated this, and who checked it."
    return Catalog(code, header_comment=header, project="pcgweb", version="", fuzzy=False)


def main(new_codes: list[str]) -> None:
    messages = source_messages()
    for file in sorted({*FOLDER.glob("*.po"), *(FOLDER / f"{code}.po" for code in new_codes)}):
        update(file, messages)


if __name__ == "__main__":
    main(sys.argv[1:])
