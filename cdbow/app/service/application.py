"""Put the service together: the `guard` in front, then the `api`, the `help_line` and the page."""

from pathlib import Path

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import FileResponse, Response
from fastapi.staticfiles import StaticFiles

from cdbow import __version__
from cdbow.app.service.api import NOT_JSON, api_routes
from cdbow.app.service.chores import Chores
from cdbow.app.service.config import Config
from cdbow.app.service.engine import Engine
from cdbow.app.service.guard import Guard, refusal
from cdbow.app.service.help_line import help_line_routes
from cdbow.app.service.live_faq import POLL_SECONDS
from cdbow.app.service.schemas import Health, describe_faults
from cdbow.app.service.uploads import upload_routes

_STATIC = Path(__file__).with_name("static")
_PAGE_HEADERS = {"Content-Security-Policy": "default-src 'self'; base-uri 'none'; frame-ancestors 'none'"}


def create_app(config: Config, *, warns: bool = True) -> FastAPI:
    """Loads every model, so that a fault shows at the start and the first request is as quick as the rest.

    A worker passes `warns=False`, since its parent has said what there is to say.
    """
    engine, chores = Engine(config), Chores()
    app = FastAPI(
        title="cdbow",
        summary="Turn SMS and tweet English into standard English.",
        version=__version__,
        lifespan=chores.running,
        docs_url=None,  # both viewers load from a CDN
        redoc_url=None,
        telemetry={"logs": False},  # these would quote messages; an older FastAPI has none, and ignores this
        exception_handlers={RequestValidationError: _refuse_malformed},
        generate_unique_id_function=lambda route: route.name,
    )
    app.add_middleware(Guard, api_key=config.api_key)
    app.include_router(api_routes(engine, needs_key=bool(config.api_key)))
    app.include_router(upload_routes(config.settings, config.scorer))
    if engine.live_faq:
        chores.every(POLL_SECONDS, engine.live_faq.poll)
        if config.help_line:
            app.include_router(help_line_routes(config.help_line, engine.live_faq, chores, warns=warns))
    app.mount("/static", StaticFiles(directory=_STATIC))

    @app.head("/healthz", include_in_schema=False)
    @app.get("/healthz")
    async def health() -> Health:
        """Answers at once, however busy the server is. Needs no key."""
        return Health("ok", __version__, faq=engine.faq is not None, sms=config.help_line is not None)

    @app.api_route("/", methods=["GET", "HEAD"], include_in_schema=False)
    async def page() -> Response:
        return FileResponse(_STATIC / "index.html", headers=_PAGE_HEADERS)

    return app


async def _refuse_malformed(request: Request, error: RequestValidationError) -> Response:
    if isinstance(error.body, bytes):  # FastAPI parses a body only if it is declared to be JSON
        return refusal(415, NOT_JSON)
    return refusal(422, describe_faults(error.errors()))
