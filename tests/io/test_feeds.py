"""The real tweepy and WebSocket clients, against scripted servers on the loopback address."""

import logging
import shutil
import threading
from pathlib import Path

import pytest

pytest.importorskip("tweepy")
pytest.importorskip("websockets")

from cdbow.errors import ModelError, OptionError
from cdbow.io.feeds import relay
from cdbow.io.feeds.bluesky import Jetstream
from cdbow.io.feeds.cursor import Cursor
from cdbow.io.feeds.relay import FeedError, Post, follow
from cdbow.io.feeds.x import FilteredStream, RecentSearch
from cdbow.io.feeds.x_transport import Transport

TOKEN = "s3cret-token"
TIMEOUT = 1.0


@pytest.fixture(autouse=True)
def pauses(monkeypatch):
    """Every wait is noted, and none is waited."""
    noted = []

    def wait(seconds):
        noted.append(seconds)
        assert len(noted) < 30, "the client is going round in circles"

    monkeypatch.setattr("tweepy.streaming.sleep", wait)
    monkeypatch.setattr(relay.Relay, "wait", lambda self, seconds: wait(seconds))
    return noted


def take(feed, limit, path=None):
    posts, reports = [], []
    follow(feed, list, posts.extend, Cursor(path, feed.name), limit, reports.append)
    return posts, "\n".join(reports)


def ids(posts):
    return [int(post.id.rpartition("/")[2]) for post in posts]


def tweet(number):
    return {"id": str(number), "text": "a &amp;amp; b", "created_at": "2026-01-01T00:00:00.000Z"}


def line(number):
    return {"data": tweet(number), "matching_rules": [{"id": "1"}]}


def page(*numbers, **meta):
    return 200, {"data": [tweet(number) for number in numbers], "meta": meta}


def stream(server, *queries):
    return FilteredStream(Transport(server.url, TOKEN, TIMEOUT), queries)


def search(server):
    return RecentSearch(Transport(server.url, TOKEN, TIMEOUT), "cats", 30)


def test_x_stream_outlives_garbage_drops_stalls_and_refusals(x_server, pauses):
    server = x_server(
        [line(1), b"", b"<html>", b"\xff", b"[1]", {"data": 5}, {"errors": [{"title": "operational"}]}, "drop"],
        [line(1), line(2), "stall"],
        (429, {"title": "TooManyConnections"}),
        [],
        (503, b"busy"),
        [line(3), line(4)],
    )
    posts, reports = take(stream(server), 3)
    assert posts == [Post(str(number), "2026-01-01T00:00:00.000Z", "a &amp; b") for number in (1, 2, 3)]
    assert all(cause in reports for cause in ("not a JSON", "no id", "operational", "429", "closed", "503", "silent"))
    assert [pause for pause in pauses if pause] == [0.25, 0.25, 60, 0.5, 5]
    assert "note_tweet" in server.requests[0]["tweet.fields"] and "referenced" in server.requests[0]["expansions"]


@pytest.mark.parametrize("feed", [stream, search, lambda server: stream(server, "cats")])
@pytest.mark.parametrize(
    ("status", "title"), [(401, "Unauthorized"), (403, "client-not-enrolled"), (429, "UsageCapExceeded")]
)
def test_x_stops_at_a_final_refusal_and_never_shows_the_token(x_server, caplog, feed, status, title):
    server = x_server((status, {"title": title, "detail": f"for {TOKEN}"}))
    with pytest.raises(FeedError, match=f"{status} .*{title}") as refusal:
        take(feed(server), 1)
    assert TOKEN not in str(refusal.value) + caplog.text
    assert [request["authorization"] for request in server.requests] == [f"Bearer {TOKEN}"]


def test_debug_logging_does_not_hold_the_token(x_server, caplog):
    caplog.set_level(logging.DEBUG)
    take(search(x_server(page(1))), 1)
    assert "Bearer" in caplog.text and TOKEN not in caplog.text


@pytest.mark.parametrize(
    ("endpoint", "token"),
    [("http://x.invalid", TOKEN), ("127.0.0.1:9", TOKEN), ("http://127.0.0.1:x", TOKEN), ("http://127.0.0.1", "a\nb")],
)
def test_a_bad_endpoint_or_token_is_refused_before_any_request(endpoint, token):
    with pytest.raises(OptionError):
        Transport(endpoint, token, TIMEOUT)


