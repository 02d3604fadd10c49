"""The STUN and TURN servers that the host set, with credentials that are always fresh."""

import base64
import hmac
import json
import logging
import secrets
import time
import urllib.request
from functools import lru_cache
from http.client import HTTPException

from pydantic import Field

from pcgweb.capture.messages import IceServer
from pcgweb.recording import Value
from pcgweb.settings import Settings

_LOG = logging.getLogger(__name__)
_TIMEOUT_S = 3


class _Issued(Value):
    servers: tuple[IceServer, ...] | IceServer = Field(alias="iceServers")


def ice_servers(settings: Settings, now_s: float | None = None) -> tuple[IceServer, ...]:
    """None by default, so that no third party learns of a visitor."""
    now_s = time.time() if now_s is None else now_s
    servers = [IceServer(urls=list(settings.stun_urls))] if settings.stun_urls else []
    if settings.turn_urls:
        username, credential = _login(settings, now_s)
        servers.append(IceServer(urls=list(settings.turn_urls), username=username, credential=credential))
    if settings.turn_credentials_url:
        try:
            servers += _issued(settings, int(now_s // (settings.turn_ttl_s / 2)))
        except (OSError, HTTPException, ValueError) as error:
            # The error's text can quote the address or the answer, and either can hold a secret.
            cause = getattr(error, "code", type(error).__name__)
            _LOG.warning("The TURN credential service gave no credentials (%s).", cause)  # not translated
    return tuple(servers)


def _login(settings: Settings, now_s: float) -> tuple[str | None, str | None]:
    if settings.turn_secret is None:
        password = settings.turn_password
        return settings.turn_username, password.get_secret_value() if password else None
    # coturn's use-auth-secret: the name holds the time of expiry, and the password signs the name.
    # It counts a user's quota by what follows the colon, so each connection is a user of its own.
    username = f"{round(now_s) + settings.turn_ttl_s}:{secrets.token_hex(8)}"
    signature = hmac.digest(settings.turn_secret.get_secret_value().encode(), username.encode(), "sha1")
    return username, base64.b64encode(signature).decode()


@lru_cache(maxsize=1)
def _issued(settings: Settings, _half_life: int) -> tuple[IceServer, ...]:
    """Asked for again in each half of their life, so that those handed out have at least half left."""
    request = urllib.request.Request(
        str(settings.turn_credentials_url),
        json.dumps({"ttl": settings.turn_ttl_s}).encode(),
        {"Content-Type": "application/json", "User-Agent": "pcgweb"},
    )
    if token := settings.turn_credentials_token:
        secret = token.get_secret_value()
        request.add_unredirected_header("Authorization", f"Bearer {secret}")  # not translated
    with urllib.request.urlopen(request, timeout=_TIMEOUT_S) as response:
        servers = _Issued.model_validate_json(response.read(100_000)).servers
    return (servers,) if isinstance(servers, IceServer) else servers
