"""Reviewed exams as a manifest for `pcgweb train`, labelled by the clinicians and without names."""

import csv
from pathlib import Path

from sqlalchemy import select

from pcgweb.audio.encode import encode
from pcgweb.clinic.access import OPERATOR, signed_in
from pcgweb.clinic.records import read_exam_file, read_reply
from pcgweb.clinic.store.schema import exams, visits
from pcgweb.clinic.store.store import Store
from pcgweb.errors import PcgError
from pcgweb.exam.exam import Take
from pcgweb.exam.file import read_exam
from pcgweb.exam.record import ExamRecord
from pcgweb.export.reply import Finding, Reply

_LABELS = {Finding.NO_MURMUR: "normal", Finding.MURMUR: "murmur"}


def export(store: Store, folder: Path) -> int:
    try:
        if folder.exists() and any(folder.iterdir()):
            raise PcgError("bad_call", f"The folder {folder} is not empty. Name a new one.")  # not translated
        if not (rows := _write_recordings(store, folder)):
            raise PcgError(
                "empty",
                "No real recording has a signed finding yet. "
                "Simulated exams are not exported.",  # not translated
            )
        with (folder / "manifest.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows([("subject", "position", "file", "label", "age"), *rows])
    except OSError as error:
        message = f"{folder} cannot be written: {error.strerror}."  # not translated
        raise PcgError("not_written", message) from None
    return len(rows)


def _write_recordings(store: Store, folder: Path) -> list[tuple[object, ...]]:
    with signed_in(store, OPERATOR) as call:
        query = select(exams.c.id, exams.c.visit_id, visits.c.person_id).join_from(exams, visits)
        signed = call.connection.execute(
            query.where(exams.c.reply.is_not(None)).order_by(exams.c.received)
        ).all()
    rows: list[tuple[object, ...]] = []
    for exam, visit, person in signed:
        with signed_in(store, OPERATOR) as call:
            if (reply := read_reply(call, exam)) is None:
                continue
            content = read_exam_file(call, exam)
            call.log("export_training_data", visit)
        record = read_exam(content)
        age = None if record.person.age_years is None else f"{record.person.age_years:.2f}"
        for number, (take, label) in enumerate(_labelled(record, reply), 1):
            file = f"{exam}-{number}-{take.analysis.position}.wav"
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            (folder / file).write_bytes(encode(take.recording, "wav-float"))
            # The person is the subject, so that two of their visits never fall on both sides of a split.
            rows.append((f"person-{person}", take.analysis.position, file, label, age))
    return rows


def _labelled(record: ExamRecord, reply: Reply) -> list[tuple[Take, str]]:
    """Without what the clinician could not judge or wants again, and without copies of one sound."""
    left_out = (None, *reply.retake, *record.exam.summary.repeated)
    return [
        (take, _LABELS[finding])
        for take in (() if record.simulated else record.exam.takes)
        for position, finding in reply.findings.items()
        if position is take.analysis.position and position not in left_out and finding in _LABELS
    ]
