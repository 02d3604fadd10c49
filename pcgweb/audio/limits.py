"""How much sound is accepted, from a file or an exam."""

from pcgweb.errors import PcgError
from pcgweb.language import english
from pcgweb.recording import MAX_RATE_HZ, MIN_RATE_HZ

MAX_DURATION_S = 600
MAX_FILE_BYTES = 100_000_000
MAX_CHANNELS = 8
# A recording with more samples than ten minutes at this rate is brought down to it, which bounds memory.
LONG_RECORDING_RATE_HZ = 48_000
MAX_SAMPLES = (MAX_DURATION_S + 1) * LONG_RECORDING_RATE_HZ

# Lossy codecs pad both ends, which must not push a recording of exactly ten minutes over the limit.
_PADDING_S = 0.5


def check_layout(rate_hz: int, channels: int) -> None:
    if not MIN_RATE_HZ <= rate_hz <= MAX_RATE_HZ:
        raise PcgError(
            "not_audio",
            english(
                "This file gives its sample rate as {rate_hz} Hz. Save it again at {min_rate_hz} Hz to "
                "{max_rate_khz} kHz.",
                rate_hz=rate_hz,
                min_rate_hz=MIN_RATE_HZ,
                max_rate_khz=MAX_RATE_HZ // 1000,
            ),
        )
    if not 1 <= channels <= MAX_CHANNELS:
        raise PcgError(
            "not_audio",
            english(
                "This file has {channels} channels, and 1 to {max_channels} are read. Save the heart's "
                "channel on its own.",
                channels=channels,
                max_channels=MAX_CHANNELS,
            ),
        )


def check_duration(duration_s: float) -> None:
    if duration_s > MAX_DURATION_S + _PADDING_S:
        raise PcgError(
            "too_long",
            english(
                "This recording is longer than {minutes} minutes. Trim it: 15 to 30 seconds are enough.",
                minutes=MAX_DURATION_S // 60,
            ),
        )
