"""What a server is started with. Every worker process gets a copy."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

KEY_VARIABLE = "CDBOW_API_KEY"
TOKEN_VARIABLE = "TWILIO_AUTH_TOKEN"
WEBHOOK_PATH = "/sms/twilio"
DEFAULT_FALLBACK = "Sorry, we have no answer to that. Please try asking in other words."


@dataclass(frozen=True)
class HelpLineConfig:
    """`webhook_url` is the address that Twilio calls and signs, without its query."""

    auth_token: str = field(repr=False)
    webhook_url: str
    fallback: str
    unanswered: Path | None


@dataclass(frozen=True)
class Config:
    """`settings` are the arguments of `Normalizer`. An empty `api_key` leaves the API open."""

    settings: dict[str, Any]
    faq: Path | None
    threshold: float | None
    api_key: str = field(repr=False)
    help_line: HelpLineConfig | None
