"""What every request passes first: the key and the size limit, both before its body is read."""

import hmac
import json
import logging
import traceback

from anyio import move_on_after
from starlette.datastructures import Headers
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

API_PREFIX = "/v1"
MAX_BODY_BYTES = 2_000_000
FILES_PREFIX = f"{API_PREFIX}/files"
MAX_FILE_BYTES = 100_000_000
_LINGER_SECONDS = 2  # how long the rest of a refused body is thrown away
_TOO_LARGE = f"a request holds at most {MAX_BODY_BYTES:,} bytes: send fewer texts at a time"

log = logging.getLogger("uvicorn.error")  # uvicorn's name for its main log, which every worker sets up


def log_fault(work: str, error: Exception) -> None:
    """Its kind and place, but not its text, which may quote a message."""
    while isinstance(error, ExceptionGroup):  # as a task group wraps it
        error = error.exceptions[0]
    log.error("%s failed with %s\n%s", work, type(error).__name__, "".join(traceback.format_tb(error.__traceback__)))


def _size_limit(scope: Scope) -> tuple[int, str]:
    if scope["path"].startswith(f"{FILES_PREFIX}/"):  # a line of JSON, and then a file
        return MAX_BODY_BYTES + MAX_FILE_BYTES, f"a file holds at most {MAX_FILE_BYTES:,} bytes: use `cdbow review`"
    return MAX_BODY_BYTES, _TOO_LARGE


def refusal(status: int, detail: str, headers: dict[str, str] | None = None) -> Response:
    return Response(json.dumps({"detail": detail}), status, headers, "application/json")


class Guard:
    """FastAPI's own size limit answers in plain text, and its own key check comes after the body is parsed."""

    def __init__(self, app: ASGIApp, api_key: str) -> None:
        self._app, self._key = app, api_key.encode()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        exchange = _Exchange(receive, send, *_size_limit(scope))
        try:
            await self._responder(scope)(scope, exchange.receive, exchange.send)
        except ClientDisconnect:
            pass
        except Exception as error:
            log_fault("A request", error)
            if exchange.status is None:
                await refusal(500, "the server failed: its log says where")(scope, receive, send)

    def _responder(self, scope: Scope) -> ASGIApp:
        headers = Headers(scope=scope)
        if self._key and scope["path"].startswith(API_PREFIX) and not self._has_key(headers):
            detail = "send the server's key in the header Authorization: Bearer KEY"
            return refusal(401, detail, {"WWW-Authenticate": "Bearer"})
        limit, too_large = _size_limit(scope)
        if int(headers.get("content-length", 0)) > limit:
            return refusal(413, too_large)
        return self._app

    def _has_key(self, headers: Headers) -> bool:
        scheme, _, key = headers.get("authorization", "").partition(" ")
        return scheme.lower() == "bearer" and hmac.compare_digest(key.strip().encode("latin-1"), self._key)


class _Exchange:
    """One request and its reply."""

    def __init__(self, receive: Receive, send: Send, limit: int, too_large: str) -> None:
        self._receive, self._send = receive, send
        self._limit, self._too_large = limit, too_large
        self._size, self._has_more = 0, True
        self.status: int | None = None

    async def receive(self) -> Message:
        """A chunked body declares no length, so it is counted as it comes."""
        message = await self._next()
        self._size += len(message.get("body", b""))
        if self._size > self._limit:
            raise HTTPException(413, self._too_large)
        return message

    async def send(self, message: Message) -> None:
        if message["type"] == "http.response.start":
            self.status = message["status"]
        elif self.status in (401, 413):
            # Closing on a client that is still sending resets the connection, and it never sees the refusal.
            await self._send({**message, "more_body": True})
            with move_on_after(_LINGER_SECONDS):
                while self._has_more:
                    await self._next()
            message = {"type": "http.response.body"}
        await self._send(message)

    async def _next(self) -> Message:
        message = await self._receive()
        self._has_more = message.get("more_body", False)
        return message
