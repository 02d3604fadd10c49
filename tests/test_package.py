import subprocess
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def test_requirements_follow_from_pyproject():
    stated = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    listed = [
        line for line in (ROOT / "requirements.txt").read_text().splitlines() if not line.startswith("#")
    ]
    assert listed == stated, "run `make requirements.txt`"


def test_the_public_names_come_without_streamlit():
    code = (
        "import sys; from pcgweb import *; print(load.__name__, analyze.__name__, 'streamlit' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == [
        "load",
        "analyze",
        "False",
    ]
