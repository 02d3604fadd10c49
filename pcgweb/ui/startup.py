"""Warms a new server process up, so that the first result does not wait for imports."""

import importlib
import threading
from contextlib import suppress
from functools import cache

from pcgweb.errors import PcgError


@cache
def warm_up() -> threading.Thread:
    """Load what the first result needs while the first visitor reads the first screen."""
    thread = threading.Thread(target=_load_ahead, name="pcgweb-warm-up", daemon=True)
    thread.start()
    return thread


def _load_ahead() -> None:
    for screen in ("position", "summary"):
        importlib.import_module(f"pcgweb.ui.screens.{screen}")
    from pcgweb.presentation.plot_data import plot_data
    from pcgweb.simulator import simulate
    from pcgweb.ui.components.timeline import timeline
    from pcgweb.ui.state.uploads import take_of

    # A model that cannot be loaded is reported on the page, to whoever first needs it.
    with suppress(PcgError):
        take = take_of(simulate(seed=0, duration_s=4).recording, None)
        timeline(plot_data(take.recording, take.analysis), take.analysis)
