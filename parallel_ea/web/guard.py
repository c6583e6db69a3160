"""Who may ask (the page itself, with the token), and how much they send.

The page sends the token in a header. A cookie would also go to every other port of this machine,
where another account may listen.
"""

import hmac
from collections.abc import Container
from urllib.parse import unquote

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response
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
NO_TOKEN = (
    "Open the whole address that parallel-ea ui has printed in its terminal, token and all. "
    "An address from an earlier start no longer works."
)


class Guard:
    """All but the `public` paths need the token.

    Any host name will do, since a foreign page that points at us lacks it.
    """

    def __init__(self, app: ASGIApp, token: str, public: Container[str]) -> None:
        self._app, self._token, self._public = app, token, public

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
        foreign_origin = headers.get("origin") not in (None, f"http://{host}", f"https://{host}")
        foreign_site = headers.get("sec-fetch-site") not in (None, "none", "same-origin")
        if foreign_origin or (foreign_site and request.scope["path"] != "/"):
            return PlainTextResponse("Other sites may not use this page.", 403)
        if not self._is_allowed(request):
            return PlainTextResponse(NO_TOKEN, 401, {"WWW-Authenticate": "Bearer"})
        if "transfer-encoding" in headers:
            return PlainTextResponse("A request must state its length.", 411)
        if int(headers.get("content-length", 0)) > MOST_SENT:
            return PlainTextResponse(f"The upload limit is {MOST_UPLOADED >> 20} MB.", 413)
        return None

    def _is_allowed(self, request: Request) -> bool:
        if request.scope["path"] in self._public:
            # The page keeps what its address carries, so an old token would displace a good one.
            carried = request.query_params.getlist("token")
            return all(map(self._is_token, carried))
        header = request.headers.get("authorization", "")
        return self._is_token(unquote(header.removeprefix("Bearer ")))

    def _is_token(self, text: str) -> bool:
        return hmac.compare_digest(text.encode(errors="replace"), self._token.encode())
