"""From the visitor's microphone to a Recording."""

from pcgweb.capture.widget import close_recorder, recorder

__all__ = ["close_recorder", "recorder"]