def test_only_our_own_stale_rules_are_deleted(x_server):
    rules = [{"id": "1", "value": "old", "tag": "cdbow"}, {"id": "2", "value": "theirs"}, {"id": "3", "value": "dogs"}]
    server = x_server((200, {"data": rules}), (201, {}), (200, {}), [line(1)])
    _, reports = take(stream(server, "cats", "dogs"), 1)
    changes = [request["body"] for request in server.requests[1:3]]
    assert changes == [{"add": [{"value": "cats", "tag": "cdbow"}]}, {"delete": {"ids": ["1"]}}]
    assert "1 other rule" in reports


def test_a_refused_rule_stops_the_run(x_server):
    server = x_server((200, {}), (200, {"errors": [{"title": "Invalid Rule", "details": ["no such operator"]}]}))
    with pytest.raises(FeedError, match="no such operator"):
        take(stream(server, "cats:"), 1)


def test_search_outlives_faults_and_asks_only_for_what_is_new(x_server, pauses):
    server = x_server(
        page(10, 9, next_token="older"),
        (429, {}),
        (429, {}, {"x-rate-limit-reset": "1"}),
        (200, b"<html>"),
        ["drop"],
        ["stall"],
        (500, b"oops"),
        (200, {"meta": {"result_count": 0}}),
        page(11),
    )
    assert ids(take(search(server), 3)[0]) == [9, 10, 11]
    assert pauses == [30, 60, 1, 1, 2, 4, 8, 30]
    assert [request.get("since_id") for request in server.requests] == [None] + ["10"] * 8
    assert {request["max_results"] for request in server.requests} == {"10"}


def test_search_resumes_within_a_backlog_with_no_loss_and_no_repeat(x_server, tmp_path):
    path = tmp_path / "cursor"
    server = x_server(page(1), page(6, 5, next_token="t"), page(4, 3, 2), page(4, 3, 2), page(7))
    assert ids(take(search(server), 4, path)[0]) == [1, 5, 6, 2]
    assert ids(take(search(server), 3, path)[0]) == [3, 4, 7]
    asked = [tuple(map(request.get, ("since_id", "until_id", "next_token"))) for request in server.requests[2:]]
    assert asked == [("1", None, "t"), ("1", "5", None), ("6", None, None)]


def test_search_leaves_a_cursor_that_has_grown_too_old(x_server):
    server = x_server(page(1), (400, {"errors": [{"message": "'since_id' must be newer"}]}), page(9))
    posts, reports = take(search(server), 2)
    assert ids(posts) == [1, 9] and "7 days" in reports and "since_id" not in server.requests[2]


def test_a_rule_that_x_does_not_delete_stops_the_run_before_it_is_charged_for(x_server):
    rules = [{"id": "1", "value": "old", "tag": "cdbow"}, {"id": "2", "value": "cats", "tag": "cdbow"}]
    refusal = {"errors": [{"title": "Invalid Request", "errors": [{"message": "rule is locked"}]}]}
    server = x_server((200, {"data": rules}), (200, refusal), [line(1)])
    with pytest.raises(FeedError, match=r"did not delete .*'old'.*rule is locked"):
        take(stream(server, "cats"), 1)
    assert len(server.requests) == 2


CAPPED = {"title": "Too Many Requests", "type": "https://api.x.com/2/problems/usage-capped"}


@pytest.mark.parametrize(
    ("feed", "script"),
    [
        (stream, (429, CAPPED)),
        (search, (429, CAPPED)),
        (search, (429, {"errors": [CAPPED]})),
        (search, (200, {"errors": [CAPPED]})),
        (stream, [{"errors": [CAPPED]}]),
    ],
)
def test_a_spent_cap_is_known_by_its_type(x_server, feed, script):
    server = x_server(script)
    with pytest.raises(FeedError, match="usage cap is spent"):
        take(feed(server), 1)
    assert len(server.requests) == 1


@pytest.mark.parametrize("feed", [stream, search])
@pytest.mark.parametrize(
    ("body", "said"),
    [
        ({"title": "Forbidden", "reason": "client-not-enrolled"}, r"client-not-enrolled\): the account's plan"),
        ({"title": "Forbidden", "reason": "app-suspended"}, r"\(Forbidden; app-suspended\)$"),
        (b"Blocked in your region", r"\(Blocked in your region\)$"),
    ],
)
def test_a_403_gives_xs_own_reason(x_server, feed, body, said):
    with pytest.raises(FeedError, match=said):
        take(feed(x_server((403, body))), 1)


UNKNOWN_NAME = 400, {"errors": [{"message": "[tweet.fields] is not one of [query,since_id,until_id,post.fields]"}]}


