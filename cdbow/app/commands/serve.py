"""`cdbow serve`."""

import functools
import math
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import click

from cdbow.app.options import EXISTING_FILE, normalizer_options, scorer_option
from cdbow.app.service.config import (
    KEY_VARIABLE,
    STATE_KEY_VARIABLE,
    TOKEN_VARIABLE,
    WEBHOOK_PATH,
    Config,
    HelpLineConfig,
    Manners,
)
from cdbow.errors import CdbowError, OptionError, install_hint
from cdbow.io.decoding import warn

_FORGET_HOURS = 24
_FILE = click.Path(dir_okay=False, writable=True, path_type=Path)
_POSITIVE = click.FloatRange(0, min_open=True)

# None has a default of click's, so that one given without the rest of the help line can be told.
_SMS_OPTIONS: dict[str, tuple[Any, str, str]] = {
    "--public-url": (str, "URL", "the webhook's address, as given to Twilio."),
    "--state": (_FILE, "FILE", "keep conversations and opt-outs in this SQLite file.  [default: a temporary one]"),
    "--forget-hours": (_POSITIVE, "N", f"forget a conversation after this.  [default: {_FORGET_HOURS}]"),
    "--unanswered": (_FILE, "FILE", "add misses and chosen suggestions to this CSV."),
    "--fallback": (str, "TEXT", 'the reply when nothing matches; "" for none.'),
    "--welcome": (str, "TEXT", 'the reply to a greeting; "" for none.'),
    "--did-you-mean": (str, "TEXT", 'the line above a list of suggestions; "" for no lists.'),
    "--partly": (str, "TEXT", "added when only some of a message's questions are answered."),
    "--thanks-reply": (str, "TEXT", "the reply to thanks and ok.  [default: none]"),
    "--help-reply": (str, "TEXT", "answer HELP, where Twilio does not."),
    "--stop-reply": (str, "TEXT", "answer STOP, and send no more until START, where Twilio does not."),
    "--max-fallbacks": (click.IntRange(1), "N", f"in a row, before a silence.  [default: {Manners.max_fallbacks}]"),
    "--silence-minutes": (_POSITIVE, "N", f"how long that lasts.  [default: {Manners.silence_minutes}]"),
}


def _sms_options(command: Callable[..., Any]) -> Callable[..., Any]:
    options = [
        click.option(flag, type=kind, metavar=metavar, help=f"SMS: {meaning}")
        for flag, (kind, metavar, meaning) in _SMS_OPTIONS.items()
    ]
    return functools.reduce(lambda wrapped, option: option(wrapped), reversed(options), command)


@click.command(context_settings={"show_default": True})
@click.option("--faq", type=EXISTING_FILE, help="Answer questions from this FAQ, and reload it when it changes.")
@click.option("--threshold", type=click.FloatRange(0, 1), help="The least score of an FAQ match, as in `cdbow faq`.")
@click.option("--host", default="127.0.0.1", help="The address to listen on.")
@click.option("--port", type=click.IntRange(0, 65_535), default=8000, help="0 picks a free one.")
@click.option("--workers", type=click.IntRange(min=1), default=1, help="Processes; each uses one core.")
@scorer_option
@_sms_options
@normalizer_options
def command(
    faq: Path | None,
    threshold: float | None,
    host: str,
    port: int,
    workers: int,
    scorer: str,
    settings: dict[str, Any],
    **sms: Any,
) -> None:
    """Serve the HTTP API, a page to try it on, and an SMS help line.

    With CDBOW_API_KEY in the environment, the API asks for that bearer key.
    With TWILIO_AUTH_TOKEN, --faq and --public-url, the help line is on.

    \b
    Examples:
      cdbow serve --faq faq.csv
      cdbow serve --faq faq.csv --public-url https://example.com --state line.db
    """
    if not host.strip():
        raise OptionError("--host is empty: name an address, such as 127.0.0.1")
    if threshold is not None and not faq:
        raise OptionError("--threshold goes with --faq")
    given = {name: value for name, value in sms.items() if value is not None}
    config = Config(settings, faq, threshold, _api_key(), _help_line(faq, given), scorer)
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


def _help_line(faq: Path | None, given: dict[str, Any]) -> HelpLineConfig | None:
    token = os.environ.get(TOKEN_VARIABLE, "").strip()
    if not (token and faq and given.get("public_url")):
        needs = {f"{TOKEN_VARIABLE} in the environment": token, "--faq": faq, "--public-url": given.get("public_url")}
        lacking = " and ".join(name for name, value in needs.items() if not value)
        if given:
            raise OptionError(f"the SMS help line needs {lacking}")
        if token:  # it may be set for another program
            warn(f"the SMS help line is off: it needs {lacking}")
        return None
    if not all(math.isfinite(value) for value in given.values() if isinstance(value, float)):
        raise OptionError("--forget-hours and --silence-minutes must be finite")
    url, hours = _webhook_url(given.pop("public_url")), given.pop("forget_hours", _FORGET_HOURS)
    state, unanswered = given.pop("state", None), given.pop("unanswered", None)
    if "stop_reply" in given and not state:
        warn("without --state, a restart forgets who has sent STOP")
    if not os.environ.get(KEY_VARIABLE):
        warn(f"the API has no key: let your proxy forward only {WEBHOOK_PATH}, or set {KEY_VARIABLE}")
    key = os.environ.get(STATE_KEY_VARIABLE, "").strip() or token
    return HelpLineConfig(token, key, url, Manners(**given), state or _temporary_state(), hours, unanswered)


def _temporary_state() -> Path:
    """Removed as the command ends."""
    folder = click.get_current_context().with_resource(tempfile.TemporaryDirectory(prefix="cdbow-"))
    return Path(folder, "state.sqlite")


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
