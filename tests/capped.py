"""Runs a pcgweb command in a process whose memory and CPU time the kernel caps."""

import json
import subprocess
import sys

import pytest

# The cap is set once the libraries are in, so that it counts what the input costs and nothing else.
_SCRIPT = """
import resource, sys
import psutil
import pcgweb.audio.compressed, pcgweb.cli.exam, pcgweb.runtime
from pcgweb.cli import run

pcgweb.runtime.load_model("screening")
memory = psutil.Process().memory_info().data + int(sys.argv[1]) * 1_000_000
resource.setrlimit(resource.RLIMIT_DATA, (memory, memory))
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
run(sys.argv[2:])
"""


def capped(*arguments, megabytes=150):
    """The objects that the command prints with --json."""
    if sys.platform != "linux":
        pytest.skip("only Linux enforces a cap on memory")
    command = [sys.executable, "-c", _SCRIPT, str(megabytes), *map(str, arguments), "--json"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=600)
    assert done.returncode in (0, 1), done.stderr
    assert "Traceback" not in done.stderr, done.stderr
    return [json.loads(line) for line in done.stdout.splitlines()]
