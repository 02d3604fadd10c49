"""The app as `pcgweb serve` runs it: app.py, with the routes that the clinic's cookies need."""

import webbrowser
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path

import streamlit as st
from starlette.middleware import Middleware

from pcgweb.hosting.streamlit_internals import run_server
from pcgweb.ui.clinic import cookies, oidc


def run_app(script: Path, host: str, port: int) -> None:
    @asynccontextmanager
    async def open_browser(_: st.App) -> AsyncIterator[None]:
        # As `streamlit run` does for a plain script.
        if not st.get_option("server.headless"):
            name = "localhost" if host in ("0.0.0.0", "::") else f"[{host}]" if ":" in host else host
            webbrowser.open(f"http://{name}:{port}")
        yield

    app = st.App(
        script,
        lifespan=open_browser,
        routes=[*cookies.routes(), *oidc.routes()],
        middleware=[Middleware(cookies.ClinicPages)],
    )
    run_server(app, host, port)
