"""A clinician's reply: drafted, then signed."""

from dataclasses import asdict

from pydantic import TypeAdapter
from sqlalchemy import select

from pcgweb.clinic import limits
from pcgweb.clinic.access import Call, signed_in
from pcgweb.clinic.intake import extended_expiry
from pcgweb.clinic.records import AnyRow, find_visit, status_columns, update_visit
from pcgweb.clinic.store.schema import exams
from pcgweb.clinic.store.store import Store
from pcgweb.clinic.values import Draft, Status, utc
from pcgweb.errors import PcgError
from pcgweb.exam.record import writable
from pcgweb.export.reply import Outcome, Reply
from pcgweb.language import english
from pcgweb.recording import Position

_DRAFT = TypeAdapter(Draft)


class Reviews:
    """Each call takes the `version` that the clinician opened, and gives the next one.

    It raises a PcgError with the code conflict if another clinician's change or a new exam came between,
    no_exam, already_signed (a signed reply is final), or bad_reply.
    """

    def __init__(self, store: Store) -> None:
        self._store = store

    def save_draft(self, session: str, visit: str, draft: Draft, *, version: int) -> int:
        """Keeps an unfinished reply. Other clinicians see it, and the person does not."""
        with signed_in(self._store, session) as call:
            row = _reviewable(call, visit, draft, version)
            assert call.user
            saved = {"draft": asdict(draft) | {"advice": writable(draft.advice)}, "by": call.user.full_name}
            stored = self._store.encrypt_json(saved, f"draft {row.exam_id}")
            call.connection.execute(exams.update().filter_by(id=row.exam_id).values(draft=stored))
            update_visit(call, visit, version=version + 1, changed=call.now)
            call.log("save_draft", visit)
        return version + 1

    def sign(self, session: str, visit: str, draft: Draft, *, version: int) -> int:
        """Signs the reply, which the person then sees. It needs a finding or advice."""
        return self._sign(
            session, visit, draft, version, Outcome.REFER if draft.refer else Outcome.NO_REFERRAL
        )

    def ask_retake(self, session: str, visit: str, draft: Draft, *, version: int) -> int:
        """Signs a request to record `draft.retake` again, or all positions. The link then takes an exam."""
        return self._sign(session, visit, draft, version, Outcome.RETAKE)

    def _sign(self, session: str, visit: str, draft: Draft, version: int, outcome: Outcome) -> int:
        retake = outcome is Outcome.RETAKE
        with signed_in(self._store, session) as call:
            row = _reviewable(call, visit, draft, version)
            if not (retake or draft.findings or draft.advice.strip()):
                raise PcgError(
                    "bad_reply", english("This reply is empty. Record a finding or write advice first.")
                )
            assert call.user
            reply = Reply(
                clinician=call.user.full_name,
                signed=utc(call.now),
                outcome=outcome,
                findings=draft.findings,
                advice=writable(draft.advice.strip()),
                retake=tuple(each for each in Position if retake and each in (draft.retake or Position)),
            )
            stored = self._store.key.encrypt(reply.model_dump_json().encode(), f"reply {row.exam_id}")
            call.connection.execute(exams.update().filter_by(id=row.exam_id).values(reply=stored, draft=None))
            update_visit(
                call,
                visit,
                **status_columns(Status.INVITED if retake else Status.REVIEWED, call.now),
                outcome=outcome.value,
                version=version + 1,
                expires=extended_expiry(call, row),
            )
            call.log("ask_retake" if retake else "sign_reply", visit)
        return version + 1


def read_draft(call: Call, exam: str | None) -> tuple[Draft | None, str | None]:
    """The draft, and who saved it."""
    if not (stored := call.connection.scalar(select(exams.c.draft).filter_by(id=exam))):
        return None, None
    saved = call.store.decrypt_json(stored, f"draft {exam}")
    return _DRAFT.validate_python(saved["draft"]), saved["by"]


def _reviewable(call: Call, visit: str, draft: Draft, version: int) -> AnyRow:
    row = find_visit(call, visit)
    if row.version != version:
        raise PcgError(
            "conflict",
            english(
                "This visit has changed since you opened it, so your reply was not saved. "
                "Open it again to see the other clinician's reply or the new exam."
            ),
        )
    if row.exam_id is None:
        raise PcgError("no_exam", english("This visit has no exam yet."))
    if row.outcome:
        raise PcgError("already_signed", english("The reply to this exam is signed, and cannot be changed."))
    if len(draft.advice) > limits.MAX_ADVICE_CHARS:
        raise PcgError(
            "bad_reply",
            english("Advice can have up to {most} characters. Shorten it.", most=limits.MAX_ADVICE_CHARS),
        )
    return row
