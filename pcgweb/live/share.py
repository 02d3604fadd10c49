"""One shared exam: who has asked to listen, who may, and for how long."""

import base64
import hmac
import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from enum import StrEnum

from pcgweb.errors import PcgError
from pcgweb.language import english
from pcgweb.live.heart import RATE_HZ, HeartFeed
from pcgweb.live.listener import Listener, PositionRequest, Standing, checked_name
from pcgweb.live.snapshot import Snapshot
from pcgweb.live.status import Sound
from pcgweb.live.tokens import digest, new_token
from pcgweb.live.voice import VoiceMixer
from pcgweb.recording import Position

MAX_LISTENERS = 3
MAX_WAITING = 3
MAX_JOINS_A_MINUTE = 6
# How long the person's tab may be gone. Sending the link takes a phone away from the page for minutes.
GRACE_S = 60
GRACE_UNHEARD_S = 300
# A forgotten tab must not hold one of the server's few shares.
UNATTENDED_S = 1800
LISTENER_AWAY_S = 600
WAITING_AWAY_S = 30
_MOST_READ_S = 4

ENDED = english("This link does not work. Sharing has ended, or the link is incomplete. Ask for a new one.")


class Ending(StrEnum):
    STOPPED = "stopped"
    PERSON_GONE = "person_gone"
    UNATTENDED = "unattended"


