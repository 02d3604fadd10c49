"""The app, with an analysis that waits or runs out of memory for as long as a file in $FAULTS says so."""

import os
import threading
import time
from pathlib import Path

import pcgweb.analysis
import pcgweb.ui.state.uploads
from pcgweb.ui.main import main


def analyze(recording, position, **options):
    folder = Path(os.environ["FAULTS"])
    # The server's own warm-up has no position.
    while position and (folder / "wait").exists():
        (folder / "waiting").touch()
        if sum(thread.name.startswith("ScriptRunner") for thread in threading.enumerate()) > 1:
            (folder / "two runs at once").touch()
        time.sleep(0.02)
    if position and (folder / f"no memory at {position}").exists():
        raise MemoryError
    return pcgweb.analysis.analyze(recording, position, **options)


pcgweb.ui.state.uploads.analyze = analyze
main()
