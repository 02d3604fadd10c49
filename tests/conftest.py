import json
import os
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import settings

from pcgweb.cli import run

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data_dir():
    """The public recordings."""
    folder = os.environ.get("PCGWEB_DATA")
    if not folder:
        pytest.skip("needs real recordings: set PCGWEB_DATA to the folder that holds circor/")
    return Path(folder).resolve()


@pytest.fixture
def cli(capsys):
    """Runs a pcgweb command in this process. `lines` parses what `--json` printed."""

    def call(*arguments):
        with pytest.raises(SystemExit) as stop:
            run(list(map(str, arguments)))
        return Call(stop.value.code, *capsys.readouterr())

    return call


class Call(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def lines(self):
        return [json.loads(line) for line in self.out.splitlines()]
