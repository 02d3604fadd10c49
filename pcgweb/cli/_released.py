"""Names that earlier releases had."""

from pcgweb.cli.tables import answer_width
from pcgweb.language import ENGLISH, use_language

with use_language(ENGLISH):
    ANSWER_WIDTH = answer_width()
