"""Takes an exam in: checks its size, analyses it anew, and stores it once."""

import hashlib
from dataclasses import dataclass, replace

from sqlalchemy import select

from pcgweb.analysis import analyze
from pcgweb.clinic import limits
from pcgweb.clinic.access import Call
from pcgweb.clinic.records import AnyRow, status_columns, update_visit
from pcgweb.clinic.store.schema import exam_files, exams
from pcgweb.clinic.store.store import Store
from pcgweb.clinic.tokens import new_id
from pcgweb.clinic.values import Status
from pcgweb.errors import PcgError
from pcgweb.exam.exam import Exam
from pcgweb.exam.file import write_exam
from pcgweb.exam.next_step import NextStep
from pcgweb.exam.record import ExamRecord
from pcgweb.exam.schema import MAX_TAKES
from pcgweb.screening.findings import Verdict


@dataclass(frozen=True)
class Submission:
    """`digest` is the same for the same sound and details, whenever they are sent."""

    content: bytes
    digest: str
    verdict: Verdict
    next_step: NextStep


def prepare(store: Store, record: ExamRecord) -> Submission:
    """The slow part, which holds no lock.

    The results that come with the exam are dropped: anyone can edit them in an exam file, and the
    worklist's order rests on them.
    """
    takes, models = record.exam.takes, store.settings.models
    if not takes:
        raise PcgError("empty", "This exam has no recording. Record at least one position, then send it.")
    too_large = PcgError(
        "too_large",
        f"The clinic takes up to {MAX_TAKES} recordings, {limits.MAX_EXAM_S // 60} minutes of sound and "
        f"{limits.MAX_EXAM_BYTES // 1_000_000} MB in one exam. Trim the recordings to 30 seconds each.",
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
    digest = hashlib.sha256(record.person.model_dump_json().encode())
    for take in takes:
        digest.update(f"{take.analysis.position} {take.recording.rate_hz}".encode())
        digest.update(take.recording.samples.tobytes())
    return Submission(content, digest.hexdigest(), exam.summary.verdict, checked.advice.next_step)


def receive(call: Call, visit: AnyRow, submission: Submission, *, is_open: bool) -> None:
    """Makes this the latest exam of a locked visit, if it `is_open`. A repeat changes nothing."""
    digest = call.store.key.digest(f"exam {visit.id}", submission.digest)
    if known := call.connection.scalar(select(exams.c.id).filter_by(visit_id=visit.id, digest=digest)):
        if known == visit.exam_id and visit.status in (Status.RECEIVED, Status.REVIEWED):
            return
        raise PcgError("same_exam", "The clinic has these recordings already. Record again, then send.")
    if not is_open:
        raise PcgError(
            "already_sent",
            "The clinic already has an exam for this visit. Ask for a new invitation to send another.",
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
