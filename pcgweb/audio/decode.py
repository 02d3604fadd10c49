"""From a file as people bring it to a Recording."""

from collections.abc import Callable
from functools import partial

import numpy as np
import soxr

from pcgweb.audio import chunked
from pcgweb.audio.channels import find_heart
from pcgweb.audio.containers import Container, identify
from pcgweb.audio.limits import LONG_RECORDING_RATE_HZ, MAX_SAMPLES, check_duration
from pcgweb.audio.source import Source, read_source
from pcgweb.audio.stream import Block, Blocks, Mend
from pcgweb.errors import PcgError
from pcgweb.recording import Recording, Samples

# What is held, over all channels, before a file is known to be within the limits: 48 MB.
_HELD_SAMPLES = 12_000_000
# Some programs store whole-number samples as floats. A value beyond any of those is damage.
_LARGEST_SAMPLE = 2.0**32
# A lossy codec overshoots full scale, but not by this much.
_OVER_SCALE = 4.0


def load(source: Source) -> Recording:
    """Read a recording from a path, bytes or an open binary file, whose format is told from its content.

    Raises PcgError with the code not_found, not_audio, empty, too_long or too_large.
    """
    mends: set[Mend] = set()
    decode = _decoder(read_source(source), mends)
    opening, frames = _survey(_bridged(decode(), mends))
    if opening is None:
        if mends - {Mend.WRONG_LENGTH}:
            raise PcgError("empty", "This file ends or is damaged before its first sound. Save it again.")
        raise PcgError("empty", "This file has a header but no sound. Record it again.")
    channel, channels_differ = find_heart(opening.samples, opening.rate_hz)
    notes = [
        f"The channels differ. Channel {channel + 1}, the most like a heart, was used."
    ] * channels_differ
    rate_hz = opening.rate_hz
    if len(opening.samples) == frames:
        samples = opening.samples[:, channel]
    else:
        del opening
        samples, kept_rate_hz = _one_channel(_bridged(decode(), mends), channel, frames, rate_hz)
        if kept_rate_hz != rate_hz:
            notes.append(
                f"This long recording was read at {kept_rate_hz} Hz, not {rate_hz} Hz, to save memory."
            )
        rate_hz = kept_rate_hz
    if (peak := max(samples.max(), -samples.min())) > _OVER_SCALE:
        mends.add(Mend.OVER_SCALE)
        samples *= 0.5 / peak
    return Recording(samples, rate_hz, (*(mend.value for mend in Mend if mend in mends), *notes))


def _decoder(data: bytes, mends: set[Mend]) -> Callable[[], Blocks]:
    container, start = identify(data)
    data = data[start:]
    if container in (Container.WAV, Container.AIFF):
        data = chunked.rebuild(data, mends)
        if chunked.can_read(data):
            return partial(chunked.read_blocks, data, mends)
    # FFmpeg's libraries are slow to load, and WAV seldom needs them.
    from pcgweb.audio import compressed

    return partial(compressed.read_blocks, data, container, mends)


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


def _one_channel(blocks: Blocks, channel: int, frames: int, rate_hz: int) -> tuple[Samples, int]:
    kept_rate_hz = rate_hz if frames <= MAX_SAMPLES else LONG_RECORDING_RATE_HZ
    resampler = soxr.ResampleStream(rate_hz, kept_rate_hz, 1) if kept_rate_hz != rate_hz else None
    samples = np.empty(frames * kept_rate_hz // rate_hz + 1, np.float32)
    filled = 0
    for block in blocks:
        piece = block.samples[:, channel]
        frames -= len(piece)
        if resampler:
            piece = resampler.resample_chunk(np.ascontiguousarray(piece), last=not frames)
        samples[filled : filled + len(piece)] = piece
        filled += len(piece)
    return samples[:filled], kept_rate_hz
