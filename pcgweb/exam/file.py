"""The exam file, .pcg: a zip of exam.json and lossless audio."""

import io
import json
import zipfile
from contextlib import suppress

from pydantic import ValidationError

from pcgweb import __version__
from pcgweb.audio.limits import MAX_FILE_BYTES, MAX_SAMPLES, check_duration
from pcgweb.audio.source import Source, read_source
from pcgweb.errors import PcgError, memory_errors
from pcgweb.exam import stored_audio
from pcgweb.exam.archive import Archive, refusal
from pcgweb.exam.exam import Exam, Take, Unread
from pcgweb.exam.record import ExamRecord, writable
from pcgweb.exam.schema import (
    FORMAT_VERSION,
    MAX_TAKES,
    MAX_UNREAD,
    StoredAudio,
    StoredExam,
    StoredTake,
    StoredUnread,
)
from pcgweb.language import english
from pcgweb.recording import Recording

_INDEX = "exam.json"
# Four recordings of ten minutes at 90 bpm stay under these. A parsed value is far larger than its text.
_MAX_INDEX_BYTES = 4_000_000
_MAX_INDEX_VALUES, _MAX_INDEX_OBJECTS = 70_000, 24_000
_MAX_EXAM_SAMPLES = 2 * MAX_SAMPLES


def is_exam_file(data: bytes) -> bool:
    """Whether this is meant as an exam file, whole or damaged."""
    return data.startswith(b"PK\x03\x04") and _INDEX.encode() in data


@memory_errors()
def write_exam(record: ExamRecord) -> bytes:
    """The content of a .pcg file: the sound without loss, the results, and the person's details.

    Args:
        record: The exam, from `ExamRecord.of` or `read_exam`.

    Returns:
        The bytes of the file, which docs/exam-file.md describes.

    Raises:
        PcgError: With the code too_large or too_long, for an exam that `read_exam` would refuse for its size.

    Examples:
        >>> pcgweb.write_exam(pcgweb.ExamRecord.of(pcgweb.Exam.of([])))[:2]
        b'PK'
    """
    takes, unread = record.exam.takes, record.exam.unread
    if len(takes) > MAX_TAKES or len(unread) > MAX_UNREAD:
        raise PcgError(
            "too_large",
            english(
                "An exam file holds up to {max_takes} recordings and {max_unread} unread files, and this "
                "exam has {takes} and {unread}. Leave some out.",
                max_takes=MAX_TAKES,
                max_unread=MAX_UNREAD,
                takes=len(takes),
                unread=len(unread),
            ),
        )
    too_large = PcgError(
        "too_large",
        english("These recordings are too large for one exam file. Trim them: 30 seconds each are enough."),
    )
    sizes = [len(take.recording.samples) for take in takes]
    if sum(sizes) > _MAX_EXAM_SAMPLES or max(sizes, default=0) > MAX_SAMPLES:
        raise too_large
    members: dict[str, bytes] = {}
    stored = []
    for number, take in enumerate(takes, 1):
        check_duration(take.recording.duration_s)
        extension, content = stored_audio.pack(take.recording)
        path = f"audio/{number}-{take.analysis.position or 'unplaced'}.{extension}"
        members[path] = content
        audio = StoredAudio(path=path, rate_hz=take.recording.rate_hz, samples=len(take.recording.samples))
        file_name = take.file and writable(take.file)
        stored.append(StoredTake(file=file_name, recorded=take.recorded, audio=audio, analysis=take.analysis))
    index = StoredExam(
        format_version=FORMAT_VERSION,
        written_by=f"pcgweb {__version__}",
        created=record.created,
        analysed=record.analysed,
        simulated=record.simulated,
        person=record.person,
        models=record.model_hashes,
        summary=record.exam.summary,
        recordings=tuple(stored),
        unread=tuple(
            StoredUnread(
                file=each.file and writable(each.file),
                position=each.position,
                code=each.code,
                message=writable(each.message),
            )
            for each in unread
        ),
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


@memory_errors()
def read_exam(source: Source) -> ExamRecord:
    """The exam with its stored results; no model is run.

    Args:
        source: A path, bytes, or a file that is open for binary reading.

    Returns:
        The sound, the results and the person's details, as they were written.

    Raises:
        PcgError: With the code not_found, empty, too_large, too_long, bad_exam, newer_exam or out_of_memory.

    Examples:
        >>> record = pcgweb.ExamRecord.of(pcgweb.Exam.of([]), person=pcgweb.Person(age_years=7))
        >>> pcgweb.read_exam(pcgweb.write_exam(record)).person.age_years
        7.0
    """
    data = read_source(source)
    archive = Archive(data) if data.startswith(b"PK") else None
    if archive is None or _INDEX not in archive.names:
        raise PcgError("bad_exam", english("This is not an exam file. Choose a .pcg file that pcgweb saved."))
    index = _parse(archive.read(_INDEX, _MAX_INDEX_BYTES))
    if sum(take.audio.samples for take in index.recordings) > _MAX_EXAM_SAMPLES:
        raise PcgError(
            "too_large", english("The sound in this exam file unpacks to more than an exam can hold.")
        )
    takes = []
    for take in index.recordings:
        check_duration(take.analysis.duration_s)
        samples = stored_audio.unpack(archive, take.audio)
        recording = Recording(samples, take.audio.rate_hz, take.analysis.warnings, recorded=take.recorded)
        takes.append(Take(recording, take.analysis, take.file))
    exam = Exam(tuple(takes), index.summary, tuple(Unread(**dict(each)) for each in index.unread))
    return ExamRecord(exam, index.person, index.simulated, index.created, index.models, index.analysed)


def _is_oversized(text: bytes) -> bool:
    return (
        len(text) > _MAX_INDEX_BYTES
        or text.count(b",") > _MAX_INDEX_VALUES
        or text.count(b"{") > _MAX_INDEX_OBJECTS
    )


def _parse(text: bytes) -> StoredExam:
    if _is_oversized(text):
        raise PcgError(
            "too_large", english("{name} in this exam file holds more than an exam can.", name=_INDEX)
        )
    # The version comes first: a later one may have any other shape.
    version = None
    with suppress(ValueError, RecursionError, AttributeError):
        version = json.loads(text).get("format_version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise PcgError(
            "newer_exam",
            english(
                "This exam file has format version {version}, newer than this release reads "
                "({format_version}). Upgrade pcgweb to open it.",
                version=version,
                format_version=FORMAT_VERSION,
            ),
        )
    try:
        return StoredExam.model_validate_json(text)
    except ValidationError as error:
        place = error.errors(include_url=False, include_context=False, include_input=False)[0]["loc"]
        raise refusal(
            english(
                "This exam file is damaged: {name} has a missing or wrong {field!r}.",
                name=_INDEX,
                field=place[0],
            )
            if place
            else english("This exam file is damaged: {name} is unreadable.", name=_INDEX)
        ) from None
