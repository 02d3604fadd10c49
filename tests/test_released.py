"""What each release offered and stored still works.

PCGWEB_RELEASED names a folder with `api.py`, and a folder for each released commit.
"""

import ast
import importlib.util
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
RELEASED = os.environ.get("PCGWEB_RELEASED")
RELEASES = sorted(api.parent.resolve() for api in Path(RELEASED).glob("*/api.json")) if RELEASED else []


def for_each_release(test):
    each = pytest.mark.parametrize("release", RELEASES, ids=[release.name for release in RELEASES])
    return pytest.mark.released(each(test))


def output(*command, **options):
    # A program of an earlier day may use what has been deprecated since.
    env = {name: value for name, value in os.environ.items() if name != "PYTHONWARNINGS"}
    done = subprocess.run(list(map(str, command)), capture_output=True, env=env, **options)
    assert done.returncode == 0, (done.stdout + done.stderr).decode(errors="replace")
    return done.stdout


def pcgweb(*arguments, cwd):
    return json.loads(output(sys.executable, "-m", "pcgweb", *arguments, "--json", cwd=cwd))


def differences(old, new, tolerance=0, where=""):
    """The places where `new` no longer says what `old` did. It may have further fields."""
    if isinstance(old, dict) and isinstance(new, dict):
        lost = [f"{where}/{key} is gone" for key in old if key not in new]
        kept = [key for key in old if key in new]
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        lost, kept = [], range(len(old))
    else:
        numbers = all(type(value) in (int, float) for value in (old, new))
        same = abs(old - new) <= tolerance if numbers else type(old) is type(new) and old == new
        return [] if same else [f"{where} was {old!r} and is {new!r}"]
    return lost + [
        each for key in kept for each in differences(old[key], new[key], tolerance, f"{where}/{key}")
    ]


@pytest.mark.parametrize(
    ("new", "faults"),
    [
        ({"a": [{"b": 1.0, "added": 2}], "c": False, "added": 3}, 0),
        ({"a": [{"b": 1.1}], "c": False}, 1),
        ({"a": [], "c": 0}, 2),
        ({"a": [{}]}, 2),
    ],
)
def test_only_added_fields_are_no_difference(new, faults):
    assert len(differences({"a": [{"b": 1}], "c": False}, new)) == faults


@for_each_release
def test_every_function_class_and_argument_is_still_there(release):
    assert output(sys.executable, release.parent / "api.py", release / "api.json").strip() == b""


def public_names(source):
    for node in ast.parse(source).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            targets = getattr(node, "targets", None) or [node.target]
            names = [each.id for target in targets for each in ast.walk(target) if isinstance(each, ast.Name)]
            yield from ast.literal_eval(node.value) if names == ["__all__"] else names


@for_each_release
def test_every_module_and_name_is_importable_from_its_old_place(release):
    """Those of the page, the commands and training too, and constants, none of which api.py lists."""
    files = output("git", "ls-tree", "-r", "--name-only", release.name, "pcgweb", cwd=ROOT).decode().split()
    has_torch = importlib.util.find_spec("torch")
    names = {
        file.removesuffix(".py").removesuffix("/__init__").replace("/", "."): [
            name
            for name in public_names(output("git", "show", f"{release.name}:{file}", cwd=ROOT))
            if not name.startswith("_")
        ]
        for file in files
        if file.endswith(".py") and "__main__" not in file and (has_torch or "/training/" not in file)
    }
    code = "".join(
        f"import {module}\n" + "".join(f"from {module} import {name}\n{module}.{name}\n" for name in offered)
        for module, offered in names.items()
    )
    assert len(names) > 80
    output(sys.executable, "-", input=code.encode(), cwd=ROOT)


@for_each_release
def test_a_users_program_still_runs(release, data_dir, tmp_path):
    output(sys.executable, release / "program.py", data_dir, tmp_path)


@for_each_release
def test_a_stored_exam_still_prints_all_that_it_did(release):
    printed = pcgweb("exam", "--open", "exam.pcg", cwd=release)
    assert differences(json.loads((release / "exam.json").read_text()), printed) == []


@for_each_release
def test_the_releases_models_still_give_its_answers(release, data_dir, tmp_path):
    output("tar", "-x", "-C", tmp_path, input=output("git", "archive", f"{release.name}:models", cwd=ROOT))
    old = json.loads((release / "analysis.json").read_text())
    file = data_dir / Path(old.pop("file")).relative_to("data")
    # CirCor names a file by its position, as in 40840_MV, and one method has a model for each.
    options = ["--position", file.stem.split("_")[1], "--methods", ",".join(old["methods"])]
    new = pcgweb("analyze", file, "--models", tmp_path, *options, cwd=tmp_path)
    # Probabilities are printed to four places, and the last may differ between processors.
    assert differences(old, new, tolerance=1.5e-4) == []
