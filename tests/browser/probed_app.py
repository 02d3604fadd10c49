"""The app, with a count of what the server has analysed, holds and has written, shown on request."""

import gc
import json
import os
import sys
import tempfile

import streamlit as st
from streamlit.runtime import get_instance

import pcgweb.analysis
from pcgweb.recording import Recording
from pcgweb.ui.main import main


@st.cache_resource
def watch():
    seen = {"analysed": 0, "written": []}
    screen = pcgweb.analysis.screen

    def counting(*args, **options):
        seen["analysed"] += 1
        return screen(*args, **options)

    def audit(event, args):
        opened_to_write = event == "open" and isinstance(args[2], int) and args[2] & (os.O_WRONLY | os.O_RDWR)
        if opened_to_write and "__pycache__" not in str(args[0]) and not isinstance(args[0], int):
            seen["written"].append(str(args[0]))

    pcgweb.analysis.screen = counting
    # Its first call tries each folder by writing a file.
    tempfile.gettempdir()
    sys.addaudithook(audit)
    return seen


seen = watch()
if "probe" in st.query_params:
    gc.collect()
    held = sum(issubclass(type(thing), Recording) for thing in gc.get_objects())
    uploads = sum(map(len, get_instance().uploaded_file_mgr.file_storage.values()))
    published = len(get_instance().media_file_mgr._storage._files_by_id)
    st.title("Probe")
    counts = {"recordings": held, "uploads": uploads, "published": published}
    st.text(json.dumps({**seen, **counts, "heavy": sorted({"pandas", "librosa"} & sys.modules.keys())}))
else:
    main()
