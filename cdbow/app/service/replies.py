"""Run a request's texts off the event loop, a slice at a time.

Between slices other requests get their turn, the reply so far is sent, and work stops if the client has gone.
So a big batch neither holds up small ones nor sits whole in memory, though its bags are a hundred times its size.
"""

import json
from collections.abc import AsyncIterator, Callable, Iterable, Iterator
from dataclasses import fields

from anyio import CapacityLimiter, to_thread
from starlette.responses import Response, StreamingResponse

from cdbow.app.service.schemas import Texts
from cdbow.io.sinks import encode_json

Job = Callable[[list[str]], Iterable[object]]

# Enough for `Normalizer.pipe` to pay off, and a few tens of milliseconds of work.
_SLICE_TEXTS, _SLICE_CHARACTERS = 64, 4_000
_JSON = "application/json"

# Results are dataclasses. Reading their fields on the way is several times as quick as `asdict`.
_to_json = json.JSONEncoder(
    ensure_ascii=False,
    allow_nan=False,
    separators=(",", ":"),
    default=lambda result: {field.name: getattr(result, field.name) for field in fields(result)},
).encode


class Replies:
    def __init__(self) -> None:
        # More threads would only fight over the interpreter. Heavy work has its own, so that it cannot take them all.
        self._light, self._heavy = CapacityLimiter(1), CapacityLimiter(1)

    async def to(self, request: Texts, job: Job) -> Response:
        if request.text is not None:
            return Response(await self._run(job, [request.text]), media_type=_JSON)
        first, *rest = _slices(request.texts or [])
        start = b'{"results":[' + (await self._run(job, first) if first else b"")
        if not rest:
            return Response(start + b"]}", media_type=_JSON)

        async def stream() -> AsyncIterator[bytes]:
            yield start
            for texts in rest:
                yield b"," + await self._run(job, texts)
            yield b"]}"

        return StreamingResponse(stream(), media_type=_JSON)

    async def _run(self, job: Job, texts: list[str]) -> bytes:
        limiter = self._heavy if sum(map(len, texts)) > _SLICE_CHARACTERS else self._light
        return await to_thread.run_sync(lambda: encode_json(",".join(map(_to_json, job(texts)))), limiter=limiter)


def _slices(texts: list[str]) -> Iterator[list[str]]:
    held: list[str] = []
    size = 0
    for text in texts:
        if held and (len(held) == _SLICE_TEXTS or size + len(text) > _SLICE_CHARACTERS):
            yield held
            held, size = [], 0
        held.append(text)
        size += len(text)
    yield held
