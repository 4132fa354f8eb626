"""What a server is started with. Every worker process gets a copy."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

KEY_VARIABLE = "CDBOW_API_KEY"
TOKEN_VARIABLE = "TWILIO_AUTH_TOKEN"
STATE_KEY_VARIABLE = "CDBOW_STATE_KEY"
WEBHOOK_PATH = "/sms/twilio"


@dataclass(frozen=True)
class Manners:
    """What the help line says of its own, and when it stops. A blank text is not sent.

    With a `stop_reply` of None, opting out is left to Twilio.
    """

    fallback: str = "Sorry, we have no answer to that. Please try asking in other words."
    welcome: str = "Hello! Text us your question, and we will try to answer it."
    did_you_mean: str = "Did you mean one of these? Reply with its number."
    partly: str = "We have no answer to the rest of your message."
    thanks_reply: str = ""
    help_reply: str = ""
    stop_reply: str | None = None
    max_fallbacks: int = 3
    silence_minutes: float = 60

    @property
    def silence_seconds(self) -> float:
        return self.silence_minutes * 60


@dataclass(frozen=True)
class HelpLineConfig:
    """`webhook_url` is the address that Twilio calls and signs, without its query."""

    auth_token: str = field(repr=False)
    state_key: str = field(repr=False)
    webhook_url: str
    manners: Manners
    state: Path
    forget_hours: float
    unanswered: Path | None


@dataclass(frozen=True)
class Config:
    """`settings` are the arguments of `Normalizer`. An empty `api_key` leaves the API open."""

    settings: dict[str, Any]
    faq: Path | None
    threshold: float | None
    api_key: str = field(repr=False)
    help_line: HelpLineConfig | None
    scorer: str  # the sentiment method, where a request names none
