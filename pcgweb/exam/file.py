"""The exam file, .pcg: a zip of exam.json and lossless audio."""

import io
import json
import zipfile
from contextlib import suppress

from pydantic import ValidationError

from pcgweb import __version__
from pcgweb.audio.limits import MAX_FILE_BYTES, MAX_SAMPLES, check_duration
from pcgweb.audio.source import Source, read_source
from pcgweb.errors import PcgError
from pcgweb.exam import sound
from pcgweb.exam.archive import Archive, damaged
from pcgweb.exam.exam import Exam, Take
from pcgweb.exam.record import ExamRecord, writable
from pcgweb.exam.schema import FORMAT_VERSION, MAX_TAKES, StoredAudio, StoredExam, StoredTake
from pcgweb.recording import Recording

_INDEX = "exam.json"
# Four recordings of ten minutes at 90 bpm stay under these. A parsed value is far larger than its text.
_MAX_INDEX_BYTES = 4_000_000
_MAX_INDEX_VALUES, _MAX_INDEX_OBJECTS = 60_000, 20_000
_MAX_EXAM_SAMPLES = 2 * MAX_SAMPLES


def is_exam_file(data: bytes) -> bool:
    """Whether this is meant as an exam file, whole or damaged."""
    return data.startswith(b"PK\x03\x04") and _INDEX.encode() in data


def write_exam(record: ExamRecord) -> bytes:
    """The file's content. An exam that `read_exam` would refuse for its size is refused here."""
    takes = record.exam.takes
    too_large = PcgError(
        "too_large",
        "These recordings are too large for one exam file. Trim them: 30 seconds each are enough.",
    )
    sizes = [len(take.recording.samples) for take in takes]
    if len(takes) > MAX_TAKES or sum(sizes) > _MAX_EXAM_SAMPLES or max(sizes, default=0) > MAX_SAMPLES:
        raise too_large
    members: dict[str, bytes] = {}
    stored = []
    for number, take in enumerate(takes, 1):
        check_duration(take.recording.duration_s)
        extension, content = sound.pack(take.recording)
        path = f"audio/{number}-{take.analysis.position or 'unplaced'}.{extension}"
        members[path] = content
        audio = StoredAudio(path=path, rate_hz=take.recording.rate_hz, samples=len(take.recording.samples))
        stored.append(StoredTake(file=take.file and writable(take.file), audio=audio, analysis=take.analysis))
    index = StoredExam(
        format_version=FORMAT_VERSION,
        written_by=f"pcgweb {__version__}",
        created=record.created,
        simulated=record.simulated,
        person=record.person,
        models=record.model_hashes,
        summary=record.exam.summary,
        recordings=tuple(stored),
    )
    text = index.model_dump_json().encode()
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in {_INDEX: text, **members}.items():
            method = zipfile.ZIP_STORED if name.endswith(".flac") else zipfile.ZIP_DEFLATED
            member = zipfile.ZipInfo(name)
            member.external_attr = 0o644 << 16
            archive.writestr(member, content, method)
    if file.tell() > MAX_FILE_BYTES or _is_oversized(text):
        raise too_large
    return file.getvalue()


def read_exam(source: Source) -> ExamRecord:
    """The exam with its stored results; no model is run.

    Raises PcgError with the code not_found, empty, too_large, too_long, bad_exam or newer_exam.
    """
    data = read_source(source)
    archive = Archive(data) if data.startswith(b"PK") else None
    if archive is None or _INDEX not in archive.names:
        raise PcgError("bad_exam", "This is not an exam file. Choose a .pcg file that pcgweb saved.")
    index = _parse(archive.read(_INDEX, _MAX_INDEX_BYTES))
    if sum(take.audio.samples for take in index.recordings) > _MAX_EXAM_SAMPLES:
        raise PcgError("too_large", "The sound in this exam file unpacks to more than an exam can hold.")
    takes = []
    for take in index.recordings:
        check_duration(take.analysis.duration_s)
        recording = Recording(sound.unpack(archive, take.audio), take.audio.rate_hz, take.analysis.warnings)
        takes.append(Take(recording, take.analysis, take.file))
    exam = Exam(tuple(takes), index.summary)
    return ExamRecord(exam, index.person, index.simulated, index.created, index.models)


def _is_oversized(text: bytes) -> bool:
    return (
        len(text) > _MAX_INDEX_BYTES
        or text.count(b",") > _MAX_INDEX_VALUES
        or text.count(b"{") > _MAX_INDEX_OBJECTS
    )


def _parse(text: bytes) -> StoredExam:
    if _is_oversized(text):
        raise PcgError("too_large", f"{_INDEX} in this exam file holds more than an exam can.")
    # The version comes first: a later one may have any other shape.
    version = None
    with suppress(ValueError, RecursionError, AttributeError):
        version = json.loads(text).get("format_version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise PcgError(
            "newer_exam",
            f"This exam file has format version {version}, newer than this release reads ({FORMAT_VERSION}). "
            "Upgrade pcgweb to open it.",
        )
    try:
        return StoredExam.model_validate_json(text)
    except ValidationError as error:
        place = error.errors(include_url=False, include_context=False, include_input=False)[0]["loc"]
        raise damaged(
            f"{_INDEX} has a missing or wrong {place[0]!r}" if place else f"{_INDEX} is unreadable"
        ) from None
