"""The routes of the page's file workflow. A request is a line of JSON and then the file; a reply is lines of JSON.

Each file gets a process of its own (`upload_work`), so that it cannot hold up the API or an SMS, its memory is given
back, and it can be stopped at once. The readers need a path, so the file lies in a private folder until the reply ends.
"""

import json
import os
import pickle
import re
import sys
from collections.abc import AsyncIterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Literal

import anyio
from anyio.abc import Process
from fastapi import APIRouter, HTTPException, Request
from pydantic import BaseModel, ConfigDict, ValidationError
from starlette.responses import Response, StreamingResponse
from starlette.types import Message, Receive, Scope, Send

from cdbow.app.service.guard import FILES_PREFIX, MAX_BODY_BYTES

_AT_ONCE = 2  # files at work in one server process; others wait
_STALL_SECONDS = 60  # a client that neither sends nor reads must not keep its turn
_MEDIA_TYPE = "application/octet-stream"
_EXPECTED = 'send a line of JSON such as {"name": "messages.csv"}, and then the file'
_UNSAFE_IN_NAME = re.compile(r'[\x00-\x1f/\\:*?"<>|]')


class _Decision(BaseModel):
    typed: str
    reading: str = ""
    decision: str


class _Order(BaseModel):
    model_config = ConfigDict(strict=True, extra="forbid")

    name: str
    column: str | None = None
    review: list[_Decision] = []
    format: Literal["csv", "xlsx"] | None = None


def upload_routes(settings: dict[str, Any], scorer: str) -> APIRouter:
    router = APIRouter(prefix=FILES_PREFIX, include_in_schema=False)  # OpenAPI cannot describe either body
    turns = anyio.Semaphore(_AT_ONCE)

    @router.post("/review")
    async def review() -> Response:
        return _Upload("review", settings, scorer, turns)

    @router.post("/clean")
    async def clean() -> Response:
        return _Upload("clean", settings, scorer, turns)

    return router


@dataclass
class _Upload(Response):
    """Reads the request too, so that one block holds the turn, the folder and the process however the exchange ends."""

    task: str
    settings: dict[str, Any]
    scorer: str
    turns: anyio.Semaphore
    background = None

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_in_time(message: Message) -> None:
            with anyio.fail_after(_STALL_SECONDS):
                await send(message)

        request = Request(scope, receive)
        if request.headers.get("content-type") != _MEDIA_TYPE:  # which a form on another site cannot send
            raise HTTPException(415, f"{_EXPECTED}, with the header Content-Type: {_MEDIA_TYPE}")
        async with self.turns:
            with TemporaryDirectory(prefix="cdbow-") as folder:
                order = await _receive(request, Path(folder))
                command = [sys.executable, "-P", "-m", "cdbow.app.service.upload_work"]
                environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "TMPDIR": folder}
                async with await anyio.open_process(command, stderr=None, env=environment) as process:
                    try:
                        orders = self.task, folder, self.settings, self.scorer, order.model_dump()
                        events = _events(process, pickle.dumps(orders))
                        headers = {"Cache-Control": "no-store", "X-Accel-Buffering": "no"}
                        reply = StreamingResponse(events, headers=headers, media_type="application/x-ndjson")
                        with suppress(TimeoutError):
                            await reply(scope, receive, send_in_time)
                    finally:
                        with suppress(ProcessLookupError):
                            process.kill()


async def _receive(request: Request, folder: Path) -> _Order:
    chunks, start = _chunks(request), bytearray()
    async for chunk in chunks:
        start += chunk
        if b"\n" in chunk or len(start) > MAX_BODY_BYTES:
            break
    line, _, rest = start.partition(b"\n")
    if len(line) > MAX_BODY_BYTES:
        raise HTTPException(413, f"the first line holds at most {MAX_BODY_BYTES:,} bytes")
    try:
        order = _Order.model_validate_json(line)
    except ValidationError as error:
        fault = error.errors()[0]
        place = ".".join(map(str, fault["loc"]))[:80]
        raise HTTPException(422, f"{place}: {fault['msg']}" if place else _EXPECTED) from None
    order.name = _UNSAFE_IN_NAME.sub("_", order.name)[-60:].strip(". ") or "file"  # its end tells the format
    async with await anyio.open_file(folder / order.name, "wb") as file:
        await file.write(rest)
        async for chunk in chunks:
            await file.write(chunk)
    return order


async def _chunks(request: Request) -> AsyncIterator[bytes]:
    stream = request.stream()
    while True:
        try:
            with anyio.fail_after(_STALL_SECONDS):
                chunk = await anext(stream, None)
        except TimeoutError:
            raise HTTPException(408, "the upload stalled") from None
        if chunk is None:
            return
        yield chunk


async def _events(process: Process, orders: bytes) -> AsyncIterator[bytes]:
    assert process.stdin and process.stdout
    await process.stdin.send(orders)
    async for chunk in process.stdout:
        yield chunk
    if await process.wait():
        yield f"\n{json.dumps({'error': 'the server failed on this file, perhaps for want of memory'})}\n".encode()
