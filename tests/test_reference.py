"""The docstrings' examples run, and the manual says what the code does."""

import doctest
import enum
import importlib
import inspect
import re
from functools import reduce
from pathlib import Path

import numpy as np
import pytest

import pcgweb
from pcgweb.audio.encode import encode

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
WITH_EXAMPLES = [
    ".".join(file.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for file in sorted((ROOT / "pcgweb").rglob("*.py"))
    if ">>>" in file.read_text(encoding="utf-8") and "training" not in file.relative_to(ROOT).parts
]
# Each row of the page's tables: the name, and its arguments if it is called.
LISTED = dict(re.findall(r"^\| `([\w.]+)(\(.*?\))?` \|", (ROOT / "docs/python.md").read_text("utf-8"), re.M))


def resolve(name):
    return reduce(getattr, name.split("."), pcgweb)


def parameters(thing):
    return [each for each in inspect.signature(thing).parameters.values() if each.name != "self"]


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_the_examples_in_docstrings_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = doctest.testmod(importlib.import_module(name), extraglobs={"np": np, "pcgweb": pcgweb})
    assert result.attempted
    assert not result.failed


def test_the_page_lists_exactly_the_public_names():
    assert {name.partition(".")[0] for name in LISTED} == set(pcgweb.__all__)


@pytest.mark.parametrize("name", LISTED)
def test_the_page_gives_the_true_arguments(name):
    thing = resolve(name)
    if LISTED[name] or not inspect.isclass(thing):
        bare = inspect.Signature([each.replace(annotation=each.empty) for each in parameters(thing)])
        assert LISTED[name] == str(bare).replace("'", '"')


@pytest.mark.parametrize("name", LISTED)
def test_what_is_public_has_a_full_docstring(name):
    thing = resolve(name)
    text = inspect.getdoc(thing)
    arguments = [] if isinstance(thing, enum.EnumType) else [each.name for each in parameters(thing)]
    assert [each for each in arguments if not re.search(rf"^    {each}: ", text, re.M)] == []
    assert inspect.isclass(thing) or "\nReturns:\n" in text
    assert ">>> " in text


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/pipeline.md"])
def test_the_python_in_the_manual_runs(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("mitral.m4a").write_bytes(encode(pcgweb.simulate(seed=1, murmur="holosystolic").recording, "m4a"))
    code = "\n".join(re.findall(r"```python\n(.*?)```", (ROOT / page).read_text("utf-8"), re.S))
    exec(code, {})
    assert "murmur" in capsys.readouterr().out.split()


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_in_the_manual_leads_somewhere(page):
    def is_dead(file, anchor):
        target = page.parent / file if file else page
        return not target.exists() or (anchor and anchor not in anchors(target))

    links = re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", page.read_text("utf-8"))
    assert [link for link in links if is_dead(*link)] == []