def test_search_takes_up_the_other_names_after_a_400_and_keeps_its_cursor(x_server):
    long_post = 200, {"data": [tweet(2) | {"note_post": {"text": "the whole text"}}]}
    server = x_server(page(1), UNKNOWN_NAME, long_post, page(3))
    posts, _ = take(search(server), 3)
    assert ids(posts) == [1, 2, 3] and posts[1].text == "the whole text"
    for request, since in zip(server.requests[2:], "12", strict=True):
        assert "note_post" in request["post.fields"] and "tweet.fields" not in request
        assert (request["expansions"], request["since_id"]) == ("referenced_posts.id", since)


@pytest.mark.filterwarnings("ignore:The 'warn' method")  # in tweepy
def test_the_stream_takes_up_the_other_names_too(x_server):
    server = x_server(UNKNOWN_NAME, [line(1)])
    assert ids(take(stream(server), 1)[0]) == [1] and "note_post" in server.requests[1]["post.fields"]


def test_a_query_that_fails_under_both_names_stops_the_search(x_server):
    server = x_server((400, {"detail": "no such operator"}), (400, {"detail": "unknown post.fields"}))
    with pytest.raises(FeedError, match=r"no such operator.*unknown post\.fields"):
        take(search(server), 1)
    assert len(server.requests) == 2


MICROSECONDS = 1_767_225_600_000_000  # 2026-01-01


def commit(number, text="hi &amp; bye", operation="create", **record):
    record = {"text": text, "createdAt": "2026-01-01T00:00:00Z", **record}
    return {"operation": operation, "collection": "app.bsky.feed.post", "rkey": str(number), "record": record}


def v1(number, **fields):
    return {"did": "did:plc:a", "time_us": MICROSECONDS + number, "kind": "commit", "commit": commit(number, **fields)}


def v2(number, **fields):
    event = {"did": "did:plc:a", "seq": number, "time": "2026-01-01T00:00:00Z", **commit(number), **fields}
    return {"$type": "message", "payload": event}


def jetstream(url, words=(), languages=()):
    return Jetstream(url, words, languages, TIMEOUT)


def test_jetstream_outlives_garbage_drops_stalls_and_refusals(jetstream_server, pauses):
    noise = [b"\xff{", [1], {"commit": 5}, {"kind": "identity"}, v1(0, operation="delete"), v1(0, text="x" * 100_001)]
    url, requests = jetstream_server([*noise, v1(1), "drop"], [v1(1), v1(2), "stall"], (429, ""), (503, ""), [v1(3)])
    posts, reports = take(jetstream(url), 3)
    assert posts[0] == Post("at://did:plc:a/app.bsky.feed.post/1", "2026-01-01T00:00:00Z", "hi &amp; bye")
    assert ids(posts) == [1, 2, 3] and pauses == [0.25, 0.25, 5, 1]
    assert all(cause in reports for cause in ("not a JSON", "longer than", "sent nothing", "429", "503"))
    assert requests[0] == {"path": "/subscribe", "wantedCollections": "app.bsky.feed.post"}
    assert [int(request["cursor"]) - MICROSECONDS for request in requests[1:]] == [1, 2, 2, 2]


@pytest.mark.parametrize("status", [401, 403])
def test_jetstream_stops_at_a_final_refusal(jetstream_server, status):
    url, requests = jetstream_server((status, "no"))
    with pytest.raises(FeedError, match=str(status)):
        take(jetstream(url), 1)
    assert len(requests) == 1


def test_jetstream_v2_resumes_by_number_on_one_server_and_else_by_time(jetstream_server, tmp_path):
    path, route = tmp_path / "cursor", "/xrpc/network.bsky.jetstream.subscribeEvents"
    too_slow = {"$type": "error", "error": "ConsumerTooSlow"}
    url, requests = jetstream_server([v2(1), v2(2), v2(3)], [v2(2), too_slow], (400, "CursorTooOld"), [v2(2), v2(3)])
    assert ids(take(jetstream(url + route), 2, path)[0]) == [1, 2]
    posts, reports = take(jetstream(url + route), 1, path)
    assert ids(posts) == [3] and "ConsumerTooSlow" in reports and "missed" in reports
    assert requests[0] == {"path": route, "kinds": "commit", "collections": "app.bsky.feed.post"}
    other, later = jetstream_server([v2(3), v2(4)])
    assert ids(take(jetstream(other + route), 1, path)[0]) == [4]
    assert [request["cursor"] for request in requests[1:] + later] == ["2", "2", str(MICROSECONDS), str(MICROSECONDS)]


