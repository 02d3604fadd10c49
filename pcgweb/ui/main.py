"""The app: what every page needs, and which page an address opens."""

import importlib

import streamlit as st

from pcgweb.errors import PcgError, memory_errors
from pcgweb.hosting.assets import asset, style_sheet
from pcgweb.hosting.memory import share_heaps
from pcgweb.hosting.privacy import keep_private
from pcgweb.hosting.sockets import send_without_delay
from pcgweb.hosting.streamlit_internals import batch_elements, queue_reruns
from pcgweb.hosting.streamlit_words import translate_streamlit
from pcgweb.language import from_english, tr
from pcgweb.ui import startup
from pcgweb.ui.components.language import translation_notice
from pcgweb.ui.components.markup import notice, show
from pcgweb.ui.state.language import follow_visitor

# By the query parameter that opens it. Each is imported on first use.
_PAGES = {
    "listen": "pcgweb.ui.live.listener_page",
    "clinic": "pcgweb.ui.clinic.page",
    "invite": "pcgweb.ui.clinic.invited_page",
}


def main() -> None:
    keep_private()
    share_heaps()
    queue_reruns()
    batch_elements()
    send_without_delay()
    follow_visitor()
    # Not a Material icon, which the browser would fetch from Google.
    st.set_page_config(tr("pcgweb: heart-sound screening"), asset("logo.svg"), layout="wide")
    st.html(style_sheet("page.css", "setup.css", "live_page.css"))
    translate_streamlit()
    page = next((_PAGES[name] for name in _PAGES if name in st.query_params), "pcgweb.ui.exam_page")
    try:
        with memory_errors():
            importlib.import_module(page).draw()
    except PcgError as error:
        show(notice(from_english(error.message), "error"))
    translation_notice()
    startup.warm_up()
