"""Posts from Bluesky's Jetstream, in either of its wire formats."""

import re
from collections.abc import Sequence
from typing import Any
from urllib.parse import parse_qsl, urlencode

from websockets.exceptions import InvalidStatus, WebSocketException
from websockets.sync.client import connect

from cdbow.io.feeds.cursor import Position
from cdbow.io.feeds.endpoints import is_loopback, parse_endpoint
from cdbow.io.feeds.jetstream_times import Resumption, event_time, is_old_record
from cdbow.io.feeds.relay import FeedError, Post, Relay
from cdbow.io.tweets import dig

_POSTS = "app.bsky.feed.post"
_FIRST_TIME = 10**15  # Jetstream takes a lower cursor for a sequence number
_MAX_FRAME = 16 * 1024 * 1024  # far above any record; a frame that we refuse would be sent again on every reconnection
_RATE_LIMIT_PAUSE, _LONGEST_PAUSE = 5.0, 900.0  # seconds after a 429 that names no time, and the most that one may ask


class Jetstream:
    """Jetstream cannot filter by word or language, so that is done here."""

    name = "Bluesky's Jetstream"

    def __init__(self, endpoint: str, words: Sequence[str], languages: Sequence[str], timeout: float) -> None:
        self._endpoint = parse_endpoint(endpoint, ("wss", "ws"))
        self._server = f"{self._endpoint.hostname}:{self._endpoint.port}"
        pattern = "|".join(map(re.escape, words))
        self._words = re.compile(rf"(?<!\w)(?:{pattern})(?!\w)", re.IGNORECASE) if words else None
        self._languages = set(map(_language, languages))
        self._timeout = timeout
        self._has_met_old_posts = False

    def run(self, relay: Relay) -> None:
        while True:
            try:
                self._listen(relay)
            except InvalidStatus as error:
                self._after_refusal(error.response, relay)
            except TimeoutError:
                relay.back_off(f"Jetstream sent nothing for {self._timeout:g} s")
            except (WebSocketException, OSError, EOFError) as error:
                relay.back_off(f"the connection to Jetstream ended ({error})")

    def _listen(self, relay: Relay) -> None:
        cursor = self._cursor(relay.position)
        is_by_time = cursor is not None and cursor >= _FIRST_TIME
        resumption = Resumption(cursor if is_by_time else relay.position.get("time_us"), is_by_time, relay.report)
        with connect(
            self._address(cursor),
            proxy=None if is_loopback(self._endpoint) else True,
            open_timeout=self._timeout,
            close_timeout=1,
            ping_interval=None,  # silence is timed below, and pongs would be late whenever the queue is full
            max_size=_MAX_FRAME,
        ) as socket:
            while True:
                frame = relay.parse(socket.recv(self._timeout, decode=False))
                if frame.get("$type") == "error":
                    relay.report(f"Jetstream reports: {frame.get('error')!r} {frame.get('message', '')!r}"[:300])
                    continue
                event = frame["payload"] if isinstance(frame.get("payload"), dict) else frame
                if event.get("name") == "OutdatedCursor":
                    resumption.note_stale_cursor()
                elif resumption.is_replay(event_time(event)):
                    relay.send(None)
                else:
                    relay.send(self._new_post(event, relay), self._position(event))

    def _cursor(self, position: Position) -> int | None:
        """A sequence number is exact, but means nothing to another server; a time does."""
        saved = (position.get("server") == self._server and position.get("sequence")) or position.get("time_us")
        given = dict(parse_qsl(self._endpoint.query)).get("cursor", "")
        return saved or (int(given) if given.isdecimal() else None)

    def _address(self, cursor: int | None) -> str:
        is_v2 = "/xrpc/" in self._endpoint.path
        query = [("kinds", "commit"), ("collections", _POSTS)] if is_v2 else [("wantedCollections", _POSTS)]
        given = [pair for pair in parse_qsl(self._endpoint.query) if not (cursor and pair[0] == "cursor")]
        query = list(dict.fromkeys(given + query + ([("cursor", str(cursor))] if cursor else [])))
        path = self._endpoint.path.rstrip("/") or "/subscribe"
        return self._endpoint._replace(path=path, query=urlencode(query), fragment="").geturl()

    def _after_refusal(self, response: Any, relay: Relay) -> None:
        status = response.status_code
        if status == 400 and b"CursorTooOld" in (response.body or b"") and relay.position:
            relay.report("the cursor is older than what Jetstream keeps, so some posts are missed")
            by_time = {"time_us": relay.position.get("time_us")}
            relay.send(None, by_time if relay.position.get("sequence") else {})
        elif status == 429:
            asked = next(iter(response.headers.get_all("Retry-After")), "")
            pause = min(int(asked), _LONGEST_PAUSE) if asked.isdecimal() else _RATE_LIMIT_PAUSE
            relay.back_off("Jetstream answered 429", pause)
        elif status >= 500 or status == 408:
            relay.back_off(f"Jetstream answered {status}")
        else:
            raise FeedError(f"Jetstream answered {status} {response.reason_phrase}: check the endpoint")

    def _position(self, event: dict[str, Any]) -> Position | None:
        sequence, time_us = event.get("seq", event.get("cursor")), event_time(event)
        sequence = sequence if isinstance(sequence, int) else None
        return {"server": self._server, "sequence": sequence, "time_us": time_us} if sequence or time_us else None

    def _new_post(self, event: dict[str, Any], relay: Relay) -> Post | None:
        """When an account is resynced, the newer format sends all its old posts as just created."""
        post = self._post(event)
        if not (post and is_old_record(event)):
            return post
        if not self._has_met_old_posts:
            self._has_met_old_posts = True
            relay.report(f"skipping the old posts of resynced accounts, such as {post.id}")
        return None

    def _post(self, event: dict[str, Any]) -> Post | None:
        commit = event.get("commit", event)
        text = dig(commit, "record", "text")
        if not isinstance(text, str) or commit.get("operation") != "create" or commit.get("collection") != _POSTS:
            return None
        languages = commit["record"].get("langs")
        is_declared = isinstance(languages, list) and languages
        if self._languages and is_declared and self._languages.isdisjoint(map(_language, languages)):
            return None
        if self._words and not self._words.search(text):
            return None
        created = commit["record"].get("createdAt")
        uri = f"at://{event.get('did')}/{_POSTS}/{commit.get('rkey')}"
        return Post(uri, created if isinstance(created, str) else None, text)


def _language(tag: object) -> str:
    return str(tag).lower().partition("-")[0]
