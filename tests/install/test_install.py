"""What a host or a user gets from requirements.txt, a wheel or a git URL, with nothing else installed."""

import json
import os
import shutil
import subprocess
import venv
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from pcgweb.methods import METHOD_NAMES
from tests.browser.driver import begin, download, exam_files, settle, upload, verdict
from tests.browser.rig import ROOT, TIMEOUT_S, Server, launch_chromium, new_page

pytestmark = pytest.mark.install

# CirCor patients: one with a murmur of grade III at every position, and one with none.
PATIENTS = {"9979": "murmur", "23625": "no_murmur"}
PLACES = {"aortic": "AV", "pulmonic": "PV", "tricuspid": "TV", "mitral": "MV"}


def output(*command, cwd=None):
    clean = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, cwd=cwd, env=clean)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def scripts(tmp_path_factory):
    """The scripts folder of an environment that has requirements.txt alone."""
    folder = tmp_path_factory.mktemp("environment")
    venv.create(folder, with_pip=True)
    scripts = folder / ("Scripts" if os.name == "nt" else "bin")
    output(scripts / "pip", "install", "--no-compile", "--requirement", ROOT / "requirements.txt")
    yield scripts
    shutil.rmtree(folder)


@pytest.fixture
def install(scripts):
    def install(target):
        before = output(scripts / "pip", "freeze", "--exclude", "pcgweb")
        output(scripts / "pip", "install", target)
        assert output(scripts / "pip", "freeze", "--exclude", "pcgweb") == before
        assert not [line for line in before.splitlines() if line.startswith(("torch", "nvidia"))]
        return scripts / "pcgweb"

    yield install
    output(scripts / "pip", "uninstall", "--yes", "pcgweb")


def run_an_exam_in_the_browser(command, cwd, folder):
    with (
        Server({"STREAMLIT_SERVER_HEADLESS": "true"}, command=command, cwd=cwd) as server,
        sync_playwright() as playwright,
        launch_chromium(playwright) as browser,
    ):
        page = new_page(browser)
        page.goto(server.url)
        settle(page)
        # Streamlit's own background is white, so this shows that the theme was found.
        expect(page.get_by_test_id("stApp")).to_have_css("background-color", "rgb(245, 248, 248)")
        begin(page)
        upload(page, *exam_files(folder))
        expect(verdict(page)).to_have_text("Murmur heard", timeout=TIMEOUT_S * 1000)
        assert download(page, "PDF report")[1].startswith(b"%PDF")
        assert "Traceback" not in server.log()


def test_requirements_alone_run_an_exam(scripts, tmp_path):
    def command(port):
        return [scripts / "streamlit", "run", "app.py", "--server.address=127.0.0.1", f"--server.port={port}"]

    run_an_exam_in_the_browser(command, ROOT, tmp_path)


@pytest.fixture(params=["wheel", "git URL"])
def pcgweb(request, scripts, install, tmp_path):
    if request.param == "git URL":
        return install(f"git+{ROOT.as_uri()}")
    output(scripts / "pip", "wheel", "--no-deps", "--wheel-dir", tmp_path, ROOT)
    return install(*tmp_path.glob("*.whl"))


def test_an_install_serves_and_has_every_model(pcgweb, tmp_path):
    run_an_exam_in_the_browser(lambda port: [pcgweb, "serve", "--port", port], tmp_path, tmp_path)
    line = json.loads(output(pcgweb, "analyze", "mitral.wav", "--methods", "all", "--json", cwd=tmp_path))
    assert [name for name, answer in line["methods"].items() if answer["label"]] == list(METHOD_NAMES)
    assert "train" in output(pcgweb, "--help", cwd=tmp_path)


def test_an_install_examines_real_patients(data_dir, pcgweb, tmp_path):
    for patient, expected in PATIENTS.items():
        options = [
            f"--{position}={next(Path(data_dir, 'circor', 'training_data').glob(f'{patient}_{place}.[fw]*'))}"
            for position, place in PLACES.items()
        ]
        assert json.loads(output(pcgweb, "exam", *options, "--json", cwd=tmp_path))["verdict"] == expected
