"""Keeps uploads off the server's disk, and visitors' values out of its log."""

import logging
import sys
import traceback
from functools import cache

from starlette.formparsers import MultiPartParser

from pcgweb.hosting.streamlit_internals import ERROR_LOGGER


@cache
def keep_private() -> None:
    # Starlette moves an upload of over 1 MB to a temporary file. Streamlit bounds the size itself.
    MultiPartParser.spool_max_size = sys.maxsize
    logging.getLogger(ERROR_LOGGER).addFilter(without_values)


def without_values(record: logging.LogRecord) -> bool:
    """Logs where an error arose and its type. Its message can quote a file's name or a result."""
    if record.exc_info and record.exc_info[0]:
        kind, _, trace = record.exc_info
        record.msg, record.args = "%s\n%s", (kind.__name__, "".join(traceback.format_tb(trace)))
        record.exc_info = record.exc_text = None
    return True
