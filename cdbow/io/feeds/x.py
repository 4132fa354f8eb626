"""Posts from X through tweepy: the filtered stream, or polling recent search."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import requests
import tweepy

from cdbow.io.feeds.relay import FeedError, Post, Relay
from cdbow.io.feeds.x_transport import BadRequest, Transport
from cdbow.io.tweets import dig, objects_in, post_text

_STAND_IN_TOKEN = "added-by-the-transport"
_RULE_TAG = "cdbow"
# Without these, long posts and retweets come cut short. X documents them with both `tweet` and `post`.
_TWEET_FIELDS = {"tweet.fields": "created_at,note_tweet,referenced_tweets", "expansions": "referenced_tweets.id"}
_POST_FIELDS = {"post.fields": "created_at,note_post,referenced_posts", "expansions": "referenced_posts.id"}
_SMALLEST_PAGE, _LARGEST_PAGE = 10, 100


class _Fields:
    """Asks under one set of names, and after a 400 under the other, which it then keeps."""

    def __init__(self) -> None:
        self._names, self._others = _TWEET_FIELDS, _POST_FIELDS

    def ask(self, request: Callable[[dict[str, str]], Any]) -> Any:
        try:
            return request(self._names)
        except BadRequest as error:
            if error.is_about_cursor:
                raise
            first = str(error)
        self._names, self._others = self._others, self._names
        try:
            return request(self._names)
        except BadRequest as error:
            if error.is_about_cursor or str(error) == first:
                raise
            raise FeedError(f"{first}; and under the other names of the fields, {error}") from error


@dataclass(frozen=True)
class FilteredStream:
    """With no queries, the app's rules are used as they stand. X cannot replay what a break has missed."""

    transport: Transport
    queries: Sequence[str]
    name = "the X filtered stream"

    def run(self, relay: Relay) -> None:
        client = self.transport.attach(_StreamClient(self.transport, relay))
        if self.queries:
            self._set_rules(client, relay)
        _Fields().ask(lambda fields: client.filter(**_for_tweepy(fields)))

    def _set_rules(self, client: Any, relay: Relay) -> None:
        """Rules belong to the app and outlive a run, so only those with our tag are ever deleted."""
        rules = objects_in(_call(self.transport, relay, client.get_rules), "data")
        values = [rule.get("value") for rule in rules]
        if missing := [tweepy.StreamRule(query, _RULE_TAG) for query in self.queries if query not in values]:
            reply = _call(self.transport, relay, lambda: client.add_rules(missing))
            if any(error.get("title") != "DuplicateRule" for error in objects_in(reply, "errors")):
                raise FeedError(f"X refused the query: {self.transport.describe(reply)}")
        others = [rule for rule in rules if rule.get("value") not in self.queries]
        if stale := {rule.get("id"): rule.get("value") for rule in others if rule.get("tag") == _RULE_TAG}:
            reply = _call(self.transport, relay, lambda: client.delete_rules(list(stale)))
            if reply.get("errors"):
                raise FeedError(
                    f"X did not delete all the old rules ({', '.join(map(repr, stale.values()))}), "
                    f"whose posts would be charged for: {self.transport.describe(reply)}"
                )
        if foreign := len(others) - len(stale):
            relay.report(f"the app has {foreign} other rule(s), whose posts are delivered and charged for too")


class _StreamClient(tweepy.StreamingClient):
    """Left alone, tweepy retries a 401 for ever, ends in silence on a bad line, and reconnects with no pause."""

    def __init__(self, transport: Transport, relay: Relay) -> None:
        super().__init__(_STAND_IN_TOKEN, return_type=dict)
        self._transport = transport
        self._relay = relay

    def on_data(self, raw_data: bytes) -> None:
        message = self._relay.parse(raw_data) if raw_data.strip() else {}
        if "data" in message:
            self._relay.send(_post(message["data"], message.get("includes"), self._relay))
        elif "errors" in message:
            self._transport.check_cap(message)
            self._relay.report(f"X reports: {self._transport.describe(message)}")

    def on_keep_alive(self) -> None:
        self._relay.send(None)

    def on_request_error(self, status_code: int) -> None:
        self._relay.report(f"{self._transport.check_refusal()}; backing off")  # tweepy does the waiting
        self._relay.send(None)

    def on_closed(self, response: requests.Response) -> None:
        self._relay.back_off("X closed the stream")

    def on_connection_error(self) -> None:
        self._relay.back_off("the connection to X failed or went silent")

    def on_exception(self, exception: Exception) -> None:
        if isinstance(exception, requests.RequestException):
            raise FeedError(f"X's stream cannot be read ({type(exception).__name__})") from exception
        raise exception