def test_what_a_resume_by_time_replays_is_not_printed_again(jetstream_server, tmp_path):
    path, events = tmp_path / "cursor", [v1(number) for number in range(3_002)]
    url, requests = jetstream_server(events[:3_000], [*events[:10], "drop"], events)
    assert len(take(jetstream(url), 3_000, path)[0]) == 3_000
    posts, reports = take(jetstream(url), 2, path)
    assert ids(posts) == [3_000, 3_001] and "missed" not in reports
    assert [int(request["cursor"]) - MICROSECONDS for request in requests[1:]] == [2_999, 2_999]


def test_a_time_in_the_endpoint_is_where_the_posts_start(jetstream_server):
    url, _ = jetstream_server([v1(1), v1(2), v1(3)])
    assert ids(take(jetstream(f"{url}/subscribe?cursor={MICROSECONDS + 2}"), 2)[0]) == [2, 3]


def test_a_resynced_accounts_old_posts_are_skipped(jetstream_server):
    old = {"text": "hi", "createdAt": "2023-05-01T00:00:00Z"}
    events = [
        v2(1, record=old),
        v2(2, record=old, rkey="3jumu2k6k2222"),  # a key of May 2023
        v2(3, record=old, rkey="3mbd3542k2222"),  # a key of this minute: only the author's clock is wrong
        v2(4, record={"text": "hi", "createdAt": "2025-12-31T21:00:00"}),
        v2(5, record={"text": "hi", "createdAt": "never"}),
    ]
    url, _ = jetstream_server(events)
    posts, reports = take(jetstream(url + "/xrpc/network.bsky.jetstream.subscribeEvents"), 3)
    assert [post.id.rpartition("/")[2] for post in posts] == ["3mbd3542k2222", "4", "5"]
    assert reports.count("old posts") == 1


OUTDATED = {"$type": "message", "payload": {"$type": "network.bsky.jetstream#info", "name": "OutdatedCursor"}}


@pytest.mark.parametrize(
    ("frames", "said"),
    [
        ([v1(2) | {"time_us": MICROSECONDS + 3 * 86_400 * 10**6}], "from 2026-01-01 00:00 to 2026-01-04 00:00 UTC"),
        ([OUTDATED, v2(2, time="2026-01-01T12:00:00Z")], "older than what Jetstream keeps"),
    ],
    ids=["in silence", "with a notice"],
)
def test_a_gap_after_a_stale_cursor_is_reported(jetstream_server, tmp_path, frames, said):
    url, _ = jetstream_server([v1(1)], frames)
    take(jetstream(url), 1, tmp_path / "cursor")
    posts, reports = take(jetstream(url), 1, tmp_path / "cursor")
    assert ids(posts) == [2] and said in reports and reports.count("missed") == 1


def test_jetstream_filters_by_word_and_language(jetstream_server):
    events = [
        v1(1, text="scat"),
        v1(2, text="cat", langs=["de"]),
        v1(3, text="#Cat!", langs=["en-GB"]),
        v1(4, text="c++"),
    ]
    url, _ = jetstream_server(events)
    assert ids(take(jetstream(url, ["cat", "c++"], ["en"]), 2)[0]) == [3, 4]


class Flood:
    name = "a flood"

    def __init__(self):
        self.sent = 0
        self.is_held = threading.Event()

    def run(self, relay):
        while True:
            if relay.queue.full():
                self.is_held.set()
            relay.send(Post(str(self.sent), None, "hi"), {"at": self.sent})
            self.sent += 1


def test_a_slow_reader_holds_the_feed_back_and_the_cursor_passes_only_what_was_handled(tmp_path):
    feed, handled = Flood(), []

    def handle(posts):
        if handled:
            feed.is_held.wait(30)
            raise BrokenPipeError
        handled.extend(posts)

    with pytest.raises(BrokenPipeError):
        follow(feed, list, handle, Cursor(tmp_path / "cursor", feed.name), None, print)
    assert 1_000 <= feed.sent <= 1_400
    assert Cursor(tmp_path / "cursor", feed.name).position == {"at": len(handled) - 1}


def test_a_cursor_of_the_first_format_opens_for_its_own_feed_only(tmp_path):
    path = shutil.copy(Path(__file__).parents[1] / "fixtures" / "cursor-v1.cdbow", tmp_path)
    cursor = Cursor(path, "the X search 'cats'")
    assert (cursor.position, list(cursor.printed.ids)) == ({"since_id": "7"}, ["7"])
    with pytest.raises(OptionError, match="cursor of the X search 'cats'"):
        Cursor(path, "the X search 'dogs'")


def test_another_file_is_never_overwritten_by_a_cursor(save):
    path = save("notes.txt", "mine")
    with pytest.raises(ModelError, match="not a cdbow stream cursor"):
        Cursor(path, "any")
    assert path.read_text() == "mine"
