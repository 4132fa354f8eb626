"""`cdbow serve`."""

import os
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import click

from cdbow.app.options import EXISTING_FILE, normalizer_options
from cdbow.app.service.config import (
    DEFAULT_FALLBACK,
    KEY_VARIABLE,
    TOKEN_VARIABLE,
    WEBHOOK_PATH,
    Config,
    HelpLineConfig,
)
from cdbow.errors import CdbowError, OptionError, install_hint
from cdbow.io.decoding import warn


@click.command(context_settings={"show_default": True})
@click.option("--faq", type=EXISTING_FILE, help="Answer questions from this FAQ.")
@click.option("--threshold", type=click.FloatRange(0, 1), help="The least score of an FAQ match, as in `cdbow faq`.")
@click.option("--host", default="127.0.0.1", help="The address to listen on.")
@click.option("--port", type=click.IntRange(0, 65_535), default=8000, help="0 picks a free one.")
@click.option("--workers", type=click.IntRange(min=1), default=1, help="Processes; each uses one core.")
@click.option("--public-url", metavar="URL", help="SMS: the webhook's address, as given to Twilio.")
@click.option("--fallback", metavar="TEXT", help='SMS: the reply when nothing matches; "" for none.')
@click.option("--unanswered", type=click.Path(dir_okay=False, path_type=Path), help="SMS: add misses to this CSV.")
@normalizer_options
def command(
    faq: Path | None, threshold: float | None, host: str, port: int, workers: int, settings: dict[str, Any], **sms: Any
) -> None:
    """Serve the HTTP API, a page to try it on, and an SMS help line.

    With CDBOW_API_KEY in the environment, the API asks for that bearer key.
    With TWILIO_AUTH_TOKEN, --faq and --public-url, the help line is on.
    """
    if not host.strip():
        raise OptionError("--host is empty: name an address, such as 127.0.0.1")
    if threshold is not None and not faq:
        raise OptionError("--threshold goes with --faq")
    config = Config(settings, faq, threshold, _api_key(), _help_line(faq, **sms))
    try:
        from cdbow.app.service.server import serve
    except ModuleNotFoundError as error:
        raise CdbowError(f"the service needs {error.name}: {install_hint('serve')}") from error

    def announce(url: str) -> None:
        if config.help_line:
            click.echo(f"Answering SMS that Twilio sends to {config.help_line.webhook_url}", err=True)
        click.echo(f"Serving on {url} (Ctrl-C stops it)", err=True)

    serve(config, host, port, workers, announce)


def _api_key() -> str:
    """A key that is set but blank is most likely a secret that failed to load, so it does not open the API."""
    key = os.environ.get(KEY_VARIABLE)
    if key is not None and not (key.strip() and key.isascii() and key.strip().isprintable()):
        raise OptionError(f"{KEY_VARIABLE} must be printable ASCII, and not blank: unset it to serve without a key")
    return (key or "").strip()


def _help_line(
    faq: Path | None, public_url: str | None, fallback: str | None, unanswered: Path | None
) -> HelpLineConfig | None:
    token = os.environ.get(TOKEN_VARIABLE, "").strip()
    if not (token and faq and public_url):
        needs = {f"{TOKEN_VARIABLE} in the environment": token, "--faq": faq, "--public-url": public_url}
        lacking = " and ".join(name for name, value in needs.items() if not value)
        if (public_url, fallback, unanswered) != (None, None, None):
            raise OptionError(f"the SMS help line needs {lacking}")
        if token:  # it may be set for another program
            warn(f"the SMS help line is off: it needs {lacking}")
        return None
    if unanswered and unanswered.exists() and unanswered.samefile(faq):
        raise OptionError("--unanswered names the FAQ itself: name another file")
    if not os.environ.get(KEY_VARIABLE):
        warn(f"the API has no key: let your proxy forward only {WEBHOOK_PATH}, or set {KEY_VARIABLE}")
    return HelpLineConfig(
        token, _webhook_url(public_url), DEFAULT_FALLBACK if fallback is None else fallback, unanswered
    )


def _webhook_url(public_url: str) -> str:
    """Twilio signs neither a password nor a fragment, and the query is taken from each request."""
    try:
        parts = urlsplit(public_url.strip())
        is_usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        is_usable = False
    if not is_usable:
        raise OptionError(f"--public-url must be a whole address, such as https://example.com{WEBHOOK_PATH}")
    return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path if parts.path.strip('/') else WEBHOOK_PATH}"
