"""What a decoder hands over: sound in blocks, so that a limit can stop it before memory is spent."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum

from pcgweb.language import english
from pcgweb.recording import SPEECH_CODEC_WARNING, Samples

BLOCK_FRAMES = 1 << 16


class Mend(StrEnum):
    """What had to be put right in reading a file."""

    ENDS_EARLY = english("The file ends early. It was analysed as far as it goes.")
    WRONG_LENGTH = english("The file's header gives no length or a wrong one. All the sound in it was read.")
    DAMAGED = english("Parts of the file are damaged or missing. They were read as silence.")
    OVER_SCALE = english("The samples go far beyond full scale. They were turned down.")
    UNEVEN = english("The samples are unevenly spaced in time. They were interpolated to an even rate.")
    SPEECH_CODEC = SPEECH_CODEC_WARNING


@dataclass(frozen=True)
class Block:
    """`samples` is [frame, channel], NaN where sound was lost. All blocks of a file share one layout."""

    samples: Samples
    rate_hz: int


Blocks = Iterator[Block]
