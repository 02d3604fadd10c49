"""The manual's two files, put into a copy of the package, make a method that is trained, run and shown."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from pcgweb.methods import METHOD_NAMES
from tests.browser.driver import begin, choose, heart_file, settle, switch, upload
from tests.browser.rig import TIMEOUT_S, Server, launch_chromium, new_page

ROOT = Path(__file__).resolve().parents[2]
NAME = "band-forest"


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("project")
    for name in ("pcgweb", ".streamlit"):
        shutil.copytree(ROOT / name, folder / name)
    shutil.copy(ROOT / "app.py", folder)
    (folder / "models").symlink_to(ROOT / "models")
    manual = (ROOT / "docs/methods.md").read_text(encoding="utf-8")
    files = re.findall(r"```python\n# (pcgweb/\S+\.py)\n(.*?)```", manual, re.DOTALL)
    assert len(files) == 2
    for path, source in files:
        assert not (folder / path).exists()
        (folder / path).write_text(source, encoding="utf-8")
    heart_file(folder / "normal.wav", seed=100)
    heart_file(folder / "murmur.wav", seed=101, murmur="holosystolic")
    return folder


def python(project, *arguments):
    env = {**os.environ, "PYTHONPATH": str(project)}
    return subprocess.run([sys.executable, *arguments], cwd=project, env=env, capture_output=True, text=True)


def pcgweb(project, command):
    done = python(project, "-m", "pcgweb", *command.split())
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def trained(project):
    """The folder of the new method's model."""
    lines = ["subject,position,file,label"]
    for seed, (label, murmur) in enumerate([("normal", None), ("leaky", "holosystolic")] * 6):
        heart_file(project / f"{seed}.wav", seed=seed, duration_s=8, murmur=murmur)
        lines.append(f"p{seed},mitral,{seed}.wav,{label}")
    (project / "patients.csv").write_text("\n".join(lines))
    pcgweb(project, f"train {NAME} --manifest patients.csv --out my-models --window hamming --effort 0.2")
    return project / "my-models"


def test_the_help_offers_it_and_its_option(project):
    shown = "".join(pcgweb(project, "train --help").split())
    assert f"{METHOD_NAMES[-1]},{NAME}," in shown
    assert re.search(f"--window.?hann\\|hamming.?For{NAME}:", shown)


def test_it_is_trained_and_run(project, trained):
    assert json.loads((trained / f"{NAME}.json").read_text())["options"]["window"] == "hamming"
    printed = pcgweb(project, f"analyze normal.wav murmur.wav --methods {NAME} --models my-models --json")
    assert [json.loads(line)["methods"][NAME]["label"] for line in printed.splitlines()] == [
        "normal",
        "leaky",
    ]


def test_all_includes_it_once_it_has_a_model(project, trained):
    printed = pcgweb(project, "analyze normal.wav --methods all --models my-models --json")
    assert tuple(json.loads(printed)["methods"]) == (*METHOD_NAMES, NAME)


def test_without_a_model_it_stops_no_other_method_and_is_refused_by_name(project):
    printed = pcgweb(project, "analyze normal.wav --methods all --json")
    assert tuple(json.loads(printed)["methods"]) == METHOD_NAMES
    refused = python(project, "-m", "pcgweb", "analyze", "normal.wav", "--methods", NAME)
    assert (refused.returncode, f"{NAME}.onnx is missing" in refused.stderr) == (2, True)


def test_the_clinician_view_shows_it_before_and_after_it_has_a_model(project, trained, tmp_path):
    # A folder of models may not be empty.
    for file in (ROOT / "models").glob("rhythm.*"):
        shutil.copy(file, tmp_path)
    env, timeout = {"PCGWEB_MODELS": tmp_path, "PYTHONPATH": project}, TIMEOUT_S * 1000
    with Server(env, cwd=project) as server, sync_playwright() as driver, launch_chromium(driver) as browser:
        page = new_page(browser)
        page.goto(server.url)
        settle(page)
        begin(page)
        upload(page, project / "murmur.wav")
        switch(page, "Clinician view")
        row = page.get_by_role("row", name=NAME)
        expect(row).to_contain_text("has no model yet", timeout=timeout)

        shutil.copytree(trained, tmp_path, dirs_exist_ok=True)
        choose(page, "What a method looked at", NAME)
        expect(row.locator("strong").first).to_have_text("leaky", timeout=timeout)
        expect(row).to_contain_text("AUROC", timeout=timeout)
        expect(page.get_by_role("heading", name="1. Energy by band")).to_be_visible(timeout=timeout)
