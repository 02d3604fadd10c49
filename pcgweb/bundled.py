"""Where the shipped models and the theme lie, in a wheel and in a checkout alike."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parent

MODELS_DIR = _ROOT / "models"
STREAMLIT_CONFIG = _ROOT / ".streamlit" / "config.toml"
