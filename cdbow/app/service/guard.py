"""What every request passes first: the key and the size limit, both before its body is read."""

import hmac
import json
import logging
import traceback

from starlette.datastructures import Headers
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

API_PREFIX = "/v1"
MAX_BODY_BYTES = 2_000_000
_TOO_LARGE = f"a request holds at most {MAX_BODY_BYTES:,} bytes: send fewer texts at a time"

log = logging.getLogger("uvicorn.error")  # uvicorn's name for its main log, which every worker sets up


def refusal(status: int, detail: str, headers: dict[str, str] | None = None) -> Response:
    return Response(json.dumps({"detail": detail}), status, headers, "application/json")


class Guard:
    """FastAPI's own size limit answers in plain text, and its own key check comes after the body is parsed."""

    def __init__(self, app: ASGIApp, api_key: str) -> None:
        self._app, self._key = app, api_key.encode()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        headers = Headers(scope=scope)
        if scope["path"].startswith(API_PREFIX) and not self._has_key(headers):
            detail = "send the server's key in the header Authorization: Bearer KEY"
            return await refusal(401, detail, {"WWW-Authenticate": "Bearer"})(scope, receive, send)
        if int(headers.get("content-length", 0)) > MAX_BODY_BYTES:
            return await refusal(413, _TOO_LARGE)(scope, receive, send)
        await self._run(scope, _limited(receive), send)

    def _has_key(self, headers: Headers) -> bool:
        scheme, _, key = headers.get("authorization", "").partition(" ")
        return not self._key or (
            scheme.lower() == "bearer" and hmac.compare_digest(key.strip().encode("latin-1"), self._key)
        )

    async def _run(self, scope: Scope, receive: Receive, send: Send) -> None:
        """A fault is logged with its kind and place but not its text, which may quote a message."""
        started = False

        async def noting_the_start(message: Message) -> None:
            nonlocal started
            started = True
            await send(message)

        try:
            await self._app(scope, receive, noting_the_start)
        except ClientDisconnect:
            pass
        except Exception as error:
            log.error(
                "A request failed with %s\n%s", type(error).__name__, "".join(traceback.format_tb(error.__traceback__))
            )
            if not started:
                await refusal(500, "the server failed: its log says where")(scope, receive, send)


def _limited(receive: Receive) -> Receive:
    """A chunked body declares no length, so it is counted as it comes."""
    size = 0

    async def counting() -> Message:
        nonlocal size
        message = await receive()
        size += len(message.get("body", b""))
        if size > MAX_BODY_BYTES:
            raise HTTPException(413, _TOO_LARGE)
        return message

    return counting
