"""The exams that this server is sharing. They are in its memory alone."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache

from pcgweb.errors import PcgError
from pcgweb.hosting.cleanup import rare_full_collections
from pcgweb.hosting.streamlit_internals import is_connected
from pcgweb.language import english
from pcgweb.live.share import Share
from pcgweb.live.tokens import digest, new_token
from pcgweb.settings import load_settings

_EXPIRE_EVERY_S = 1.0
_CREATING = threading.Lock()


@dataclass(frozen=True)
class Ownership:
    """What only the person holds: the `token` of the link, and the `key` that resumes the share."""

    share: Share
    token: str = field(repr=False)
    key: str = field(repr=False)


class Registry:
    def __init__(
        self, limit: int, connected: Callable[[str], bool], clock: Callable[[], float] = time.monotonic
    ) -> None:
        self._limit = limit
        self._connected = connected
        self._clock = clock
        self._lock = threading.Lock()
        self._shares: dict[bytes, Share] = {}
        self._expiring = False

    def open(self, session: str) -> Ownership:
        with self._lock:
            self._expire()
            if len(self._shares) >= self._limit:
                raise PcgError(
                    "busy",
                    english(
                        "This server is sharing as many exams as it can. Try again in a few minutes, "
                        "or record now and send the exam file."
                    ),
                )
            token, key = new_token(), new_token()
            share = self._shares[digest(token)] = Share(digest(key), session, self._connected, self._clock)
            if not self._expiring:
                self._expiring = True
                threading.Thread(target=self._keep_expiring, name="pcgweb-shares", daemon=True).start()
            return Ownership(share, token, key)

    def find(self, token: str) -> Share | None:
        share = self._shares.get(digest(token))
        return share if share and not share.ending else None

    def resume(self, token: str, key: str, session: str) -> Ownership | None:
        share = self.find(token)
        return Ownership(share, token, key) if share and share.resume(key, session) else None

    def _expire(self) -> None:
        for share in self._shares.values():
            share.expire()
        self._shares = {name: share for name, share in self._shares.items() if not share.ending}

    def _keep_expiring(self) -> None:
        """Once every tab has gone, no page is left whose run could free the recordings."""
        with rare_full_collections():
            while True:
                time.sleep(_EXPIRE_EVERY_S)
                with self._lock:
                    self._expire()
                    if not self._shares:
                        self._expiring = False
                        return


def registry() -> Registry:
    with _CREATING:
        return _registry()


@cache
def _registry() -> Registry:
    return Registry(load_settings().max_shares, is_connected)
