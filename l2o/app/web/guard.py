"""What every request must pass, so that no other page or program can use the server."""

import secrets
from collections.abc import Collection

from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import HTTPConnection
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

MOST_UPLOAD_BYTES = 100 * 2**20
MOST_JSON_BYTES = 2**20
POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
_HEADERS = {
    "Content-Security-Policy": POLICY,
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class Guard:
    """The token comes as a bearer, or in the first address, which trades it for a cookie.

    Browsers send that cookie from any port of this host too. So it counts only from this page.
    """

    def __init__(self, app: ASGIApp, token: str, hosts: Collection[str], cookie: str) -> None:
        self._app = app
        self._token = token
        self._hosts = {host.lower() for host in hosts}
        self._cookie = cookie

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            await self._app(scope, receive, send)
            return
        if scope["type"] != "http":
            await send({"type": "websocket.close"})
            return
        request = HTTPConnection(scope)
        is_launch = scope["method"] == "GET" and self._is_token(request.query_params.get("token"))

        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
                if is_launch and message["status"] == 200:
                    cookie = f"{self._cookie}={self._token}; Path=/; HttpOnly; SameSite=Strict"
                    headers.append("Set-Cookie", cookie)
            await send(message)

        is_upload = scope["method"] in ("PUT", "POST") and "/files" in scope["path"]
        most = MOST_UPLOAD_BYTES if is_upload else MOST_JSON_BYTES
        try:
            self._admit(request, is_launch)
            length = request.headers.get("content-length", "0")
            _require_within(int(length) if length.isdecimal() else 0, most)
        except HTTPException as refusal:
            response = JSONResponse({"detail": refusal.detail}, refusal.status_code)
            await response(scope, receive, with_headers)
            return
        await self._app(scope, _limited(receive, most), with_headers)

    def _admit(self, request: HTTPConnection, is_launch: bool) -> None:
        headers = request.headers
        hosts = [host.lower() for host in headers.getlist("host")]
        if len(hosts) != 1 or hosts[0] not in self._hosts:
            raise HTTPException(403, "This server does not answer to that host name.")
        origin = headers.get("origin")
        if origin is not None and origin.lower() not in (
            f"http://{hosts[0]}",
            f"https://{hosts[0]}",
        ):
            raise HTTPException(403, "Requests from other pages are refused.")
        scheme, _, bearer = headers.get("authorization", "").partition(" ")
        if is_launch or (scheme.lower() == "bearer" and self._is_token(bearer)):
            return
        if not self._is_token(request.cookies.get(self._cookie)):
            raise HTTPException(401, "Open the address that l2o serve printed, with its token.")
        is_reading = request.scope["method"] in ("GET", "HEAD")
        is_ours = headers.get("sec-fetch-site", "none") in ("same-origin", "none")
        if not (is_ours and (is_reading or origin)):
            raise HTTPException(403, "Requests from other pages are refused.")

    def _is_token(self, text: str | None) -> bool:
        return secrets.compare_digest((text or "").encode(errors="replace"), self._token.encode())


def _require_within(size: int, most: int) -> None:
    if size > most:
        raise HTTPException(
            413, f"That is over the limit of {most // 2**20} MB. Use the command line for it."
        )


def _limited(receive: Receive, most: int) -> Receive:
    """For a body that does not state its length."""
    size = 0

    async def counted() -> Message:
        nonlocal size
        message = await receive()
        size += len(message.get("body", b""))
        _require_within(size, most)
        return message

    return counted