class Share:
    """Called from the threads of the person, the listeners and WebRTC.

    Args:
        key_digest: Of the key with which the person's tab takes the share up again.
        session: The person's.
        connected: Whether a session's tab is there.
    """

    def __init__(
        self,
        key_digest: bytes,
        session: str,
        connected: Callable[[str], bool],
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self.session = session
        self.ending: Ending | None = None
        self.webrtc_blocked = False
        self.heart = HeartFeed(clock)
        self.voice = VoiceMixer(lambda: self.heart.recording)
        self._key_digest = key_digest
        self._connected = connected
        self._clock = clock
        self._lock = threading.RLock()
        self._listeners: tuple[Listener, ...] = ()
        self._snapshot = Snapshot()
        self._joins: deque[float] = deque(maxlen=MAX_JOINS_A_MINUTE)
        self._seen_at = self._attended_at = clock()

    @property
    def waiting(self) -> list[Listener]:
        return [listener for listener in self._listeners if listener.standing is Standing.WAITING]

    @property
    def allowed(self) -> list[Listener]:
        return [listener for listener in self._listeners if listener.standing is Standing.ALLOWED]

    @property
    def person_present(self) -> bool:
        return self._connected(self.session)

    def is_present(self, listener: Listener) -> bool:
        return self._connected(listener.session)

    def belongs_to(self, session: str) -> bool:
        return self.ending is None and session == self.session

    def serves(self, listener: Listener, session: str) -> bool:
        """The check behind all that a listener sees and hears."""
        return listener in self.allowed and listener.session == session and self.is_present(listener)

    def resume(self, key: str, session: str) -> bool:
        """Hand the share to the person's new session, as after a reload."""
        with self._lock:
            if self.ending or not hmac.compare_digest(digest(key), self._key_digest):
                return False
            self.session, self._seen_at = session, self._clock()
            self.heart.on_silence()
            return True

    def publish(self, snapshot: Snapshot) -> None:
        with self._lock:
            if self.ending:
                return
            before, self._snapshot = self._snapshot.takes, snapshot.after(self._snapshot)
            for listener in self._listeners:
                asked = listener.request and listener.request.position
                if asked and snapshot.takes.get(asked) is not before.get(asked):
                    listener.request = None

    def allow(self, listener: Listener) -> None:
        with self._lock:
            if listener not in self.waiting:
                return
            if len(self.allowed) >= MAX_LISTENERS:
                raise PcgError(
                    "busy",
                    english("At most {count} people can listen. Remove one first.", count=MAX_LISTENERS),
                )
            listener.first_sample, listener.standing = self.heart.end, Standing.ALLOWED

    def dismiss(self, listener: Listener) -> None:
        """Decline one who waits, or remove one who listens."""
        with self._lock:
            self._drop(listener, Standing.REMOVED if listener in self.allowed else Standing.DECLINED)

    def answer_request(self, listener: Listener, *, accepted: bool) -> None:
        with self._lock:
            if listener.request:
                listener.request = None if accepted else replace(listener.request, declined=True)

    def end(self, ending: Ending = Ending.STOPPED) -> None:
        with self._lock:
            self.ending = self.ending or ending
            for listener in self._listeners:
                self._drop(listener, Standing.GONE)
            self._snapshot = Snapshot()
            self.heart.close()

    def ask_to_join(self, name: str, session: str) -> tuple[Listener, str]:
        """The waiting listener, and the key with which their tab comes back."""
        name = checked_name(name)
        with self._lock:
            now = self._clock()
            if self.ending:
                raise PcgError("ended", ENDED)
            if len(self._joins) == MAX_JOINS_A_MINUTE and now - self._joins[0] < 60:
                raise PcgError(
                    "busy", english("There have been too many requests to join. Try again in a minute.")
                )
            if len(self.waiting) >= MAX_WAITING:
                raise PcgError("busy", english("Others are waiting for an answer. Try again in a minute."))
            self._joins.append(now)
            key = new_token()
            listener = Listener(name, digest(key), session, now)
            self._listeners += (listener,)
            return listener, key

    def rejoin(self, key: str, session: str) -> Listener | None:
        """The listener with this key, who is from now on served in this session alone."""
        with self._lock:
            for listener in self._listeners:
                if hmac.compare_digest(digest(key), listener.key_digest):
                    listener.session, listener.seen_at = session, self._clock()
                    return listener
        return None

    def leave(self, listener: Listener) -> None:
        with self._lock:
            self._drop(listener, Standing.GONE)

    def snapshot_for(self, listener: Listener, session: str) -> Snapshot | None:
        with self._lock:
            return self._snapshot if self.serves(listener, session) else None

    def sound_for(self, listener: Listener, session: str, start: int) -> tuple[Sound, int] | None:
        """The next of the heart sound from sample `start` on, and the sample that follows it."""
        with self._lock:
            if not self.serves(listener, session):
                return None
            oldest = max(listener.first_sample, self.heart.oldest)
            start, pcm = self.heart.read(max(start, oldest), _MOST_READ_S * RATE_HZ)
        return Sound(start=start, pcm=base64.b64encode(pcm).decode(), oldest=oldest), start + len(pcm) // 2

    def request(self, listener: Listener, session: str, position: Position) -> None:
        """Ask for a position, or for its retake. This replaces the listener's earlier request."""
        with self._lock:
            if self.serves(listener, session):
                listener.request = PositionRequest(position, retake=position in self._snapshot.takes)

    def expire(self) -> None:
        """Let go of whoever has been away too long. Call it every second or so."""
        with self._lock:
            now = self._clock()
            for listener in self._listeners:
                allowed = listener.standing is Standing.ALLOWED
                if self.is_present(listener):
                    listener.seen_at = now
                    self._attended_at = now if allowed else self._attended_at
                elif now - listener.seen_at > (LISTENER_AWAY_S if allowed else WAITING_AWAY_S):
                    self._drop(listener, Standing.GONE)
            if self.person_present:
                self._seen_at = now
            if now - self._seen_at > (GRACE_S if self.allowed else GRACE_UNHEARD_S):
                self.end(Ending.PERSON_GONE)
            elif now - self._attended_at > UNATTENDED_S:
                self.end(Ending.UNATTENDED)

    def _drop(self, listener: Listener, standing: Standing) -> None:
        if listener in self._listeners:
            listener.standing, listener.request = standing, None
            self._listeners = tuple(other for other in self._listeners if other is not listener)
