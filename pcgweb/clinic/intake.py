"""Takes an exam in: checks its size, analyses it anew, and stores it once."""

import hashlib
from dataclasses import dataclass, replace

import numpy as np
from sqlalchemy import select

from pcgweb.analysis import analyze
from pcgweb.clinic import limits
from pcgweb.clinic.access import Call
from pcgweb.clinic.records import AnyRow, read_exam_file, status_columns, update_visit
from pcgweb.clinic.store.schema import exam_files, exams
from pcgweb.clinic.store.store import Store
from pcgweb.clinic.tokens import new_id
from pcgweb.clinic.values import Status
from pcgweb.errors import PcgError
from pcgweb.exam.exam import Exam
from pcgweb.exam.file import read_exam, write_exam
from pcgweb.exam.next_step import NextStep
from pcgweb.exam.record import ExamRecord
from pcgweb.exam.schema import MAX_TAKES
from pcgweb.export.reply import Outcome
from pcgweb.language import english
from pcgweb.recording import Position
from pcgweb.screening.findings import Verdict


@dataclass(frozen=True)
class Submission:
    """`digest` is the same for the same sound and details, whenever they are sent."""

    content: bytes
    digest: str
    verdict: Verdict
    next_step: NextStep


def before_retake(call: Call, visit: AnyRow) -> bytes | None:
    """The file of the exam that a retake was asked of, for `prepare`."""
    return read_exam_file(call, visit.exam_id) if visit.outcome == Outcome.RETAKE else None


def prepare(store: Store, sent: ExamRecord, earlier: bytes | None) -> Submission:
    """The slow part, which holds no lock.

    The results that come with the exam are dropped: anyone can edit them in an exam file, and the
    worklist's order rests on them.
    """
    if not sent.exam.takes:
        raise PcgError(
            "empty", english("This exam has no recording. Record at least one position, then send it.")
        )
    record = _completed(sent, read_exam(earlier)) if earlier else sent
    takes, models = record.exam.takes, store.settings.models
    too_large = PcgError(
        "too_large",
        english(
            "The clinic takes up to {recordings} recordings, {minutes} minutes of sound and {megabytes} MB "
            "in one exam. Trim the recordings to 30 seconds each.",
            recordings=MAX_TAKES,
            minutes=limits.MAX_EXAM_S // 60,
            megabytes=limits.MAX_EXAM_BYTES // 1_000_000,
        ),
    )
    if len(takes) > MAX_TAKES or sum(take.recording.duration_s for take in takes) > limits.MAX_EXAM_S:
        raise too_large
    analysed = [
        replace(take, analysis=analyze(take.recording, take.analysis.position, models=models))
        for take in takes
    ]
    exam = Exam.of(analysed, record.exam.unread)
    checked = ExamRecord.of(exam, person=record.person, simulated=record.simulated, models=models)
    content = write_exam(replace(checked, created=record.created))
    if len(content) > limits.MAX_EXAM_BYTES:
        raise too_large
    digest = hashlib.sha256(sent.person.model_dump_json().encode())
    for take in sent.exam.takes:
        digest.update(f"{take.analysis.position} {take.recording.rate_hz}".encode())
        digest.update(take.recording.samples.tobytes())
    return Submission(content, digest.hexdigest(), exam.summary.verdict, checked.advice.next_step)


def _completed(retake: ExamRecord, earlier: ExamRecord) -> ExamRecord:
    """With all that a retake leaves out, so that a murmur at another position stays in the answer."""
    new = retake.exam.takes
    positions = {take.analysis.position for take in new} - {None}
    kept = [
        take
        for take in earlier.exam.takes
        if take.analysis.position not in positions
        and not any(np.array_equal(take.recording.samples, each.recording.samples) for each in new)
    ]
    order = [*Position, None]
    takes = sorted([*new, *kept], key=lambda take: order.index(take.analysis.position))
    given = {name: value for name, value in retake.person if value not in (None, "", ())}
    return replace(
        retake,
        exam=replace(retake.exam, takes=tuple(takes)),
        person=earlier.person.model_copy(update=given),
        simulated=retake.simulated or (earlier.simulated and bool(kept)),
    )


def receive(call: Call, visit: AnyRow, submission: Submission, *, is_open: bool) -> None:
    """Makes this the latest exam of a locked visit, if it `is_open`. A repeat changes nothing."""
    digest = call.store.key.digest(f"exam {visit.id}", submission.digest)
    if known := call.connection.scalar(select(exams.c.id).filter_by(visit_id=visit.id, digest=digest)):
        if known == visit.exam_id and visit.status in (Status.RECEIVED, Status.REVIEWED):
            return
        raise PcgError(
            "same_exam", english("The clinic has these recordings already. Record again, then send.")
        )
    if not is_open:
        raise PcgError(
            "already_sent",
            english(
                "The clinic already has an exam for this visit. Ask for a new invitation to send another."
            ),
        )
    exam = new_id()
    result = {
        "received": call.now,
        "verdict": submission.verdict.value,
        "next_step": submission.next_step.value,
    }
    call.connection.execute(exams.insert(), {"id": exam, "visit_id": visit.id, "digest": digest, **result})
    content = call.store.key.encrypt(submission.content, f"exam {exam}")
    call.connection.execute(exam_files.insert(), {"exam_id": exam, "content": content})
    update_visit(
        call,
        visit.id,
        **status_columns(Status.RECEIVED, call.now, submission.next_step),
        **result,
        exam_id=exam,
        outcome=None,
        version=visit.version + 1,
        expires=extended_expiry(call, visit),
    )
    call.log("receive_exam", visit.id)


def extended_expiry(call: Call, visit: AnyRow) -> float | None:
    return max(visit.expires, call.now + limits.REPLY_DAYS * limits.DAY_S) if visit.invite_hash else None
