"""What tweepy has no setting for: the address, a timeout on every request, and keeping the token out of its logs."""

import json
import re
import time
from typing import Any

import requests
from requests.adapters import HTTPAdapter

from cdbow.errors import OptionError
from cdbow.io.feeds.endpoints import is_loopback, parse_endpoint
from cdbow.io.feeds.relay import FeedError
from cdbow.io.tweets import objects_in

_TWEEPY_HOST = "https://api.twitter.com/"
_RATE_WINDOW = 15 * 60  # seconds; X's limits reset at least this often
_ADVICE = {
    401: "check the bearer token",
    402: "the account has no credit left",
    409: "the stream has no rules: give a query",
}
_WORDS = ("title", "reason", "detail", "message", "details")


class BadRequest(FeedError):
    """A 400, which other parameters may mend."""

    def __init__(self, cause: str, body: str) -> None:
        super().__init__(cause)
        # A complaint about a name lists every name that X takes, `since_id` among them.
        self.is_about_cursor = bool(re.search("(since|until)_id", body)) and not re.search("fields|expansions", body)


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
        words = [fault.get(key) for fault in _faults(body) for key in _WORDS]
        text = "; ".join(dict.fromkeys(str(word) for word in words if word))
        return " ".join(text.replace(self._token, "[token]").split())[:400]

    def check_cap(self, body: Any, cause: str = "X reports") -> None:
        """A spent cap comes as a 429 like any other, but no wait mends it."""
        for fault in _faults(body):
            if str(fault.get("type")).endswith("usage-capped") or fault.get("title") == "UsageCapExceeded":
                raise FeedError(f"{cause} ({self.describe(body)}): the account's usage cap is spent")

    def check_refusal(self) -> str:
        """Raise if the latest refusal is final; else say what it was."""
        status, body = self.refusal.status_code, self._refusal_body()
        cause = f"X answered {status}"
        self.check_cap(body, cause)
        if detail := self.describe(body):
            cause += f" ({detail})"
        if status >= 500 or status in (408, 420, 429):
            return cause
        if status == 400:
            raise BadRequest(cause, json.dumps(body))
        is_wrong_plan = "client-not-enrolled" in json.dumps(body)
        advice = "the account's plan does not include this" if is_wrong_plan else _ADVICE.get(status)
        raise FeedError(f"{cause}: {advice}" if advice else cause)

    def _refusal_body(self) -> Any:
        try:
            return self.refusal.json()
        except (ValueError, RecursionError):
            text = self.refusal.text
            return {} if text.lstrip().startswith("<") else {"detail": text}  # a proxy's page of HTML says little

    def pause_asked(self) -> float:
        """Seconds to leave X alone after the latest refusal. The fallbacks are those of its guide to reconnecting."""
        if self.refusal.status_code not in (420, 429):
            return 5.0
        reset = self.refusal.headers.get("x-rate-limit-reset", "")
        return min(max(int(reset) - time.time(), 0) + 1, _RATE_WINDOW) if reset.isdecimal() else 60.0


def _faults(body: Any) -> list[dict[str, Any]]:
    """The body, its errors, and theirs."""
    errors = objects_in(body, "errors")
    nested = [inner for error in errors for inner in objects_in(error, "errors")]
    return [body, *errors, *nested] if isinstance(body, dict) else []
