"""Lets in only the browser that was given the launch key, on every route and socket."""

import secrets
from dataclasses import dataclass

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from planner_io.reading.limits import MOST_BYTES

LOOPBACK = "127.0.0.1"
MOST_PASTED = 100_000_000  # bytes
NO_KEY = "This page needs its key. Open the whole address that planner app printed when it last started."
TOO_LARGE = "This is larger than the limit of {:g} MB. Remove the rows or columns that are not needed."
# The page may ask nothing of any other host, whatever a study holds.
POLICY = (
    "default-src 'self'; script-src 'self' 'unsafe-inline' 'unsafe-eval'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data:; font-src 'self' data:; connect-src 'self' ws://{host}; frame-ancestors 'none'; "
    "form-action 'none'; base-uri 'none'"
)


@dataclass(frozen=True)
class Guard:
    """The key comes once in the address, and then as a cookie. Cookies are shared across ports, so ours names one."""

    app: ASGIApp
    port: int
    key: str

    @property
    def host(self) -> str:
        return f"{LOOPBACK}:{self.port}"

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self.app(scope, receive, send)

        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers["Content-Security-Policy"] = POLICY.format(host=self.host)
                headers["Referrer-Policy"], headers["X-Content-Type-Options"] = "same-origin", "nosniff"
                headers.setdefault("Cache-Control", "no-store")
                if "key" in request.query_params:
                    headers.append("Set-Cookie", f"planner-{self.port}={self.key}; HttpOnly; SameSite=Lax; Path=/")
            await send(message)

        request = HTTPConnection(scope)
        if (refusal := self._refusal(request)) is None:
            return await self.app(scope, receive, with_headers)
        if scope["type"] == "websocket":
            return await send({"type": "websocket.close", "code": 1008})
        return await PlainTextResponse(refusal[1], refusal[0], {"Connection": "close"})(scope, receive, send)

    def _refusal(self, request: HTTPConnection) -> tuple[int, str] | None:
        headers, origin = request.headers, f"http://{self.host}"
        is_from_elsewhere = headers.get("sec-fetch-site", "none") not in ("none", "same-origin")
        is_embedded = is_from_elsewhere and headers.get("sec-fetch-dest") != "document"
        if headers.get("host") != self.host or headers.get("origin", origin) != origin or is_embedded:
            return 403, NO_KEY
        keys = (request.query_params.get("key", ""), request.cookies.get(f"planner-{self.port}", ""))
        if not any(secrets.compare_digest(key.encode(), self.key.encode()) for key in keys):
            return 403, NO_KEY
        if "transfer-encoding" in headers:
            return 411, "An upload must say how long it is."
        most = MOST_BYTES if request.url.path.startswith("/uploads/") else MOST_PASTED
        if int(headers.get("content-length", 0)) > most:
            return 413, TOO_LARGE.format(most / 1e6)
        return None
