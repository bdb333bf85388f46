"""What every request must pass before a route sees it, so that a new route cannot forget a check."""

import asyncio
import ipaddress
import re
import secrets
import socket
import time
from collections.abc import Callable

from starlette.datastructures import MutableHeaders
from starlette.requests import ClientDisconnect, HTTPConnection, Request
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

STOP_PATH, AUDIO_PATH = "/api/stop", "/api/audio"
MAX_BODY_BYTES, MAX_AUDIO_BYTES = 16 * 1024, 4 * 1024 * 1024
_UPLOAD_S = 20
_HEADERS = {
    "content-security-policy": (
        "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "cache-control": "no-store",
    "referrer-policy": "no-referrer",
    "x-content-type-options": "nosniff",
}


class RateLimit:
    """A token bucket."""

    def __init__(self, per_s: float, burst: float, clock: Callable[[], float] = time.monotonic) -> None:
        self._per_s, self._burst, self._clock = per_s, burst, clock
        self._left, self._at = burst, clock()

    def take(self) -> bool:
        """Whether one more is allowed now."""
        now = self._clock()
        self._left, self._at = min(self._burst, self._left + (now - self._at) * self._per_s), now
        if self._left < 1:
            return False
        self._left -= 1
        return True


class _Denied(Exception):
    """With a status code and a sentence."""


class Guard:
    """Checks Host, Origin, token, rate and size, in that order. Only the page's own files need no token."""

    def __init__(self, app: ASGIApp, token: str, host: str) -> None:
        self._app, self._token = app, token.encode()
        self._is_local = _is_loopback(host)
        self._names = {"localhost", host.lower()} | (set() if self._is_local else {socket.gethostname().lower()})
        # Apart, so that someone without the token cannot use up the operator's share.
        self._file_rate_limit, self._api_rate_limit = RateLimit(100, 400), RateLimit(20, 60)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        try:
            if scope["type"] != "lifespan":
                self._check(HTTPConnection(scope))
            if scope["type"] == "http":
                receive = await _bounded(Request(scope, receive))
        except _Denied as denied:
            status, message = denied.args
            await JSONResponse({"message": message}, status)(scope, receive, send_with_headers)
        except ClientDisconnect:
            pass
        else:
            await self._app(scope, receive, send_with_headers)

    def _check(self, connection: HTTPConnection) -> None:
        headers, path = connection.headers, connection.scope["path"]
        host = headers.get("host", "").lower()
        if not self._is_own(host):
            raise _Denied(403, "The console does not answer to that host name. Use the address that it printed.")
        if headers.get("origin") not in (None, f"http://{host}", f"https://{host}"):
            raise _Denied(403, "The console takes no requests from other sites.")
        is_file = connection.scope["type"] == "http" and (path == "/" or path.startswith("/static/"))
        offered = headers.get("authorization", "").removeprefix("Bearer ") or connection.query_params.get("token", "")
        if not is_file and not secrets.compare_digest(offered.encode(), self._token):
            raise _Denied(401, "The token is missing or wrong. Use the address that the console printed.")
        if path != STOP_PATH and not (self._file_rate_limit if is_file else self._api_rate_limit).take():
            raise _Denied(429, "Requests are arriving too fast. Wait a moment.")

    def _is_own(self, host: str) -> bool:
        """Any port, as a tunnel may change it. No unknown name, as another site can point its own name here."""
        name = re.sub(r":\d+$", "", host).removeprefix("[").removesuffix("]")
        return name in self._names or (_is_loopback(name) if self._is_local else _address(name) is not None)


def _address(name: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(name)
    except ValueError:
        return None


def _is_loopback(name: str) -> bool:
    address = _address(name)
    return address.is_loopback if address else name == "localhost"


async def _bounded(request: Request) -> Receive:
    """Read the whole body, whatever its headers claim, and return what hands it on."""
    limit, body = MAX_AUDIO_BYTES if request.scope["path"] == AUDIO_PATH else MAX_BODY_BYTES, bytearray()

    async def read() -> None:
        async for chunk in request.stream():
            body.extend(chunk)
            if len(body) > limit:
                raise _Denied(413, f"That is too large. The limit is {limit // 1024} KB.")

    try:
        await asyncio.wait_for(read(), _UPLOAD_S)
    except asyncio.TimeoutError:
        raise _Denied(408, "The upload took too long. Send it again.") from None
    unread: list[Message] = [{"type": "http.request", "body": bytes(body)}]

    async def receive() -> Message:
        return unread.pop() if unread else await request.receive()

    return receive
