"""Signing in by OpenID Connect. Authlib speaks the protocol, and the clinic decides who is a user."""

import logging
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from pydantic import HttpUrl, SecretStr, ValidationError
from pydantic_settings import BaseSettings, SettingsConfigDict
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response
from starlette.routing import Route

from pcgweb import clinic
from pcgweb.errors import PcgError
from pcgweb.language import translatable
from pcgweb.language.catalogue import offered
from pcgweb.settings import PREFIX, load_settings
from pcgweb.ui.clinic import cookies
from pcgweb.ui.state.language import PARAMETER

START_PATH = "_clinic/oidc"
# By the code in the address, which anyone can write and so must carry no words of its own.
PROBLEMS = {
    "provider": translatable("The sign-in service did not confirm who you are. Try again."),
    "unverified": translatable("The sign-in service has not verified the email address of this account."),
    "unknown_user": translatable(
        "This account is not a user of the clinic. Ask whoever runs the server to add it."
    ),
    "clinic": translatable("The clinic could not sign you in. Try again."),
}

_CALLBACK_PATH = "_clinic/oidc-callback"
_ATTEMPT_COOKIE = "pcgweb_oidc"
_ATTEMPT_S = 600
# The shipped nginx waits five seconds for an answer.
_WAIT_S = 4

_log = logging.getLogger(__name__)


class _Provider(BaseSettings):
    model_config = SettingsConfigDict(env_prefix=f"{PREFIX}OIDC_", env_ignore_empty=True, frozen=True)

    issuer: HttpUrl
    client_id: str
    client_secret: SecretStr


def routes() -> list[Route]:
    """None unless a provider is set."""
    if _provider() is None:
        return []
    if not find_spec("authlib"):
        raise PcgError("bad_setting", "OpenID Connect needs Authlib: install pcgweb[oidc].")  # not translated
    return [
        Route(f"{cookies.ROUTE_PREFIX}/oidc", _start),
        Route(f"{cookies.ROUTE_PREFIX}/oidc-callback", _finish),
    ]


def is_offered() -> bool:
    return cookies.are_served() and _provider() is not None


@cache
def _provider() -> _Provider | None:
    try:
        return _Provider()
    except ValidationError as error:
        faults = error.errors()
        if [fault["type"] for fault in faults] == ["missing"] * len(_Provider.model_fields):
            return None
        name = f"{PREFIX}OIDC_{str(faults[0]['loc'][0]).upper()}"
        message = f"{name} is missing or wrong. Mend it and start the server again."  # not translated
        # Not chained: pydantic's own message quotes the secret.
        raise PcgError("bad_setting", message) from None


@cache
def _client() -> Any:
    # Authlib's client for Starlette rests on httpx, whose use it has deprecated. Streamlit brings requests.
    base = import_module("authlib.integrations.base_client")
    session = import_module("authlib.integrations.requests_client").OAuth2Session
    client = type("client", (base.OAuth2Mixin, base.OpenIDMixin, base.BaseApp), {"client_cls": session})
    provider = _provider()
    assert provider
    return client(
        framework=None,
        client_id=provider.client_id,
        client_secret=provider.client_secret.get_secret_value(),
        server_metadata_url=f"{str(provider.issuer).rstrip('/')}/.well-known/openid-configuration",
        client_kwargs={"scope": "openid email", "code_challenge_method": "S256", "default_timeout": _WAIT_S},
    )


def _start(request: Request) -> Response:
    try:
        # The provider's own sign-in would otherwise outlast the clinic's limits, and a sign-out.
        attempt = _client().create_authorization_url(_callback_url(request), prompt="login")
    except Exception as error:
        return _in_language(_provider_failed(error), request.query_params.get(PARAMETER, ""))
    response = RedirectResponse(attempt["url"], status_code=303, headers={"cache-control": "no-store"})
    kept = ".".join(attempt[name] for name in ("state", "nonce", "code_verifier"))
    kept += f".{offered(request.query_params.get(PARAMETER, '')) or ''}"
    response.set_cookie(
        _ATTEMPT_COOKIE, kept, _ATTEMPT_S, secure=cookies.is_https(request), httponly=True, samesite="lax"
    )
    return response


def _finish(request: Request) -> Response:
    attempt, _, language = request.cookies.get(_ATTEMPT_COOKIE, "").rpartition(".")
    response = _in_language(_signed_in(request, attempt.split(".")), language)
    response.delete_cookie(_ATTEMPT_COOKIE, secure=cookies.is_https(request), httponly=True)
    return response


def _in_language(back: Response, language: str) -> Response:
    if code := offered(language):
        back.headers["location"] += f"&{PARAMETER}={code}"
    return back


def _signed_in(request: Request, attempt: list[str]) -> Response:
    answer = request.query_params
    # Only the browser that began an attempt may end it, or a link could sign someone in as another.
    if len(attempt) != 3 or not all(attempt) or answer.get("state") != attempt[0] or "code" not in answer:
        return _back("provider")
    _, nonce, verifier = attempt
    try:
        tokens = _client().fetch_access_token(
            _callback_url(request), code=answer["code"], code_verifier=verifier
        )
        claims = dict(_client().parse_id_token(tokens, nonce))
    except Exception as error:
        return _provider_failed(error)
    if claims.get("email_verified") is not True or not isinstance(claims.get("email"), str):
        return _back("unverified")
    try:
        token = clinic.open_clinic().accounts.sign_in_verified(
            claims["email"], issuer=claims["iss"], subject=claims["sub"], issued_s=claims["iat"]
        )
    except PcgError as error:
        return _back(error.code if error.code in PROBLEMS else "clinic")
    response = _back()
    cookies.set_sign_in(request, response, token)
    return response


def _callback_url(request: Request) -> str:
    here = str(request.url.replace(query="")).rpartition("/_clinic/")[0]
    return f"{str(load_settings().public_url or here).rstrip('/')}/{_CALLBACK_PATH}"


def _provider_failed(error: Exception) -> Response:
    # The network, the protocol and the token's checks each have errors of their own, which may quote a claim.
    _log.warning("A sign-in by OpenID Connect failed: %s", type(error).__name__)  # not translated
    return _back("provider")


def _back(problem: str = "") -> Response:
    return RedirectResponse(f"../?clinic{f'&problem={problem}' if problem else ''}", status_code=303)
