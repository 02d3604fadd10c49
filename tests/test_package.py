import ast
import re
import subprocess
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).resolve().parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
GROUPS = {"app": PROJECT["dependencies"], **PROJECT["optional-dependencies"]}
OIDC = "pcgweb/ui/clinic/oidc.py"


def test_requirements_follow_from_pyproject():
    listed = [
        line for line in (ROOT / "requirements.txt").read_text().splitlines() if not line.startswith("#")
    ]
    assert listed == GROUPS["app"], "run `make requirements.txt`"


def test_every_dependency_is_bounded_on_both_sides():
    def bounded(line):
        return {bound.operator for bound in Requirement(line).specifier} in ({">=", "<"}, {"=="})

    assert [line for group in GROUPS.values() for line in group if not bounded(line)] == []


def imported_by(file):
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module.partition(".")[0]
        elif isinstance(node, ast.Call) and ast.unparse(node.func).endswith("import_module"):
            name = node.args[0]
            if isinstance(name, ast.Constant) and not name.value.startswith("."):
                yield name.value.partition(".")[0]


@pytest.mark.parametrize(
    ("folder", "extras"),
    [
        ("pcgweb", []),
        ("pcgweb/training", ["train"]),
        (OIDC, ["oidc"]),
        ("tests", ["dev"]),
        ("tests/training", ["dev", "train"]),
        ("benchmarks", ["dev", "bench"]),
    ],
)
def test_every_library_that_is_imported_is_declared(folder, extras):
    declared = {
        canonicalize_name(Requirement(line).name) for group in ("app", *extras) for line in GROUPS[group]
    }
    files = set((ROOT / folder).rglob("*.py")) - set((ROOT / folder / "training").rglob("*.py"))
    files = {ROOT / OIDC} if folder == OIDC else files - {ROOT / OIDC}
    modules = {module for file in files for module in imported_by(file)}
    libraries = modules - sys.stdlib_module_names - {"benchmarks", "pcgweb", "tests"}
    owners = packages_distributions()
    undeclared = [
        name for name in libraries if declared.isdisjoint(map(canonicalize_name, owners.get(name, [name])))
    ]
    assert libraries
    assert undeclared == []


def test_the_oidc_extra_is_tested_as_it_is_installed_and_not_needed_without_a_provider():
    assert set(GROUPS["oidc"]) <= set(GROUPS["dev"])
    code = (
        "import sys; sys.modules.update(authlib=None, httpx=None); "
        "from pcgweb.ui.clinic import oidc; print(oidc.routes())"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


def test_the_public_names_come_without_streamlit():
    code = (
        "import sys; from pcgweb import *; print(load.__name__, analyze.__name__, 'streamlit' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == [
        "load",
        "analyze",
        "False",
    ]


def test_streamlits_private_modules_are_imported_in_one_file():
    private = re.compile(r"^\s*(from streamlit[. ]|import streamlit\.)", re.M)
    files = [file for file in (ROOT / "pcgweb").rglob("*.py") if private.search(file.read_text("utf-8"))]
    assert files == [ROOT / "pcgweb/hosting/streamlit_internals.py"]
