"""What an invited person can do with their link."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from pcgweb.clinic import intake, limits
from pcgweb.clinic.access import Call, unchecked
from pcgweb.clinic.records import (
    VISITS,
    AnyRow,
    find_visit,
    inviter,
    read_exam_file,
    read_reply,
    summarize_visit,
    update_visit,
)
from pcgweb.clinic.store.schema import visits
from pcgweb.clinic.store.store import Store
from pcgweb.clinic.tokens import token_hash
from pcgweb.clinic.values import InvitedStatus, Status, utc
from pcgweb.errors import PcgError
from pcgweb.exam.file import read_exam
from pcgweb.exam.record import ExamRecord
from pcgweb.export.reply import Reply
from pcgweb.language import english

# 128 bits in base64.
_MIN_BROWSER_CHARS = 22


class Invited:
    """`invite` is the token in the link. `browser` is one from `new_token`, which the browser keeps.

    The page makes the browser's token before the link is claimed, so a claim whose answer got lost can be
    repeated. One browser may claim several links, as a parent does for their children. Every call raises a
    PcgError with the code bad_invitation if the link does not work, or is another browser's.
    """

    def __init__(self, store: Store) -> None:
        self._store = store

    def look(self, invite: str, browser: str | None = None) -> InvitedStatus:
        """The state of a link, which this does not use up. Until it is claimed, nothing personal is given."""
        with self._visit(invite, browser, unclaimed=True) as (call, row):
            if row.browser_hash:
                call.log("view_status", row.id)
            return _status(call, row)

    def claim(self, invite: str, browser: str) -> InvitedStatus:
        """Ties the link to this browser. Call it on a person's action alone, never on a page's loading."""
        if len(browser or "") < _MIN_BROWSER_CHARS:
            raise _bad_invitation()
        with self._visit(invite, browser, unclaimed=True) as (call, row):
            update_visit(call, row.id, browser_hash=token_hash(browser))
            call.log("view_status" if row.browser_hash else "claim_invitation", row.id)
            return _status(call, find_visit(call, row.id))

    def status(self, invite: str, browser: str, *, seen: InvitedStatus | None = None) -> InvitedStatus:
        """As `look`, for a claimed link. Polling passes what it has `seen`, so that only news is logged."""
        with self._visit(invite, browser) as (call, row):
            if (status := _status(call, row)) != seen:
                call.log("view_status", row.id)
            return status

    def send(self, invite: str, browser: str, record: ExamRecord) -> InvitedStatus:
        """Stores an exam, and claims the link if nobody has. When this returns, the exam is on the disk.

        Sending the same exam again is safe, and stores nothing more. The clinic analyses the sound itself.
        A retake needs only the positions that were asked for: the others are kept from the exam before.

        Raises:
            PcgError: With the code empty, too_large, too_many_attempts, already_sent, same_exam, disk_full
                or database_lost. After the last two, send it again.
        """
        self.claim(invite, browser)
        with self._visit(invite, browser) as (call, row):
            call.count_attempt(f"send {row.id}", limits.SENDS_PER_VISIT)
            earlier = intake.before_retake(call, row)
        submission = intake.prepare(self._store, record, earlier)
        with self._visit(invite, browser) as (call, row):
            intake.receive(call, row, submission, is_open=row.status == Status.INVITED)
            return _status(call, find_visit(call, row.id))

    def answered(self, invite: str, browser: str) -> tuple[ExamRecord, Reply]:
        """The latest exam and the signed reply to it, for the person's PDF.

        Raises:
            PcgError: With the code no_reply, until it is signed.
        """
        with self._visit(invite, browser) as (call, row):
            if (reply := read_reply(call, row.exam_id)) is None:
                raise PcgError(
                    "no_reply", english("The clinic has not replied yet. Open this link again later.")
                )
            content = read_exam_file(call, row.exam_id)
            call.log("view_exam", row.id)
        return read_exam(content), reply

    def share_live(self, invite: str, browser: str, link: str | None) -> None:
        """Offers the listener's link to the clinic for 30 seconds: repeat it while sharing. None ends it.

        Raises:
            PcgError: With the code bad_call, for a link that is no web address.
        """
        if link is not None and (
            len(link) > limits.MAX_LINK_CHARS or not re.fullmatch(r"(https?://|/?\?)[!-~]+", link)
        ):
            raise PcgError("bad_call", "The link for listening live is not a web address.")  # not translated
        with self._visit(invite, browser) as (call, row):
            stored = self._store.encrypt_json(link, f"live {row.id}") if link else None
            update_visit(
                call, row.id, live_link=stored, live_until=call.now + limits.LIVE_S if link else None
            )
            if bool(link) != ((row.live_until or 0) > call.now):
                call.log("start_sharing" if link else "stop_sharing", row.id)

    @contextmanager
    def _visit(
        self, invite: str, browser: str | None, *, unclaimed: bool = False
    ) -> Iterator[tuple[Call, AnyRow]]:
        with unchecked(self._store, "invited") as call:
            query = VISITS.where(visits.c.invite_hash == token_hash(invite), visits.c.expires > call.now)
            row = call.connection.execute(query.with_for_update(of=visits)).first()
            if row is None or not (
                row.browser_hash == token_hash(browser or "") if row.browser_hash else unclaimed
            ):
                raise _bad_invitation()
            yield call, row


def _status(call: Call, row: AnyRow) -> InvitedStatus:
    visit, claimed = summarize_visit(call, row), bool(row.browser_hash)
    return InvitedStatus(
        clinician=inviter(call, row),
        status=visit.status,
        claimed=claimed,
        can_send=visit.status is Status.INVITED,
        expires=utc(row.expires),
        name=visit.name if claimed else None,
        received=visit.received if claimed else None,
        reply=read_reply(call, row.exam_id) if claimed else None,
        next_step=visit.next_step if claimed else None,
    )


def _bad_invitation() -> PcgError:
    return PcgError(
        "bad_invitation",
        english(
            "This link does not work. It may have expired, been withdrawn, or been used in another browser. "
            "Ask the clinic for a new one."
        ),
    )
