"""The clinic's two cookies. A script cannot set an HttpOnly cookie, so this is done over HTTP.

A cookie is only a token, which the pages check in every run.
"""

import threading

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from pcgweb import clinic
from pcgweb.errors import PcgError

SIGN_IN_COOKIE = "pcgweb_sign_in"
BROWSER_COOKIE = "pcgweb_browser"
# Beneath whatever path the host serves the app at.
ROUTE_PREFIX = "/{base:path}_clinic"

_TICKET_HEADER = "x-pcgweb-ticket"
# The longest that browsers allow. A reply may be read long after the exam.
_BROWSER_COOKIE_S = 400 * 24 * 3600

_served = threading.Event()


def routes() -> list[Route]:
    _served.set()
    return [Route(f"{ROUTE_PREFIX}/cookie", _exchange, methods=["POST", "DELETE"])]


def are_served() -> bool:
    """False under `streamlit run app.py`, which has no routes of ours."""
    return _served.is_set()


def set_sign_in(request: Request, response: Response, token: str) -> None:
    """It ends with the browser. The server holds the limits of time."""
    response.set_cookie(SIGN_IN_COOKIE, token, secure=is_https(request), httponly=True, samesite="strict")


class ClinicPages:
    """Gives a browser that opens an invitation its token, and keeps the clinic out of others' frames."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        request = Request(scope) if scope["type"] == "http" and scope["query_string"] else None
        if request is None or not {"clinic", "invite"} & request.query_params.keys():
            await self._app(scope, receive, send)
            return

        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers["cache-control"] = "no-store"
                headers["referrer-policy"] = "same-origin"
                headers["x-frame-options"] = "DENY"
                if "invite" in request.query_params:
                    headers.append("set-cookie", _browser_cookie(request))
            await send(message)

        await self._app(scope, receive, with_headers)


def _browser_cookie(request: Request) -> str:
    response = Response()
    response.set_cookie(
        BROWSER_COOKIE,
        request.cookies.get(BROWSER_COOKIE) or clinic.new_token(),
        max_age=_BROWSER_COOKIE_S,
        secure=is_https(request),
        httponly=True,
        # A strict cookie would not come with a link tapped in a messenger, and would then be replaced.
        samesite="lax",
    )
    return response.headers["set-cookie"]


def _exchange(request: Request) -> Response:
    """Trades a ticket for the cookie, so that the page's scripts never see a sign-in's token."""
    # Another site can neither add a header nor choose DELETE, so it cannot sign a browser in or out.
    response = Response(status_code=204, headers={"cache-control": "no-store"})
    if request.method == "DELETE":
        response.delete_cookie(SIGN_IN_COOKIE, secure=is_https(request), httponly=True, samesite="strict")
        return response
    if not ((ticket := request.headers.get(_TICKET_HEADER)) and clinic.has_clinic()):
        return Response(status_code=403)
    try:
        set_sign_in(request, response, clinic.open_clinic().accounts.redeem(ticket))
    except PcgError as error:
        return Response(status_code=403 if error.code == "signed_out" else 503)
    return response


def is_https(request: Request) -> bool:
    # Believed from any proxy: a false claim only makes the claimant's own cookie stricter.
    return "https" in (request.url.scheme, request.headers.get("x-forwarded-proto"))
