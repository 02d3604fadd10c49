"""From a file as people bring it to a Recording."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import soxr

from pcgweb.audio.blocks import Block, Blocks, Mend
from pcgweb.audio.dates import plausible
from pcgweb.audio.limits import LONG_RECORDING_RATE_HZ, MAX_SAMPLES, check_duration
from pcgweb.audio.readers import open_sound
from pcgweb.audio.source import Folder, Source, read_source
from pcgweb.errors import PcgError
from pcgweb.language import english
from pcgweb.recording import FULL_BAND_RATE_HZ, Recording, Samples, check_rate

# From [frame, channel] and its rate to the channel to keep, and whether the channels differ.
ChannelChooser = Callable[[Samples, int], tuple[int, bool]]

# What is held, over all channels, before a file is known to be within the limits: 48 MB.
_HELD_SAMPLES = 12_000_000
# Some programs store whole-number samples as floats. A value beyond any of those is damage.
_LARGEST_SAMPLE = 2.0**32
# A lossy codec overshoots full scale, but not by this much.
_OVER_SCALE = 4.0


def decode(
    source: Source,
    choose_channel: ChannelChooser,
    overview_hz: int,
    *,
    rate_hz: float | None = None,
    beside: Mapping[str, bytes] | None = None,
    signal: str | None = None,
) -> Recording:
    """The channel that `choose_channel` picks. It sees a file that is too large to hold at `overview_hz`."""
    if rate_hz is not None:
        check_rate(rate_hz)
    mends: set[Mend] = set()
    sound = open_sound(read_source(source), Folder(source, beside), rate_hz, signal, mends)
    opening, frames = _survey(_bridged(sound.blocks(), mends))
    if opening is None:
        if mends - {Mend.WRONG_LENGTH, Mend.SPEECH_CODEC}:
            raise PcgError(
                "empty", english("This file ends or is damaged before its first sound. Save it again.")
            )
        raise PcgError("empty", english("This file has a header but no sound. Record it again."))
    file_hz, channels = opening.rate_hz, opening.samples.shape[1]
    if len(opening.samples) == frames:
        channel, channels_differ = choose_channel(opening.samples, file_hz)
        samples, kept_hz = opening.samples[:, channel], file_hz
    else:
        del opening
        channel, channels_differ = 0, False
        if channels > 1:
            overview = _read_again(
                _bridged(sound.blocks(), mends), range(channels), frames, file_hz, overview_hz
            )
            channel, channels_differ = choose_channel(overview, overview_hz)
            del overview
        kept_hz = file_hz if frames <= MAX_SAMPLES else LONG_RECORDING_RATE_HZ
        samples = _read_again(_bridged(sound.blocks(), mends), [channel], frames, file_hz, kept_hz)[:, 0]
    if (peak := max(samples.max(), -samples.min())) > _OVER_SCALE:
        mends.add(Mend.OVER_SCALE)
        samples *= 0.5 / peak
    notes = [*(mend.value for mend in Mend if mend in mends), *sound.notes]
    if channels_differ:
        notes.append(
            english(
                "The channels differ. Channel {channel}, the most like a heart, was used.",
                channel=channel + 1,
            )
        )
    if kept_hz != file_hz:
        notes.append(
            english(
                "This long recording was read at {kept_hz} Hz, not {file_hz} Hz, to save memory.",
                kept_hz=kept_hz,
                file_hz=file_hz,
            )
        )
    if file_hz < FULL_BAND_RATE_HZ:
        notes.append(
            english(
                "Sampled at {file_hz} Hz, this recording holds nothing above {highest_hz} Hz: too narrow "
                "a band to rule out a murmur. Record at 2000 Hz or more.",
                file_hz=file_hz,
                highest_hz=file_hz // 2,
            )
        )
    return Recording(samples, kept_hz, tuple(notes), recorded=plausible(sound.recorded))


def _bridged(blocks: Blocks, mends: set[Mend]) -> Blocks:
    """Lost samples become a line between their neighbours: zeros would click where there is an offset."""
    for block in blocks:
        if not np.abs(block.samples).max() <= _LARGEST_SAMPLE:
            mends.add(Mend.DAMAGED)
            for channel in block.samples.T:
                whole = np.abs(channel) <= _LARGEST_SAMPLE
                known, lost = np.flatnonzero(whole), np.flatnonzero(~whole)
                channel[lost] = np.interp(lost, known, channel[known]) if known.size else 0
        yield block


def _survey(blocks: Blocks) -> tuple[Block | None, int]:
    """As much of the start as may be held, which is nearly always everything, and the count of all frames."""
    held: list[Samples] = []
    frames = 0
    for block in blocks:
        if frames * block.samples.shape[1] < _HELD_SAMPLES:
            held.append(block.samples)
        frames += len(block.samples)
        check_duration(frames / block.rate_hz)
    return Block(np.concatenate(held), block.rate_hz) if held else None, frames


def _read_again(blocks: Blocks, channels: Sequence[int], frames: int, rate_hz: int, kept_hz: int) -> Samples:
    """[frame, channel] for these channels of the whole file, at `kept_hz`."""
    resampler = soxr.ResampleStream(rate_hz, kept_hz, len(channels)) if kept_hz != rate_hz else None
    samples = np.empty((frames * kept_hz // rate_hz + 1, len(channels)), np.float32)
    filled = 0
    for block in blocks:
        piece = block.samples[:, list(channels)]
        frames -= len(piece)
        if resampler:
            piece = resampler.resample_chunk(np.ascontiguousarray(piece), last=not frames)
        samples[filled : filled + len(piece)] = piece
        filled += len(piece)
    return samples[:filled]
