"""From the visitor's microphone to a Recording, and what keeps an exam alive on a shared server."""

from pcgweb.capture.gate import admit
from pcgweb.capture.storage import hold
from pcgweb.capture.widget import close_recorder, recorder

__all__ = ["admit", "close_recorder", "hold", "recorder"]
