"""Reads the files of one upload into takes, with a record of each that could not be read."""

import logging
import secrets
from collections.abc import Sequence
from dataclasses import dataclass, field

from pydantic import ConfigDict, Field

from pcgweb.analysis import analyze, load
from pcgweb.audio.wfdb import signal_files
from pcgweb.errors import PcgError, memory_errors
from pcgweb.exam.exam import Take, Unread
from pcgweb.hosting.compact_recording import CompactRecording
from pcgweb.hosting.privacy import without_values
from pcgweb.hosting.work_queue import heavy_work
from pcgweb.language import (
    english,
)
from pcgweb.recording import Position, Recording, Value
from pcgweb.settings import load_settings
from pcgweb.ui.state.file_names import position_in

UNKNOWN_RATE, AMBIGUOUS_SIGNAL = "unknown_rate", "ambiguous_signal"

# Ten minutes at 48 kHz are 115 MB, held for as long as the tab is open. This is a minute of it.
_MAX_HELD_SAMPLES = 3_000_000
_LONG_RECORDING_RATE_HZ = 4000

_log = logging.getLogger(__name__)
_log.addFilter(without_values)


class Upload(Value):
    """One recording's file. Those that were picked together have the same `pick`.

    `beside` holds a WFDB header's signal files. `rate_hz` and `signal` are the visitor's answers.
    """

    model_config = ConfigDict(ser_json_bytes="base64", val_json_bytes="base64")

    name: str
    data: bytes
    position: Position | None
    pick: str
    beside: dict[str, bytes] = Field(default_factory=dict)
    rate_hz: float | None = None
    signal: str | None = None


class Question(Value):
    """A file that can be read once the visitor gives its sample rate, or picks one of the `candidates`."""

    upload: Upload
    unread: Unread
    candidates: tuple[str, ...] = ()


@dataclass
class Batch:
    """What came of one upload. A file with a question is among the `unread` too."""

    takes: list[Take] = field(default_factory=list)
    unread: list[Unread] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)


def uploads_of(files: Sequence[tuple[str, bytes]]) -> list[Upload]:
    """One for each recording among these names and contents: a WFDB header takes its signal files with it."""
    named = [{name.casefold() for name in signal_files(data)} for _, data in files]
    claimed, pick = set().union(*named), secrets.token_hex(4)
    return [
        Upload(
            name=name,
            data=data,
            position=position_in(name),
            pick=pick,
            beside={other: content for other, content in files if other.casefold() in signals},
        )
        for (name, data), signals in zip(files, named, strict=True)
        if signals or name.casefold() not in claimed
    ]


@heavy_work()
def read(uploads: Sequence[Upload]) -> Batch:
    """Whatever goes wrong with one file, the others are read."""
    batch = Batch()
    for upload in uploads:
        try:
            recording = load(upload.data, rate_hz=upload.rate_hz, beside=upload.beside, signal=upload.signal)
            batch.takes.append(take_of(recording, upload.position, upload.name))
        except PcgError as error:
            unread = Unread(upload.name, upload.position, error.code, error.message)
            batch.unread.append(unread)
            if error.code == UNKNOWN_RATE or (error.code == AMBIGUOUS_SIGNAL and error.candidates):
                batch.questions.append(Question(upload=upload, unread=unread, candidates=error.candidates))
        except Exception:
            _log.exception("A file could not be read")
            message = english("That is a fault in pcgweb. Save the recording as WAV, and try again.")
            batch.unread.append(Unread(upload.name, upload.position, "unexpected", message))
    return batch


@memory_errors()
def take_of(recording: Recording, position: Position | None, file: str | None = None) -> Take:
    if len(recording.samples) > _MAX_HELD_SAMPLES and recording.rate_hz > _LONG_RECORDING_RATE_HZ:
        note = english("This long recording is kept at 4 kHz, which holds every heart sound.")
        smaller = recording.resampled(_LONG_RECORDING_RATE_HZ)
        warnings = (*recording.warnings, note)
        recording = Recording(smaller.samples, smaller.rate_hz, warnings, recorded=recording.recorded)
    recording = CompactRecording.of(recording)
    return Take(recording, analyze(recording, position, models=load_settings().models), file)
