"""Every name of Streamlit's that is not public, so that an upgrade has one file to check."""

from typing import TypeAlias

from streamlit import config, runtime
from streamlit.delta_generator import DeltaGenerator
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.runtime.uploaded_file_manager import UploadedFile

Container: TypeAlias = DeltaGenerator

# The logger to which a script's uncaught exceptions go.
ERROR_LOGGER = "streamlit.error_util"


def run_server(script: str, host: str, port: int) -> None:
    """As `streamlit run` does, in this process."""
    from streamlit.web.cli import main

    main(["run", script, f"--server.address={host}", f"--server.port={port}"], prog_name="streamlit")


def session_id() -> str:
    """Empty outside a script's run."""
    context = get_script_run_ctx()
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
