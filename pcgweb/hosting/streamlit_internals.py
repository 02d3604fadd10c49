"""Every name of Streamlit's that is not public, so that an upgrade has one file to check."""

import sys
from contextlib import suppress
from typing import TypeAlias

from streamlit import App, config, runtime
from streamlit.delta_generator import DeltaGenerator
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.runtime.uploaded_file_manager import UploadedFile

Container: TypeAlias = DeltaGenerator

# The logger to which a script's uncaught exceptions go.
ERROR_LOGGER = "streamlit.error_util"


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
