"""The one way from a file to a recording, and from that to its result, for every caller alike."""

from collections.abc import Iterable, Mapping
from typing import Any, Self

from pydantic import Field

from pcgweb.audio.decode import decode
from pcgweb.audio.source import Source
from pcgweb.errors import memory_errors
from pcgweb.methods import run_methods
from pcgweb.methods.prediction import Prediction
from pcgweb.recording import Position, Recording
from pcgweb.runtime import ModelsDir, load_model
from pcgweb.screening.arrhythmia import MODEL_NAME as RHYTHM_MODEL
from pcgweb.screening.channels import choose_channel
from pcgweb.screening.features import RATE_HZ
from pcgweb.screening.findings import Screening
from pcgweb.screening.verdict import screen


class Analysis(Screening):
    """Everything found in one recording."""

    position: Position | None
    duration_s: float = Field(ge=0)
    sample_rate_hz: int
    warnings: tuple[str, ...]
    methods: dict[str, Prediction]

    @classmethod
    def of(
        cls,
        recording: Recording,
        position: Position | None,
        screening: Screening,
        methods: dict[str, Prediction],
    ) -> Self:
        return cls(
            **dict(screening),
            position=position,
            duration_s=round(recording.duration_s, 3),
            sample_rate_hz=recording.rate_hz,
            warnings=tuple(dict.fromkeys([*recording.warnings, *_warnings(screening)])),
            methods=methods,
        )

    def to_dict(self) -> dict[str, Any]:
        return self.model_dump(mode="json")


def _warnings(screening: Screening) -> list[str]:
    if not (hum_hz := screening.quality.hum_hz):
        return []
    return [f"Mains hum at {hum_hz} Hz was removed for the analysis. The recording itself is unchanged."]


@memory_errors()
def load(
    source: Source,
    *,
    rate_hz: float | None = None,
    beside: Mapping[str, bytes] | None = None,
    signal: str | None = None,
) -> Recording:
    """Read a recording from an audio file, a WFDB record, a MATLAB or NumPy file, a table, or raw samples.

    The format is told from the content. Of several channels, the one with the heart is taken.

    Args:
        source: A path, bytes, or a file that is open for binary reading.
        rate_hz: The sample rate of a file that states none. A file's own rate always comes first.
        beside: The signal files of a WFDB header, by their names. By default they are looked for in the
            folder of a header that is given as a path.
        signal: The column, variable or WFDB signal that holds the heart sound, where names do not tell.

    Returns:
        One channel, with a warning for each thing that was mended or assumed.

    Raises:
        PcgError: With the code not_found, not_audio, empty, too_long, too_large, unknown_rate, bad_rate,
            ambiguous_signal or out_of_memory.

    Examples:
        >>> load(b"512\\n530\\n" * 1000, rate_hz=2000).duration_s
        1.0
    """
    return decode(source, choose_channel, RATE_HZ, rate_hz=rate_hz, beside=beside, signal=signal)


@memory_errors()
def analyze(
    recording: Recording,
    position: Position | str | None = None,
    *,
    methods: str | Iterable[str] = (),
    models: ModelsDir = None,
) -> Analysis:
    """Screen one recording for a murmur.

    `methods` names the published methods to consult as well, or is "all"; they never change the verdict.
    Models in the folder `models` take the place of the shipped ones of the same name.
    """
    if not isinstance(recording, Recording):
        raise TypeError(f"recording must be a Recording, from pcgweb.load, not {type(recording).__name__}.")
    place = None if position is None else Position.parse(position)
    screening = screen(recording, load_model("screening", models), load_model(RHYTHM_MODEL, models))
    return Analysis.of(
        recording, place, screening, run_methods(recording, methods, position=place, models=models)
    )
