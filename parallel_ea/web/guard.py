"""Who may ask (the page itself, from this machine or with the token), and how much they send."""

import hmac
import re
from hashlib import sha256
from ipaddress import ip_address

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

MOST_UPLOADED = 64 << 20
MOST_SENT = MOST_UPLOADED * 4 // 3 + (1 << 20)
"""Uploads come in Base64."""
HEADERS = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; frame-ancestors 'none'",
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def is_loopback(host: str) -> bool:
    try:
        return ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host.lower() == "localhost"


class Guard:
    """With a token any host name will do, since a foreign page that points at us lacks it."""

    def __init__(self, app: ASGIApp, token: str | None) -> None:
        self._app = app
        self._secret = _digest(token) if token else None
        # Cookies ignore ports, so two pages on one machine need two names.
        self._cookie = f"parallel-ea-{_digest(self._secret or '')[:8]}"

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(HEADERS)
            await send(message)

        answer = self._intercept(Request(scope)) if scope["type"] == "http" else None
        await (answer or self._app)(scope, receive, send_with_headers)

    def _intercept(self, request: Request) -> Response | None:
        headers = request.headers
        host = headers.get("host", "")
        if not self._secret and not is_loopback(re.sub(r":\d+$", "", host)):
            return PlainTextResponse("This page is served to this machine only.", 403)
        foreign_origin = headers.get("origin") not in (None, f"http://{host}", f"https://{host}")
        foreign_site = headers.get("sec-fetch-site") not in (None, "none", "same-origin")
        if foreign_origin or (foreign_site and request.scope["path"] != "/"):
            return PlainTextResponse("Other sites may not use this page.", 403)
        if self._secret and (answer := self._check_token(request, self._secret)):
            return answer
        if "transfer-encoding" in headers:
            return PlainTextResponse("A request must state its length.", 411)
        if int(headers.get("content-length", 0)) > MOST_SENT:
            return PlainTextResponse(f"The upload limit is {MOST_UPLOADED >> 20} MB.", 413)
        return None

    def _check_token(self, request: Request, secret: str) -> Response | None:
        """A token in the address is traded for a cookie, which keeps it out of the history."""
        if hmac.compare_digest(_digest(request.query_params.get("token", "")), secret):
            answer = RedirectResponse("/", 303)
            answer.set_cookie(self._cookie, secret, httponly=True, samesite="lax")
            return answer
        if hmac.compare_digest(request.cookies.get(self._cookie, "").encode(), secret.encode()):
            return None
        return PlainTextResponse("Open this page with its token: add /?token=... to it.", 401)


def _digest(text: str) -> str:
    return sha256(text.encode(errors="replace")).hexdigest()