@dataclass(frozen=True)
class RecentSearch:
    """Starts with the latest page, then asks for all that is newer.

    X pages from new to old, so a position is a gap still to be read (`since_id` to `until_id`) and the `newest_id`
    above it. A run that stops in the middle of a backlog thus neither loses nor repeats a post.
    """

    transport: Transport
    query: str
    interval: float

    @property
    def name(self) -> str:
        return f"the X search {self.query!r}"

    def run(self, relay: Relay) -> None:
        client = self.transport.attach(tweepy.Client(_STAND_IN_TOKEN, return_type=dict))
        fields = _Fields()
        while True:
            try:
                fields.ask(lambda names: self._read_gap(client, names, relay))
            except BadRequest as error:
                if not (relay.position and error.is_about_cursor):
                    raise
                relay.report("the cursor is older than the 7 days that X searches; going on from the latest posts")
                relay.send(None, {})
            else:
                relay.wait(self.interval)

    def _read_gap(self, client: Any, fields: dict[str, str], relay: Relay) -> None:
        asked: dict[str, str] = {key: relay.position[key] for key in ("since_id", "until_id") if key in relay.position}
        newest = relay.position.get("newest_id")

        def search() -> Any:
            size = max(min(relay.remaining or _LARGEST_PAGE, _LARGEST_PAGE), _SMALLEST_PAGE)
            parameters = {"query": self.query, "max_results": size, **asked, **fields}
            return client.request("GET", "/2/tweets/search/recent", parameters).json()

        while True:
            page = _call(self.transport, relay, search)
            if "errors" in page and not ("data" in page or "meta" in page):
                self.transport.check_cap(page)
                relay.report(f"X reports: {self.transport.describe(page)}")
                return
            found = [_post(data, page.get("includes"), relay) for data in objects_in(page, "data")]
            posts = sorted(filter(None, found), key=lambda post: (len(post.id), post.id))
            newest = newest or (posts[-1].id if posts else None)
            token = dig(page, "meta", "next_token") if "since_id" in asked else None
            position = {"since_id": newest} if newest else None
            if token:
                position = relay.position | {"until_id": posts[0].id, "newest_id": newest} if posts else None
            for post in posts[:-1]:
                relay.send(post)
            relay.send(posts[-1] if posts else None, position)
            if not token:
                return
            asked["next_token"] = token


def _for_tweepy(fields: dict[str, str]) -> dict[str, str]:
    """tweepy's keyword for a name that it knows has an underscore. It passes any other on as it is."""
    return {name.replace("tweet.", "tweet_"): value for name, value in fields.items()}


def _call(transport: Transport, relay: Relay, request: Callable[[], Any]) -> dict[str, Any]:
    """A request that is tried until it succeeds or is refused for good."""
    while True:
        try:
            if isinstance(reply := request(), dict):
                return reply
            relay.back_off("X's answer is not a JSON object")
        except requests.RequestException as error:
            relay.back_off(f"the request to X failed ({type(error).__name__})")
        except (tweepy.HTTPException, KeyError):  # tweepy 4.16 raises KeyError on a 429 with no reset header
            relay.back_off(transport.check_refusal(), transport.pause_asked())


def _post(data: Any, includes: Any, relay: Relay) -> Post | None:
    text = post_text({"data": data, "includes": includes})
    if text is None or not isinstance(data.get("id"), str | int):
        relay.report("skipped a post with no id or no text")
        return None
    return Post(str(data["id"]), data.get("created_at"), text)
