"""Every name of Streamlit's that is not public, so that an upgrade has one file to check."""

import asyncio
import sys
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from typing import Any, TypeAlias

from streamlit import App, config, runtime
from streamlit.delta_generator import DeltaGenerator
from streamlit.runtime.app_session import AppSession
from streamlit.runtime.scriptrunner import ScriptRunner, ScriptRunnerEvent, get_script_run_ctx
from streamlit.runtime.uploaded_file_manager import UploadedFile

Container: TypeAlias = DeltaGenerator

# The logger to which a script's uncaught exceptions go.
ERROR_LOGGER = "streamlit.error_util"
# Longer than an ordinary run, and short enough that a slow one still shows its progress.
_BATCH_S = 0.1
_HELD = "_pcgweb_held_elements"


def run_server(app: App, host: str, port: int) -> None:
    """As `streamlit run` does, in this process."""
    from streamlit.web.cli import main_run

    # Streamlit's command line is what reads the STREAMLIT_ environment variables.
    given = main_run.make_context("run", [f"--server.address={host}", f"--server.port={port}"]).params
    options = {name.replace("_", "."): value for name, value in given.items() if "_" in name}
    # App.run looks for the .streamlit folder beside the program that was started.
    sys.argv = [str(app.script_path)]
    with suppress(KeyboardInterrupt):
        app.run(config={name: value for name, value in options.items() if value not in (None, ())})


def session_id() -> str:
    """Empty outside a script's run."""
    context = get_script_run_ctx(suppress_warning=True)
    return context.session_id if context else ""


def is_connected(session_id: str) -> bool:
    return runtime.get_instance().is_active_session(session_id)


def close_session(session_id: str) -> None:
    runtime.get_instance().close_session(session_id)


def uploaded_files(value: object) -> list[tuple[str, bytes]]:
    """The names and contents of the files in an uploader's value."""
    # A run that was asked for during the analysis names the same files again, as deleted ones.
    files = value if isinstance(value, list) else [value]
    return [(file.name, file.getvalue()) for file in files if isinstance(file, UploadedFile)]


def release_uploads() -> None:
    """Streamlit would keep each file until the session ends, whatever the visitor deletes."""
    if context := get_script_run_ctx():
        context.uploaded_file_mgr.remove_session_files(context.session_id)


def queue_reruns() -> None:
    """Make a tap wait for the run in progress, also where the host has set `runner.fastReruns`.

    That option starts a second run on the same session state, and drops the taps that were waiting.
    Call it in every run: Streamlit reads the host's options again whenever its files change.
    """
    if config.get_option("runner.fastReruns"):
        config.set_option("runner.fastReruns", False)


@cache
def batch_elements() -> None:
    """Send a run's elements together when it ends, or every _BATCH_S while it lasts.

    Streamlit hands them to its event loop one by one, and the browser draws the page anew for each few.
    """
    pass_on = AppSession._on_scriptrunner_event

    def on_event(session: AppSession, sender: ScriptRunner, event: ScriptRunnerEvent, **details: Any) -> None:
        handle = partial(session._handle_scriptrunner_event_on_event_loop, sender, event, **details)
        if event is ScriptRunnerEvent.ENQUEUE_FORWARD_MSG:
            (held := vars(session).setdefault(_HELD, deque())).append(handle)
            if len(held) == 1:
                session._call_soon_on_event_loop(partial(_call_all_later, held))
        # Taken away, so that the next run's elements cannot overtake the news of its start.
        elif held := vars(session).pop(_HELD, None):
            held.append(handle)
            session._call_soon_on_event_loop(partial(_call_all, held))
        else:
            pass_on(session, sender, event, **details)

    AppSession._on_scriptrunner_event = on_event  # type: ignore[method-assign, assignment]


def _call_all(calls: deque[Callable[[], None]]) -> None:
    while calls:
        calls.popleft()()


def _call_all_later(calls: deque[Callable[[], None]]) -> None:
    asyncio.get_running_loop().call_later(_BATCH_S, _call_all, calls)
