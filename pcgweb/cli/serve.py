"""pcgweb serve"""

import errno
import socket
from typing import Annotated

import typer

from pcgweb.bundled import STREAMLIT_CONFIG
from pcgweb.errors import PcgError

# Streamlit reads the .streamlit folder beside its script, so the theme follows app.py into the wheel.
_APP = STREAMLIT_CONFIG.parent.parent / "app.py"


def serve(
    host: Annotated[str, typer.Option(metavar="H", help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(metavar="N", min=1, max=65535, help="The port to listen on.")] = 8501,
) -> None:
    """Serve the app."""
    from pcgweb.settings import load_settings

    load_settings()
    _check_address(host, port)
    from pcgweb.ui.server import run_app

    run_app(_APP, host, port)


def _check_address(host: str, port: int) -> None:
    try:
        socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET).close()
    except (OSError, TypeError) as error:
        if getattr(error, "errno", None) in (errno.EADDRINUSE, errno.EACCES):
            raise PcgError(
                "bad_call", f"Port {port} is in use or reserved. Choose another with --port."
            ) from None
        raise PcgError("bad_call", f"--host must be an address of this machine, not {host!r}.") from None
