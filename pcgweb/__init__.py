"""pcgweb: a heart-sound screener.

Examples:
    >>> import pcgweb
    >>> recording = pcgweb.simulate(seed=1, murmur="holosystolic").recording
    >>> pcgweb.analyze(recording, position="mitral").verdict.words
    'Murmur heard'
"""

import os

import lazy_loader

from pcgweb import _aliases

# Unless this is set before it starts, onnxruntime keeps a device identifier and reports its use to Microsoft.
os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")

__version__ = "0.1.0"

# The names in __init__.pyi are imported on first use, after the command line has limited NumPy's threads.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

_aliases.install()
