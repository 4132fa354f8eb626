"""What tweepy has no setting for: the address, a timeout on every request, and keeping the token out of its logs."""

import re
import time
from typing import Any

import requests
from requests.adapters import HTTPAdapter

from cdbow.errors import OptionError
from cdbow.io.feeds.endpoints import is_loopback, parse_endpoint
from cdbow.io.feeds.relay import FeedError
from cdbow.io.tweets import dig, objects_in

_TWEEPY_HOST = "https://api.twitter.com/"
_RATE_WINDOW = 15 * 60  # seconds; X's limits reset at least this often
_ADVICE = {
    401: "check the bearer token",
    402: "the account has no credit left",
    403: "the account's plan does not include this",
    409: "the stream has no rules: give a query",
}


class Transport(HTTPAdapter):
    """tweepy logs its headers at the DEBUG level, so it is given a stand-in and the token is added here."""

    def __init__(self, endpoint: str, token: str, timeout: float) -> None:
        super().__init__()
        parts = parse_endpoint(endpoint, ("https", "http"))
        self._is_local = is_loopback(parts)
        if parts.scheme == "http" and not self._is_local:
            raise OptionError("the endpoint must use https, or the token would cross the network in the clear")
        if not re.fullmatch("[!-~]+", token):
            raise OptionError("the bearer token holds a space or another character that no token has")
        self._endpoint = endpoint.rstrip("/")
        self._token = token
        self._timeout = timeout
        self.refusal = requests.Response()  # the latest, which tweepy's stream does not hand on

    def attach(self, client: Any) -> Any:
        client.session.mount(_TWEEPY_HOST, self)
        return client

    def send(self, request: requests.PreparedRequest, *_: Any, **options: Any) -> requests.Response:
        request = request.copy()
        request.url = self._endpoint + request.path_url
        request.headers["Authorization"] = f"Bearer {self._token}"
        proxies = {} if self._is_local else requests.utils.get_environ_proxies(request.url)
        options.update(timeout=self._timeout, proxies=proxies)
        response = super().send(request, **options)
        if not response.ok:
            self.refusal = response
        return response

    def describe(self, body: Any) -> str:
        """X's own words for a fault."""
        faults = [body, *objects_in(body, "errors")]
        words = [dig(fault, key) for fault in faults for key in ("title", "detail", "message", "details")]
        text = "; ".join(dict.fromkeys(str(word) for word in words if word))
        return " ".join(text.replace(self._token, "[token]").split())[:400]

    def check_refusal(self) -> str:
        """Raise if the latest refusal is final; else say what it was."""
        status = self.refusal.status_code
        try:
            detail = self.describe(self.refusal.json())
        except (ValueError, RecursionError):
            detail = ""
        cause = f"X answered {status}" + (f" ({detail})" if detail else "")
        if status < 500 and (status not in (408, 420, 429) or "UsageCapExceeded" in detail):
            raise FeedError(f"{cause}: {_ADVICE[status]}" if status in _ADVICE else cause)
        return cause

    def pause_asked(self) -> float:
        """Seconds to leave X alone after the latest refusal. The fallbacks are those of its guide to reconnecting."""
        if self.refusal.status_code not in (420, 429):
            return 5.0
        reset = self.refusal.headers.get("x-rate-limit-reset", "")
        return min(max(int(reset) - time.time(), 0) + 1, _RATE_WINDOW) if reset.isdecimal() else 60.0
