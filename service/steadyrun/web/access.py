"""Who may do what. Every request passes here before it reaches a route.

Tokens travel in the Authorization header and never in a cookie, so another site's page cannot borrow them.
"""

import ipaddress
from collections.abc import Collection
from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from steadyrun.runtime.tokens import Tokens
from steadyrun.views.description import Role

LARGEST_REQUEST = 65_536
# These hold no data of the test: the page's own files, the API's description, and the health check.
_OPEN_PATHS, _OPEN_FOLDER = ("/", "/healthz", "/docs", "/openapi.json", "/favicon.ico"), "/static/"
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
        "frame-ancestors 'none'; base-uri 'none'; form-action 'self'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def is_loopback(host: str) -> bool:
    try:
        return host.lower() == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def _host_name(header: str) -> str:
    try:
        return urlsplit(f"//{header}").hostname or ""
    except ValueError:
        return ""


class Guard:
    """With `remote`, reading needs a token too. The caller's role is left in the request's state.

    A request to a path in `looking` only chooses what is looked at, and so counts as reading.
    """

    def __init__(self, app: ASGIApp, tokens: Tokens, *, remote: bool, looking: Collection[str] = ()) -> None:
        self._looking = looking
        self._app, self._tokens, self._remote = app, tokens, remote

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                for name, value in _HEADERS.items():
                    MutableHeaders(scope=message).setdefault(name, value)
            await send(message)

        headers = Headers(scope=scope)
        scheme, _, offered = headers.get("authorization", "").partition(" ")
        role = self._tokens.role_of(offered.strip()) if scheme.lower() == "bearer" else None
        scope.setdefault("state", {})["role"] = role
        handler = self._app
        if refusal := self._refusal(scope["method"], scope["path"], headers, role):
            status, reason = refusal
            handler = JSONResponse(
                {"detail": reason}, status, {"WWW-Authenticate": "Bearer"} if status == 401 else None
            )
        await handler(scope, receive, send_with_headers)

    def _refusal(self, method: str, path: str, headers: Headers, role: Role | None) -> tuple[int, str] | None:
        host = headers.get("host", "")
        if not self._remote and not is_loopback(_host_name(host)):
            # Another site could point its own name at this machine, and so read through a visitor's browser.
            return 403, "this service answers only as localhost; set web.allow_remote in the plan to use another name"
        if "transfer-encoding" in headers:
            return 411, "a request must state its length"
        if not (length := headers.get("content-length", "0")).isdecimal() or int(length[:20]) > LARGEST_REQUEST:
            return 413, f"a request may have at most {LARGEST_REQUEST} bytes"
        may_read = role or not self._remote or path in _OPEN_PATHS or path.startswith(_OPEN_FOLDER)
        of_reading = None if may_read else (401, "reading needs a token: see the data folder's `witness-token`")
        if method in ("GET", "HEAD"):
            return of_reading
        origin = headers.get("origin")
        if (origin and origin.partition("://")[2] != host) or headers.get("sec-fetch-site") in (
            "cross-site",
            "same-site",
        ):
            return 403, "another site's page may not change a test"
        if path in self._looking:
            return of_reading
        if role is None:
            return 401, "a change needs the engineer's token, from the file `token` in the data folder"
        return None if role == "engineer" else (403, "a witness may only read")
