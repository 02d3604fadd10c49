"""The one way from a file to a recording, and from that to its result, for every caller alike."""

from collections.abc import Iterable, Mapping
from typing import Any, Self

from pydantic import Field

from pcgweb.audio.decode import decode
from pcgweb.audio.source import Source
from pcgweb.errors import memory_errors
from pcgweb.language import english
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
    """Everything found in one recording. Its fields are those of the JSON, and cannot be changed.

    Attributes:
        verdict: The answer on murmurs.
        murmur_probability: From 0 to 1, calibrated. None when the verdict is inconclusive.
        heart_rate_bpm: The mean over every beat. None if the beats cannot be trusted.
        quality: Whether the sound could be judged, and if not, why.
        rhythm: Its kind, and the interval from each beat to the next. None without trusted beats.
        murmur: Its timing and loudness, and where it lies in each beat. None if none was heard.
        segments: S1, systole, S2 and diastole of each clean beat, in seconds from the start.
        position: Where on the chest it was recorded, if that was given.
        duration_s: The recording's length.
        sample_rate_hz: The recording's own rate.
        warnings: Sentences on what was mended or assumed.
        methods: The prediction of each published method that was asked for, by its name.

    Examples:
        >>> analysis = pcgweb.analyze(pcgweb.simulate(seed=1).recording)
        >>> sorted({segment.state.value for segment in analysis.segments})
        ['diastole', 's1', 's2', 'systole']
    """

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

    def __reduce__(self) -> tuple[Any, ...]:
        # A batch's workers send each one back, and as JSON its many small values take a fifth of the time.
        return type(self).model_validate_json, (self.model_dump_json(),)

    def to_dict(self) -> dict[str, Any]:
        """The analysis as JSON values.

        Returns:
            What `pcgweb analyze --json` prints, without `file` and `recorded`.

        Examples:
            >>> pcgweb.analyze(pcgweb.simulate(seed=1).recording).to_dict()["verdict"]
            'no_murmur'
        """
        return self.model_dump(mode="json")


def _warnings(screening: Screening) -> list[str]:
    if not (hum_hz := screening.quality.hum_hz):
        return []
    return [
        english(
            "Mains hum at {hum_hz} Hz was removed for the analysis. The recording itself is unchanged.",
            hum_hz=hum_hz,
        )
    ]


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
        >>> pcgweb.load(b"512\\n530\\n" * 1000, rate_hz=2000).duration_s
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
    """Screen one recording for a murmur, and find its beats, heart rate and rhythm.

    Args:
        recording: At any rate and level. It needs three clean beats, and 10 s or more is best.
        position: Where on the chest it was made, by any name that `Position.parse` takes.
        methods: The published methods to run as well, by name, or "all". They never change the verdict.
        models: A folder whose models take the place of the shipped ones of the same name.

    Returns:
        The findings. A sound that cannot be judged is no error: its verdict is inconclusive.

    Raises:
        PcgError: With the code bad_position, bad_method, bad_model or out_of_memory.
        TypeError: If `recording` is no Recording.

    References:
        The murmur labels are from Oliveira et al., 2022, The CirCor DigiScope Dataset.
        docs/methods.md describes the models.

    Examples:
        >>> recording = pcgweb.simulate(seed=1, murmur="holosystolic").recording
        >>> analysis = pcgweb.analyze(recording, position="apex")
        >>> analysis.verdict.value, analysis.position.value
        ('murmur', 'mitral')
    """
    if not isinstance(recording, Recording):
        raise TypeError(f"recording must be a Recording, from pcgweb.load, not {type(recording).__name__}.")
    place = None if position is None else Position.parse(position)
    screening = screen(recording, load_model("screening", models), load_model(RHYTHM_MODEL, models))
    return Analysis.of(
        recording, place, screening, run_methods(recording, methods, position=place, models=models)
    )
