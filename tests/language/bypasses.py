"""Finds text that would reach a reader without passing through the catalogues.

`python -m tests.language.bypasses [PATH...]` lists it.
"""

import ast
import re
import sys
from html.parser import HTMLParser
from pathlib import Path

from pcgweb.language.extraction import MARKERS, PACKAGE, marked_calls

# All that draws a page or a report, or words a result.
FOLDERS = ("capture", "clinic", "export", "hosting", "live", "presentation", "ui")
# FHIR, CSV and segment files are for programs, and stay English.
FOR_PROGRAMS = (
    "export/attachments",
    "export/fhir",
    "export/spreadsheet",
    "export/segments",
    "clinic/store/migr",
)
# Ends a line whose text is for a program, a log or the server's keeper.
EXEMPT = re.compile(r"(#|//) not translated\b")

_ALIKE_EVERYWHERE = re.compile(
    r"pcgweb|^C[cf]$|^Sans$|PDF|FHIR|CirCor|CinC|BMD-HS|Audacity|S[12]|k?Hz|dB|ms|UTC"
)
_PROSE = re.compile(r"^\W*[A-Z][a-z]+(?:[.,:?!]?(?: |$)|'[a-z] )|\b[a-z]{2,}[,.]? [a-z]{2,}\b[,.]? [a-z]+\b")
_WORDS = re.compile(r"[A-Za-z]{3,}")
_CODE = re.compile(r"[{}<>=;]|^[\w.-]+/[\w.+-]+$")
# Whatever stands first in these is shown, and so is a keyword of these names.
_SHOWING = {"button", "checkbox", "download_button", "expander", "form_submit_button", "heading", "muted"}
_SHOWING |= {"notice", "radio", "say", "selectbox", "text_area", "text_input", "toggle", "warning"}
_SHOWN_KEYWORDS = {"alt", "aria_label", "help", "label", "placeholder"}
_UNSEEN_CALLS = {"compile", "exception", "RuntimeError", "TypeError", "ValueError"}
_JS_TOKEN = re.compile(
    r"""//[^\n]*|/\*.*?\*/|"((?:[^"\\\n]|\\.)*)"|'((?:[^'\\\n]|\\.)*)'|`((?:[^`\\]|\\.)*)`""", re.DOTALL
)


def _is_prose(text):
    text = _ALIKE_EVERYWHERE.sub("", text)
    return bool(_PROSE.search(text)) and not _CODE.search(text)


def _name(call):
    return getattr(call.func, "attr", getattr(call.func, "id", ""))


def in_python(source):
    tree = ast.parse(source)
    passed = {id(text) for marker, call in marked_calls(tree) for text in call.args[: MARKERS[marker]]}
    shown = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
            passed.add(id(node.value))
        elif isinstance(node, ast.keyword) and node.arg in ("context", "style_class"):
            passed.update(map(id, ast.walk(node.value)))
        elif isinstance(node, ast.keyword) and node.arg in _SHOWN_KEYWORDS:
            shown.update(map(id, _pieces(node.value)))
        elif isinstance(node, ast.Call) and _name(node) in _UNSEEN_CALLS:
            passed.update(map(id, ast.walk(node)))
        elif isinstance(node, ast.Call) and (_name(node) in _SHOWING or _name(node) == "tag"):
            texts = node.args[1:] if _name(node) == "tag" else node.args[:1]
            shown.update(id(piece) for text in texts for piece in _pieces(text))
    for node in ast.walk(tree):
        if isinstance(node, ast.Constant) and isinstance(node.value, str) and id(node) not in passed:
            has_words = _WORDS.search(_ALIKE_EVERYWHERE.sub("", node.value))
            if _is_prose(node.value) or (id(node) in shown and has_words):
                yield node.lineno, node.end_lineno, node.value
    # A text that is built before it is looked up is in no catalogue.
    for _, call in marked_calls(tree):
        if isinstance(call.args[0], ast.JoinedStr | ast.BinOp):
            yield call.lineno, call.end_lineno, ast.unparse(call.args[0])


def _pieces(node):
    if isinstance(node, ast.IfExp):
        return [*_pieces(node.body), *_pieces(node.orelse)]
    return node.values if isinstance(node, ast.JoinedStr) else [node]


def in_script(source):
    for token in _JS_TOKEN.finditer(source):
        text = re.sub(r"\$\{[^}]*\}", "0", next(filter(None, token.groups()), ""))
        if _is_prose(text):
            yield source.count("\n", 0, token.start()) + 1, source.count("\n", 0, token.end()) + 1, text


def in_markup(source):
    found = []

    class Reader(HTMLParser):
        def handle_starttag(self, tag, attributes):
            for name, value in attributes:
                if name in ("alt", "aria-label", "placeholder", "title"):
                    self.handle_data(value)

        def handle_data(self, text):
            if _WORDS.search(_ALIKE_EVERYWHERE.sub("", text)):
                found.append((self.getpos()[0], self.getpos()[0], text.strip()))

    Reader().feed(source)
    return found


_READERS = {".py": in_python, ".js": in_script, ".html": in_markup}


def bypasses(paths=tuple(PACKAGE / folder for folder in FOLDERS)):
    files = (file for path in paths for file in (sorted(path.rglob("*")) if path.is_dir() else [path]))
    for file in files:
        name = file.resolve().relative_to(PACKAGE).as_posix()
        if file.suffix in _READERS and not name.startswith(FOR_PROGRAMS):
            source = file.read_text(encoding="utf-8")
            lines = source.split("\n")
            for first, last, text in sorted(_READERS[file.suffix](source)):
                if not any(map(EXEMPT.search, lines[first - 1 : last])):
                    yield f"{name}:{first}: {text[:70]!r}"


if __name__ == "__main__":
    print(*(bypasses([*map(Path, sys.argv[1:])]) if sys.argv[1:] else bypasses()), sep="\n")
