"""The routes under /v1."""

from functools import partial
from typing import Any

from fastapi import APIRouter, Depends, HTTPException, Request
from fastapi.responses import Response
from fastapi.security import HTTPBearer

from cdbow.answering import Reply
from cdbow.app.service.engine import Engine
from cdbow.app.service.guard import API_PREFIX, MAX_BODY_BYTES
from cdbow.app.service.replies import Replies
from cdbow.app.service.schemas import (
    Analysis,
    FaqRequest,
    LmRequest,
    NormalizeRequest,
    Refusal,
    Results,
    SentimentRequest,
    TextScore,
)
from cdbow.sentiment import Sentiment

NOT_JSON = "send JSON, with the header Content-Type: application/json"
_NO_FAQ = "this server has no FAQ: start it with --faq FILE"
_REFUSALS = {
    400: "The body cannot be decoded.",
    401: "The server has a key, and the request lacks it.",
    413: f"The body is over {MAX_BODY_BYTES:,} bytes.",
    415: "The body is not declared to be JSON.",
    422: "The body is malformed, or over a limit.",
}


def api_routes(engine: Engine, *, needs_key: bool) -> APIRouter:
    documented_key = [Depends(HTTPBearer(auto_error=False))] if needs_key else []  # the guard checks it
    router = APIRouter(
        prefix=API_PREFIX, dependencies=[*documented_key, Depends(_declared)], responses=_documented(_REFUSALS)
    )
    replies = Replies()

    @router.post("/normalize", response_model=Analysis | Results[Analysis])
    async def normalize(request: NormalizeRequest) -> Response:
        """The standard form of each text, and each token with its offsets, status and bag."""
        return await replies.to(request, partial(engine.normalize, tokens=request.tokens))

    @router.post("/sentiment", response_model=Sentiment | Results[Sentiment])
    async def sentiment(request: SentimentRequest) -> Response:
        """How negative or positive each text is, and which words make it so."""
        return await replies.to(request, partial(engine.score_sentiment, method=request.method))

    @router.post("/faq", response_model=Reply | Results[Reply], responses=_documented({404: "There is no FAQ."}))
    async def faq(request: FaqRequest) -> Response:
        """The entry that answers each text, or null, and the nearest entries."""
        if engine.faq is None:
            raise HTTPException(404, _NO_FAQ)
        return await replies.to(request, partial(engine.faq.pipe, top=request.top))

    @router.post("/lm", response_model=TextScore | Results[TextScore])
    async def lm(request: LmRequest) -> Response:
        """The log probability of each text as it stands, and of each word given those before it."""
        return await replies.to(request, partial(engine.look_up, boundaries=request.boundaries))

    return router


async def _declared(request: Request) -> None:
    """An older FastAPI takes a body of no type for JSON, and any web page can send one to a local server."""
    if "content-type" not in request.headers and await request.body():
        raise HTTPException(415, NOT_JSON)


def _documented(refusals: dict[int, str]) -> dict[int | str, dict[str, Any]]:
    return {status: {"model": Refusal, "description": meaning} for status, meaning in refusals.items()}
