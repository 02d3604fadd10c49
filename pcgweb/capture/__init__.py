"""From the visitor's microphone to a Recording."""

from pcgweb.capture.widget import Guidance, close_recorder, recorder

__all__ = ["Guidance", "close_recorder", "recorder"]  # not translated
