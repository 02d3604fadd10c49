"""Methods are found from their files, and nothing else knows them by name."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import pcgweb
from pcgweb.dsp.wavelets import WAVELETS
from pcgweb.methods import METHOD_NAMES, load_method
from pcgweb.methods.declaration import Option
from pcgweb.methods.discovery import LISTINGS, list_methods, module_name

PACKAGE = Path(pcgweb.__file__).parent


def test_the_published_methods_keep_their_order():
    published = ["position-forest", "scalogram-cnn", "feature-forest", "mfcc-lstm", "wavelet-cnn-lstm"]
    assert [name for name in METHOD_NAMES if name in published] == published


@pytest.mark.parametrize("listing", LISTINGS, ids=METHOD_NAMES)
def test_what_is_read_from_the_text_is_what_is_declared(listing):
    method = load_method(listing.name)
    assert (listing.order, listing.options) == (method.order, method.options)


def test_every_wavelet_can_be_chosen():
    assert load_method("scalogram-cnn").options[0].choices == tuple(WAVELETS)


def test_files_are_listed_by_order_then_name_without_being_run(tmp_path):
    (tmp_path / "a_late.py").write_text("METHOD: Method = Method(order=9, options=(Option('x', help='y'),))")
    (tmp_path / "c.py").write_text("import no_such_library\nMETHOD = Method(order=1)")
    (tmp_path / "b.py").write_text("METHOD = Method(order=1)")
    (tmp_path / "helper.py").write_text("METHODS = 1")
    assert list_methods(tmp_path) == [(1, "b", ()), (1, "c", ()), (9, "a-late", (Option("x", "y"),))]


@pytest.mark.parametrize(
    "call", ["Method()", "Method(order=LAST)", "Method(order=1, options=OPTIONS)", "other"]
)
def test_a_declaration_that_cannot_be_read_names_its_file(call, tmp_path):
    (tmp_path / "odd.py").write_text(f"METHOD = {call}")
    with pytest.raises(TypeError, match=r"odd\.py.*literals"):
        list_methods(tmp_path)


def test_listing_the_methods_and_their_options_imports_none():
    unwanted = {"librosa", "scipy", *(f"pcgweb.methods.{module_name(name)}" for name in METHOD_NAMES)}
    script = f"import sys, pcgweb.cli.train, pcgweb.ui.main; print(sorted({unwanted} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"


def strings_and_imports(file):
    """Without docstrings, whose examples may name a method."""
    nodes = list(ast.walk(ast.parse(file.read_text(encoding="utf-8"))))
    docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
    for node in nodes:
        if isinstance(node, ast.Import | ast.ImportFrom | ast.Constant) and node not in docstrings:
            yield ast.unparse(node)


def test_only_its_own_two_files_name_a_method():
    named = {
        (file.relative_to(PACKAGE).as_posix(), name)
        for file in PACKAGE.rglob("*.py")
        if file.name != "_aliases.py"
        for text in strings_and_imports(file)
        for name in METHOD_NAMES
        if name in text or module_name(name) in text
    }
    own = {
        (f"{folder}/{module_name(name)}.py", name)
        for name in METHOD_NAMES
        for folder in ("methods", "training/methods")
    }
    assert named
    assert named <= own
